/*
 * Writes fragmented MP4 to a descriptor. A regular file is valid at every moment: a fragment goes
 * out disguised as one `free` box and gets its true header last, and a failed write is cut off.
 */
#ifndef COMMON_ISOBMFF_WRITER_H
#define COMMON_ISOBMFF_WRITER_H

#include "mmtcast/media.h"

struct mp4_writer;

/*
 * Writes `ftyp` and `moov` at the descriptor's position. The tracks are copied, and those whose
 * ids clash are renumbered. The descriptor stays the caller's, who ignores SIGPIPE and SIGXFSZ to
 * get errors in their place. A regular file keeps room in its `moov` for `late_count` more tracks.
 */
int mp4_writer_open(struct mp4_writer **writer, int fd, const mmt_track *const *tracks,
                    size_t count, size_t late_count, mmt_error *error);

/* Returns the new track's index. MMT_ERR_LIMIT says that there is no room, and changes nothing. */
int mp4_writer_add_track(struct mp4_writer *writer, const mmt_track *track, mmt_error *error);

/*
 * A small sample is copied and waits for the next flush, in bounded memory; a large one is written
 * at once, without a copy. A track's decode times are not negative and never fall. A sample that
 * is refused changes nothing, but after a failed write every call gives that failure again.
 */
int mp4_writer_add(struct mp4_writer *writer, size_t track, const mmt_sample *sample,
                   mmt_error *error);

/* Writes what waits: a fragment for each track that has any. */
int mp4_writer_flush(struct mp4_writer *writer, mmt_error *error);

/* Does not flush. Accepts NULL. */
void mp4_writer_free(struct mp4_writer *writer);

#endif
