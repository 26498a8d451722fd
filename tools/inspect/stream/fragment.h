/* The movie fragment in hand: what its `moof` describes, against what came. */
#ifndef TOOLS_INSPECT_STREAM_FRAGMENT_H
#define TOOLS_INSPECT_STREAM_FRAGMENT_H

#include "common/isobmff/sample_list.h"
#include "common/mmtp/payload.h"
#include "tools/inspect/stream/measure.h"

struct seen_subflow;

struct media_totals {
    uint64_t samples;
    uint64_t bytes;
    mmt_time duration;
};

struct seen_fragment {
    struct place place;
    bool incomplete; /* some of its packets may have been missed */

    bool has_moof;
    bool is_described; /* and it could be read */
    uint32_t moof_number;
    struct sample_list described;

    bool has_mfus;
    bool sample_is_open; /* more of the last sample may come */
    uint32_t mfu_number;
    struct buffer samples; /* as they came */
};

void seen_fragment_init(struct seen_fragment *fragment, struct budget *budget);
void seen_fragment_free(struct seen_fragment *fragment);
void seen_fragment_open(struct seen_fragment *fragment, struct place place, bool incomplete);
void seen_fragment_gap(struct seen_fragment *fragment);

/* Each works on the subflow's fragment. */
void seen_fragment_take_moof(struct seen_subflow *subflow, struct bytes boxes, uint32_t number,
                             struct place place);
void seen_fragment_take_mfu(struct seen_subflow *subflow, const struct data_unit *unit,
                            struct place place);
void seen_fragment_close(struct seen_subflow *subflow);

#endif
