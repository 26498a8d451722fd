/* What has arrived of one movie fragment: its `moof`, and its MFUs joined sample by sample. */
#ifndef RECEIVER_MEDIA_PENDING_FRAGMENT_H
#define RECEIVER_MEDIA_PENDING_FRAGMENT_H

#include <sys/queue.h>

#include "common/bytes/buffer.h"
#include "common/mmtp/payload.h"
#include "mmtcast/core.h"

/* The bytes that arrived under one sample_number, any hint sample included. */
struct piece {
    uint32_t sample_number;
    uint32_t packets;
    uint32_t last_offset;
    uint32_t hint_size;
    size_t start; /* in the fragment's data */
    size_t size;
    bool unfinished; /* a data unit of it has begun and not ended */
    bool spans_gap;  /* packets were lost since it began, though perhaps not its own */
    bool broken;     /* it can no longer become whole */
    bool over_limit;
};

struct pending_fragment {
    TAILQ_ENTRY(pending_fragment) link;
    uint32_t mpu;
    uint32_t moof_number; /* from `mfhd` */
    uint32_t mfu_number;  /* from the data unit headers */
    bool has_moof;
    bool has_data;
    bool saw_gap;            /* packets were lost within it or next to it */
    uint32_t highest_sample; /* as far as the packets that came or were lost bear it out */
    uint64_t lost_before;    /* the assembler's packets_lost when it began */
    mmt_time last_arrival;

    struct buffer moof;
    struct buffer data;
    struct buffer pieces;
    size_t pieces_done;
};

/* NULL if the budget has no room. */
struct pending_fragment *pending_new(struct budget *budget);
void pending_free(struct pending_fragment *fragment);

/* Makes it as new, but keeps a moderate amount of memory for reuse. */
void pending_recycle(struct pending_fragment *fragment);

/* False if not even a note of the unit could be kept. */
bool pending_add(struct pending_fragment *fragment, const struct data_unit *unit, bool after_gap);

/* The first piece that is not done, or NULL. *last tells whether more of it may still come. */
struct piece *pending_front(const struct pending_fragment *fragment, bool *last);
void pending_pop(struct pending_fragment *fragment);

/* Whether the piece is exactly a sample of `size` bytes, and if so, where those are. */
bool pending_sample(const struct pending_fragment *fragment, const struct piece *piece,
                    uint32_t size, bool hinted, const uint8_t **data);

#endif
