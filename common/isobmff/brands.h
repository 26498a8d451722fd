/* The `ftyp` box (ISO/IEC 14496-12 4.3), with the brands that a set of tracks earns. */
#ifndef COMMON_ISOBMFF_BRANDS_H
#define COMMON_ISOBMFF_BRANDS_H

#include "common/isobmff/track.h"

enum file_kind {
    FILE_PROGRESSIVE,
    FILE_FRAGMENTED,
    FILE_CMAF_HEADER,
};

/* `inherited` is further brands, four bytes each. */
void brands_write(struct buffer *out, enum file_kind kind, const mmt_track *const *tracks,
                  size_t count, struct bytes inherited);

/* Appends the `styp` of a CMAF segment that is a DASH media segment. */
void brands_write_segment(struct buffer *out);

/*
 * Appends the brands in the body of a `ftyp` that name an OMAF profile. They promise things of the
 * bitstream that only its author knows.
 */
void brands_collect_profiles(struct buffer *out, struct bytes ftyp);

#endif
