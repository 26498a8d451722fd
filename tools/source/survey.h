/* Finds out which flows a capture holds, and which of them are MMT services. */
#ifndef TOOLS_SOURCE_SURVEY_H
#define TOOLS_SOURCE_SURVEY_H

#include "common/crypto/keyring.h"
#include "mmtcast/receiver.h"

#define SURVEY_MAX_FLOWS 1024

struct surveyed_flow {
    mmt_address destination;
    mmt_address source;
    uint64_t datagrams;
    uint64_t bytes;
    uint64_t headers;    /* datagrams that read as an MPU or signalling packet */
    uint64_t convincing; /* those whose inner lengths agree */
    uint64_t sealed;
    bool key_fits;     /* one of those is of a main flow, and under a key of ours */
    bool is_side_path; /* they are of another group, or feedback or replies */
    bool has_media;
    bool lists_assets;
    const struct surveyed_flow *named_by; /* a flow whose MP table points here */
    struct survey *survey;
    mmt_receiver *tables; /* reads its signalling */
};

struct survey {
    const mmt_receiver_settings *settings;
    struct keyring ring;
    struct surveyed_flow flows[SURVEY_MAX_FLOWS];
    size_t count;
    size_t table_readers;
};

/* Reads the first 256 MiB, and on until there is a service. The caller frees *survey. */
int survey_capture(struct survey **survey, const char *path, const mmt_receiver_settings *settings,
                   mmt_error *error);
void survey_free(struct survey *survey);

/* Why the flow is not the main flow of a service, or NULL if it is. */
const char *survey_objection(const struct surveyed_flow *flow);

/* Whether it is MMTP at all. */
bool flow_is_mmtp(const struct surveyed_flow *flow);

#endif
