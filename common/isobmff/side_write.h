/* Turns the side data of a fragment's samples back into boxes. */
#ifndef COMMON_ISOBMFF_SIDE_WRITE_H
#define COMMON_ISOBMFF_SIDE_WRITE_H

#include "common/isobmff/sample_list.h"

/* Appends the children of `traf`. Their `moof` starts at `moof_at` in `out`. */
void side_write_traf(struct buffer *out, size_t moof_at, const mmt_track *track,
                     const struct sample_list *samples);

/* Appends the children of `moof`. */
void side_write_moof(struct buffer *out, const struct sample_list *samples);

#endif
