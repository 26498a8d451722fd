/* One pass over a file's top-level boxes: its tracks, and where each has its fragments. */
#ifndef COMMON_ISOBMFF_FILE_INDEX_H
#define COMMON_ISOBMFF_FILE_INDEX_H

#include "common/isobmff/input.h"
#include "common/isobmff/trak.h"

struct traf_place {
    uint64_t position; /* of its body */
    uint64_t base;     /* of its offsets */
    size_t pssh_at;    /* in the index's `pssh` */
    uint32_t pssh_size;
    uint32_t size;
};

struct indexed_track {
    mmt_track *track;
    struct bytes stbl;   /* in the index's `moov` */
    struct buffer trafs; /* struct traf_place */
    uint64_t last_moof;  /* the position of the last one that had samples for it */
};

struct file_index {
    struct buffer moov;
    struct buffer tracks; /* struct indexed_track */
    struct buffer pssh;   /* the boxes of every `moof` */
};

/* Takes a zeroed index. Free it whether or not this fails. */
int file_index_build(struct file_index *index, struct input *input, mmt_error *error);
void file_index_free(struct file_index *index);

static inline size_t file_index_count(const struct file_index *index)
{
    return index->tracks.size / sizeof(struct indexed_track);
}

static inline struct indexed_track *file_index_track(const struct file_index *index, size_t track)
{
    return (struct indexed_track *)index->tracks.data + track;
}

#endif
