/* The entries of a sample group description box, `sgpd` (ISO/IEC 14496-12 8.9.3). */
#ifndef COMMON_ISOBMFF_DESCRIPTIONS_H
#define COMMON_ISOBMFF_DESCRIPTIONS_H

#include "common/isobmff/box.h"
#include "mmtcast/media.h"

struct descriptions {
    uint32_t grouping_type;
    uint32_t default_index; /* of the samples that no `sbgp` maps */
    uint32_t count;
    struct bytes entries;
    uint8_t version;
    bool lengths_vary;
    uint32_t length;
    size_t offsets_at; /* where descriptions_index put its table */
};

/* Reads the fields before the entries. False if they are not all there. */
bool descriptions_read(struct descriptions *descriptions, struct bytes sgpd);

/* Checks the entries and appends to `offsets` what descriptions_get needs to find one at once. */
int descriptions_index(struct descriptions *descriptions, struct buffer *offsets, mmt_error *error);

/* `index` is from 1 to the count. */
struct bytes descriptions_get(const struct descriptions *descriptions, const struct buffer *offsets,
                              uint32_t index);

/* Of the sample's group of this type, be it in the sample or in its track. Empty if it has none. */
struct bytes sample_group_description(const mmt_track *track, const mmt_sample *sample,
                                      uint32_t grouping_type);

/* The track's `sgpd` of this type. False, and none, if it has no such box. */
bool track_descriptions(const mmt_track *track, uint32_t grouping_type,
                        struct descriptions *descriptions);

/* Per_Sample_IV_Size in a `seig` description (ISO/IEC 23001-7 6). */
static inline uint8_t seig_iv_size(struct bytes description)
{
    return description.size > 3 ? description.data[3] : 0;
}

#endif
