/* The media model: an ISOBMFF track and its samples. No codec is interpreted. */
#ifndef MMTCAST_MEDIA_H
#define MMTCAST_MEDIA_H

#include "mmtcast/core.h"

#ifdef __cplusplus
extern "C" {
#endif

#define MMT_FOURCC(a, b, c, d)                                                                     \
    ((0xFFu & (uint32_t)(a)) << 24 | (0xFFu & (uint32_t)(b)) << 16 |                               \
     (0xFFu & (uint32_t)(c)) << 8 | (0xFFu & (uint32_t)(d)))

/* All that a `moov` box says of one track, apart from where its samples are. */
typedef struct mmt_track mmt_track;

/*
 * Makes a track from a handler type such as 'vide' and one whole sample entry box, which is
 * copied. The caller frees *track.
 */
MMT_API int mmt_track_new(mmt_track **track, uint32_t handler, uint32_t timescale,
                          const uint8_t *sample_entry, size_t size, mmt_error *error);

MMT_API void mmt_track_free(mmt_track *track);

MMT_API uint32_t mmt_track_handler(const mmt_track *track);

/* Ticks a second in the times of this track's samples. */
MMT_API uint32_t mmt_track_timescale(const mmt_track *track);

/* The sample entry box with this index, from 1, or NULL. It belongs to the track. */
MMT_API const uint8_t *mmt_track_sample_entry(const mmt_track *track, uint32_t index, size_t *size);

/*
 * The children of its `trak` box, without samples or edit list: for its language, its references to
 * other tracks, and the sample groups that side data names. They belong to the track.
 */
MMT_API const uint8_t *mmt_track_boxes(const mmt_track *track, size_t *size);

/* In mmt_sample.flags: decoding cannot start at this sample. */
#define MMT_SAMPLE_NON_SYNC 0x00010000u

/* It will never change: what later releases add to a sample goes in its side data. */
typedef struct mmt_sample {
    const uint8_t *data;
    uint64_t position;   /* when data is NULL: what its asset's `read` is asked for */
    int64_t decode_time; /* these three are ticks of its track; this one is from 0 to 2^61 */
    int32_t composition_offset;
    uint32_t duration;
    uint32_t size;        /* up to MMT_MAX_SAMPLE_SIZE */
    uint32_t flags;       /* sample_flags of ISO/IEC 14496-12 8.8.3.1 */
    uint32_t entry_index; /* its sample entry, from 1; 0 also means the first */
    /* Sample groups, sub-samples and encryption data, in the form that docs/files.md gives. */
    uint32_t side_data_size;
    const uint8_t *side_data;
} mmt_sample;

#ifdef __cplusplus
}
#endif

#endif
