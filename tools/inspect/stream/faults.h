/* The faults of one flow: all are counted, and the first of each kind are kept. */
#ifndef TOOLS_INSPECT_STREAM_FAULTS_H
#define TOOLS_INSPECT_STREAM_FAULTS_H

#include "common/bytes/buffer.h"
#include "common/error/error.h"
#include "tools/inspect/stream/measure.h"

/* docs/inspect.md says what each means. */
#define FAULT_KINDS(X)                                                                             \
    X(HEADER, "header")                                                                            \
    X(UNPROTECTED, "unprotected")                                                                  \
    X(SEQUENCE_NUMBER, "sequence_number")                                                          \
    X(PACKET_COUNTER, "packet_counter")                                                            \
    X(SECOND_SENDER, "second_sender")                                                              \
    X(PAYLOAD_LENGTH, "payload_length")                                                            \
    X(FRAGMENTATION, "fragmentation")                                                              \
    X(MESSAGE, "message")                                                                          \
    X(FIELD, "field")                                                                              \
    X(VERSION, "version")                                                                          \
    X(REPETITION, "repetition")                                                                    \
    X(REFERENCE, "reference")                                                                      \
    X(ABSENT_ASSET, "absent_asset")                                                                \
    X(UNANNOUNCED_ASSET, "unannounced_asset")                                                      \
    X(MPU_NUMBER, "mpu_number")                                                                    \
    X(MPU_METADATA, "mpu_metadata")                                                                \
    X(MPU_TIMESTAMP, "mpu_timestamp")                                                              \
    X(SAMPLE, "sample")                                                                            \
    X(RANDOM_ACCESS, "random_access")

enum fault_kind {
#define X(kind, name) FAULT_##kind,
    FAULT_KINDS(X)
#undef X
    FAULT_KIND_COUNT
};

const char *fault_name(enum fault_kind kind);

#define NO_PACKET_ID (-1)

struct fault {
    enum fault_kind kind;
    struct place place;
    const struct seen_flow *flow;
    int32_t packet_id;
    char text[400]; /* safe to print */
};

struct fault_log {
    uint64_t counts[FAULT_KIND_COUNT];
    struct buffer kept; /* of struct fault */
};

struct seen_subflow;

PRINTF_LIKE(4, 5)
void flow_fault(struct seen_flow *flow, enum fault_kind kind, struct place place,
                const char *format, ...);
PRINTF_LIKE(4, 5)
void subflow_fault(struct seen_subflow *subflow, enum fault_kind kind, struct place place,
                   const char *format, ...);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
