/* What the two layouts of a V3C stream share. For this folder alone. */
#ifndef COMMON_V3C_SPLITTER_H
#define COMMON_V3C_SPLITTER_H

#include "common/v3c/atlas.h"
#include "common/v3c/entries.h"

/* A sub-bitstream, and what was found in its latest unit. */
struct substream {
    uint32_t key; /* v3c_substream() of its headers */
    struct atlas_state atlas;
    struct hevc_state video;

    const struct v3c_unit *unit; /* NULL if the group has none */
    struct buffer access_units;
    unsigned precision; /* of atlas NAL units */
    bool sync;
};

struct splitter {
    struct raw_stream *stream;
    struct group_reader group;
    struct substream *substreams[MMT_MAX_ASSETS];
    size_t count;
    struct buffer entry;
    struct buffer side_data;
};

/* Scans an atlas or video unit of the group, into the sub-bitstream that it belongs to. */
int splitter_scan(struct splitter *splitter, const struct v3c_unit *unit, struct substream **found,
                  mmt_error *error);

/* Returns the index of a new `volv` track. */
int splitter_add_atlas_track(struct splitter *splitter, mmt_error *error);

/* The sample that starts the group in the entry point's track, but for its duration and entry. */
int splitter_lead_sample(struct splitter *splitter, size_t frames, bool sync, bool list_units,
                         mmt_sample *sample, mmt_error *error);

/* Each adds the group that has been read to the tracks, which it makes at the first. */
int v3c_add_to_single_track(struct splitter *splitter, mmt_error *error);
int v3c_add_to_components(struct splitter *splitter, mmt_error *error);

#endif
