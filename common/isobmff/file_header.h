/* What comes before the first fragment of a fragmented file. */
#ifndef COMMON_ISOBMFF_FILE_HEADER_H
#define COMMON_ISOBMFF_FILE_HEADER_H

#include "common/isobmff/brands.h"
#include "common/isobmff/file_notes.h"

/* Appends the `moov` of up to MMT_MAX_ASSETS tracks, whose ids differ. */
void file_header_write_movie(struct buffer *out, const mmt_track *const *tracks, size_t count);

/* Appends `ftyp`, that `moov` and the notes. */
void file_header_write(struct buffer *out, enum file_kind kind, const mmt_track *const *tracks,
                       size_t count, const struct file_notes *notes);

/*
 * Leaves the track the one kind of edit list that CMAF allows: it skips this many ticks, and then
 * runs on without end. With 0 there is no list.
 */
int track_set_offset_edit(mmt_track *track, uint32_t skipped, mmt_error *error);

#endif
