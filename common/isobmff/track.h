/* What the library itself needs of a track, beyond mmtcast/media.h (ISO/IEC 14496-12). */
#ifndef COMMON_ISOBMFF_TRACK_H
#define COMMON_ISOBMFF_TRACK_H

#include "common/bytes/buffer.h"
#include "mmtcast/media.h"

/* In a VisualSampleEntry, counted from the start of its body. */
enum {
    VISUAL_ENTRY_WIDTH = 24,
    VISUAL_ENTRY_CHILDREN = 78,
};

struct trak_outline {
    uint32_t id;
    uint32_t handler;
    uint32_t timescale;
    uint32_t hinted_id;        /* the track that a hint track describes */
    struct bytes sample_entry; /* one or more whole boxes */
    struct bytes references;   /* the children of `tref` */
    struct bytes media_header; /* a whole box; default: the handler's usual one */
    bool not_in_movie;
};

/* The caller frees *track. */
int track_from_outline(mmt_track **track, const struct trak_outline *outline, mmt_error *error);

/* NULL when memory runs out. */
mmt_track *track_copy(const mmt_track *track);

/* The bytes that it occupies. */
size_t track_memory(const mmt_track *track);

uint32_t track_id(const mmt_track *track);

/* The body of the box on a path below `trak`, such as "tref/vdep". Its data is NULL if absent. */
struct bytes track_box(const mmt_track *track, const char *path);

/* The entity groups of its file: the children of `grpl`. */
struct bytes track_entity_groups(const mmt_track *track);

/* The largest id that it has, refers to or is grouped by. */
uint32_t track_largest_id(const mmt_track *track);

/* Adds `step` to each of those ids, which keeps apart the tracks of different files. */
void track_shift_ids(mmt_track *track, uint32_t step);

/* The type of its first sample entry. */
uint32_t track_entry_type(const mmt_track *track);

/* The children of its `trak`, without samples. They belong to the track. */
struct bytes track_boxes(const mmt_track *track);

/* Puts another whole box in the place of a sample entry. `index` is from 1 to their count. */
int track_replace_entry(mmt_track *track, uint32_t index, struct bytes entry, mmt_error *error);

/* What its edit list adds to a composition time, in its own ticks, within TIME_LIMIT. */
int64_t track_edit_shift(const mmt_track *track);

/* Makes the edit list run on without end from its first edit that shows media, for looping. */
int track_make_endless(mmt_track *track, mmt_error *error);

/* Whether samples of one can go in the other: same handler, timescale, entries and groups.
 * The bit rates that an entry states may differ, as they do between the MPUs of some senders. */
bool track_interchangeable(const mmt_track *a, const mmt_track *b);

#endif
