/* What volumetric tracks have in common (T/AI 109.1 8.2.2.1 to 8.2.2.3, T/AI 128.1 clause 6). */
#ifndef COMMON_VOLUMETRIC_ENTRY_H
#define COMMON_VOLUMETRIC_ENTRY_H

#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/syntax/binary.h"

#define VOLUMETRIC_HANDLER MMT_FOURCC('v', 'o', 'l', 'v')

/* A box whose fields are described. Of a full box, version 0 is read and written. */
struct described_box {
    const char *type;
    bool is_full;
    uint32_t flags;
    const struct syntax *syntax;
};

/* A value that does not fit its field makes `out` fail. */
void described_box_write(struct buffer *out, const struct described_box *box, const void *value);

/* Reads the first such box among `boxes`. False if there is none, or if it is malformed. */
bool described_box_read(struct bytes boxes, const struct described_box *box, struct arena *arena,
                        void *value);

enum application_media_type {
    APPLICATION_MULTIVIEW,
    APPLICATION_VIDEO_POINT_CLOUD,
    APPLICATION_AVS_POINT_CLOUD,
};

struct volumetric_media_header {
    uint8_t application_media_type;
};
extern const struct described_box vvhd_box;
extern const struct syntax vvhd_syntax;

/* 3DSpatialRegionStruct(1), T/AI 109.1 8.1.2.3. */
struct spatial_region {
    uint16_t region_id;
    uint16_t x, y, z;
    uint16_t cuboid_dx, cuboid_dy, cuboid_dz;
};
extern const struct syntax spatial_region_syntax;

/* Its parts: 3DPoint and CuboidRegionStruct. */
extern const struct syntax spatial_anchor_syntax, spatial_cuboid_syntax;

/* Starts a VolumetricVisualSampleEntry, for box_end to close. */
size_t volumetric_entry_begin(struct buffer *out, const char *type, const char *compressor);

/*
 * What follows the common fields of a volumetric or visual sample entry: for most types, boxes.
 * `index` is a sample's entry_index.
 */
struct bytes entry_extension(const mmt_track *track, uint32_t index);

/* Whether the track's first sample entry has one of these types, written as "v3c1 v3cg". */
bool entry_is_one_of(const mmt_track *track, const char *types);

#endif
