/* A track's edit list (ISO/IEC 14496-12 8.6.6). */
#ifndef COMMON_ISOBMFF_EDIT_LIST_H
#define COMMON_ISOBMFF_EDIT_LIST_H

#include "common/isobmff/trak.h"

/* Checks the body of an `elst`, which may be absent, and gives it to the track. */
int edit_list_read(mmt_track *track, struct bytes elst, mmt_error *error);

/* Appends `edts`, if the track has edits, with their durations in this movie timescale. */
void edit_list_write(struct buffer *out, const mmt_track *track, uint32_t movie_timescale);

#endif
