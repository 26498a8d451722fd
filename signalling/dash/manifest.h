/* A DASH manifest (ISO/IEC 23009-1) for the assets of a service. It does no I/O. */
#ifndef SIGNALLING_DASH_MANIFEST_H
#define SIGNALLING_DASH_MANIFEST_H

#include "signalling/dash/asset.h"

/* Times are the track's, after its edit list. */
struct dash_segment {
    int64_t start, duration;
    mmt_time written_at;
};

/* An asset within a period. */
struct dash_stream {
    struct dash_asset asset;
    uint32_t number;         /* in its ids and file names: its packet_id, unless that is taken */
    bool trimmed;            /* segments have been deleted */
    struct buffer segments;  /* struct dash_segment */
    size_t unlisted;         /* the first so many are no longer offered */
    uint64_t bandwidth;      /* of its densest segment */
    uint32_t frame_duration; /* of all its samples so far; 0 if they differ */
};

struct dash_period {
    char name[160]; /* that its files start with, safe in a URL and a template */
    uint64_t id;
    mmt_time start;                              /* within the presentation */
    mmt_time origin;                             /* the time of the media that is due then */
    struct dash_stream *streams[MMT_MAX_ASSETS]; /* with holes */
    bool has_guide;
    mmt_roi guide; /* the viewport that it recommends; its start is a time of the media */
};

struct dash_manifest {
    struct dash_period *const *periods;
    size_t period_count;
    /* By id; NULL for a group that is not announced, or whose regions move. */
    const mmt_asset_group *groups[UINT8_MAX + 1];
    bool dynamic; /* the rest is for that */
    mmt_time available_at, published_at;
    mmt_time window; /* or MMT_NEVER */
};

/* Appends the document and returns 1, or returns 0 if there is no segment to offer. */
int dash_manifest_write(struct buffer *out, const struct dash_manifest *manifest, mmt_error *error);

static inline size_t dash_segment_count(const struct dash_stream *stream)
{
    return stream->segments.size / sizeof(struct dash_segment);
}

static inline struct dash_segment *dash_segment(const struct dash_stream *stream, size_t index)
{
    return (struct dash_segment *)stream->segments.data + index;
}

/* When the last segment of the period ends, as a time of the media; at least its origin. */
mmt_time dash_period_end(const struct dash_period *period);

struct dash_name {
    char text[224];
};

/* The names of files beside the manifest. `segment` is its start, or what stands for one. */
struct dash_name dash_header_name(const struct dash_period *period,
                                  const struct dash_stream *stream, enum track_form form);
struct dash_name dash_segment_name(const struct dash_period *period,
                                   const struct dash_stream *stream, const char *segment);

#endif
