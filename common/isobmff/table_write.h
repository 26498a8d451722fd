/* Gathers the samples of a track, and writes them as a sample table (ISO/IEC 14496-12 8.5 to 8.9).
 */
#ifndef COMMON_ISOBMFF_TABLE_WRITE_H
#define COMMON_ISOBMFF_TABLE_WRITE_H

#include "common/isobmff/sample_list.h"
#include "common/isobmff/trak.h"

/* Group descriptions that fragments held, which now follow those of the track's own `sgpd`. */
struct added_groups {
    uint32_t grouping_type;
    uint32_t own_count;
    struct buffer entries; /* each after its 32-bit length */
    struct buffer offsets; /* size_t: where each starts */
};

struct table_chunk {
    size_t first, count; /* samples */
    uint64_t offset;     /* from the start of the media */
};

/* Zeroed but for its track, it is empty. */
struct table_draft {
    const mmt_track *track;
    struct sample_list samples;
    struct buffer chunks; /* struct table_chunk */
    struct buffer pssh;   /* the boxes that its fragments held */
    struct added_groups groups[SIDE_MAX_KINDS];
    size_t group_count;
    struct buffer scratch;
};

/* Decode times do not fall. MMT_ERR_UNSUPPORTED says that only fragments can hold the sample. */
int table_draft_add(struct table_draft *draft, const mmt_sample *sample, mmt_error *error);
void table_draft_free(struct table_draft *draft);

/*
 * Appends `stbl` to `out`, which starts where the file does. A table has no gaps, so the sample
 * before one lasts longer.
 */
int table_write(struct buffer *out, const struct table_draft *draft, uint64_t media_at, bool wide,
                mmt_error *error);

#endif
