/* Movie fragments of one track (ISO/IEC 14496-12 8.8). */
#ifndef COMMON_ISOBMFF_FRAGMENT_H
#define COMMON_ISOBMFF_FRAGMENT_H

#include "common/isobmff/sample_list.h"

/*
 * Whether one `traf` can hold `next` after the list's samples: no step in time, the same entry and
 * form of encryption, no second `pssh`, and no limit passed. An empty list takes anything.
 */
bool fragment_can_take(const struct sample_list *samples, const mmt_sample *next);

/*
 * Appends `moof` and the header of its `mdat`; the samples' bytes belong straight after. With
 * `hinted` it also describes the MPU's hint samples, which belong after all the media.
 * There is at least one sample, and decode times are not negative. Each sample passed
 * fragment_can_take.
 */
int fragment_write(struct buffer *out, const mmt_track *track, uint32_t sequence_number,
                   const struct sample_list *samples, bool hinted, mmt_error *error);

/* The `mfhd` number of the first `moof` among these boxes. */
int fragment_sequence_number(struct bytes boxes, uint32_t *sequence_number, mmt_error *error);

/*
 * Replaces `samples` with the track's samples in the first `moof` among these boxes. Without a
 * `tfdt` their times start at 0. Times stay within TIME_LIMIT, sizes within MMT_MAX_SAMPLE_SIZE.
 * The list is empty after a failure, and if the `moof` has nothing for the track.
 */
int fragment_read(struct bytes boxes, const mmt_track *track, struct sample_list *samples,
                  mmt_error *error);

/* The same for boxes at this position in a stream, whose times start at `time` without a `tfdt`. */
int fragment_read_at(struct bytes boxes, uint64_t position, int64_t time, const mmt_track *track,
                     struct sample_list *samples, mmt_error *error);

#endif
