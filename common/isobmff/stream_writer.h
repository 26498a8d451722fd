/* Fragmented MP4 in memory, a fragment a sample, for a stream_reader. Times may go back. */
#ifndef COMMON_ISOBMFF_STREAM_WRITER_H
#define COMMON_ISOBMFF_STREAM_WRITER_H

#include "common/isobmff/stream_reader.h"

/* A copy under this id, or NULL when memory runs out. */
mmt_track *stream_track_copy(const mmt_track *track, uint32_t id);

/* Appends `ftyp` and `moov`. There are at most MMT_MAX_ASSETS tracks, and their ids differ. */
void stream_put_tracks(struct buffer *out, const mmt_track *const *tracks, size_t count);

/* Its decode time is not negative. */
int stream_put_sample(struct buffer *out, const mmt_track *track, const mmt_sample *sample,
                      mmt_error *error);

void stream_put_note(struct buffer *out, const char *type, struct bytes note);

#endif
