#include "common/v3c/parameter_set.h"

#include "common/bytes/bits.h"

enum {
    FIRST_MULTIVIEW_TOOLSET = 64 /* ISO/IEC 23090-12 Annex A */
};

static void read_profile(struct v3c_parameter_set *set, struct bits *bits)
{
    bits_skip(bits, 1); /* tier */
    set->codec_group = (uint8_t)bits_take(bits, 7);
    set->is_multiview = bits_take(bits, 8) >= FIRST_MULTIVIEW_TOOLSET;
    bits_skip(bits, 48); /* reconstruction, reserved bits and level */
    uint32_t sub_profiles = bits_take(bits, 6);
    bits_skip(bits, sub_profiles * (bits_flag(bits) ? 64 : 32));
    if (bits_flag(bits)) { /* toolset constraints */
        bits_skip(bits, 32);
        bits_skip(bits, 8 * bits_take(bits, 8));
    }
}

/* Returns its type. */
static uint8_t read_attribute(struct bits *bits, bool has_auxiliary, bool has_maps)
{
    uint8_t type = (uint8_t)bits_take(bits, 4);
    bits_skip(bits, 8 + (has_auxiliary ? 8 : 0) + has_maps); /* codecs, map coding */
    int64_t remaining = bits_take(bits, 6);
    for (int64_t partitions = remaining ? bits_take(bits, 6) : 0; partitions; partitions--)
        remaining -= 1 + (int64_t)(partitions == remaining ? 0 : bits_golomb(bits));
    bits_skip(bits, 6); /* bit depth and alignment */
    return type;
}

static struct v3c_atlas_layout read_atlas(struct bits *bits)
{
    bits_golomb(bits); /* width */
    bits_golomb(bits); /* height */
    uint32_t maps = bits_take(bits, 4) + 1;
    bool stream_for_each_map = maps > 1 && bits_flag(bits);
    for (uint32_t map = 1; map < maps && stream_for_each_map; map++)
        if (!bits_flag(bits))
            bits_golomb(bits); /* its predictor */

    bool auxiliary = bits_flag(bits);
    bool occupancy = bits_flag(bits);
    bool geometry = bits_flag(bits);
    bool attribute = bits_flag(bits);
    bits_skip(bits, occupancy ? 22 : 0);
    bits_skip(bits, geometry ? 19 + (auxiliary ? 8 : 0) : 0);
    uint32_t attributes = attribute ? bits_take(bits, 7) : 0;
    struct v3c_atlas_layout layout = {
        .unit_types = (uint8_t)(1 << V3C_AD | occupancy << V3C_OVD | geometry << V3C_GVD |
                                (attributes > 0) << V3C_AVD),
        .maps_in_one_stream = (uint8_t)(stream_for_each_map ? 1 : maps)};
    for (uint32_t i = 0; i < attributes; i++) {
        uint8_t type = read_attribute(bits, auxiliary, maps > 1);
        if (i < COUNT_OF(layout.attribute_types))
            layout.attribute_types[i] = type;
    }
    return layout;
}

bool v3c_parameter_set_read(struct v3c_parameter_set *set, struct bytes payload)
{
    struct bits bits = {.bytes = payload};
    *set = (struct v3c_parameter_set){0};
    read_profile(set, &bits);
    set->id = (uint8_t)bits_take(&bits, 4);
    bits_skip(&bits, 8);
    for (uint32_t left = bits_take(&bits, 6) + 1; left; left--) {
        uint32_t id = bits_take(&bits, 6);
        set->atlases[id] = read_atlas(&bits);
    }
    return !bits.overrun;
}

unsigned v3c_pictures_in_frame(const struct v3c_parameter_set *set, uint32_t header)
{
    bool holds_maps = (v3c_type(header) == V3C_GVD && !(header >> 12 & 1)) ||
                      (v3c_type(header) == V3C_AVD && !(header & 1)); /* not auxiliary video */
    return holds_maps ? set->atlases[v3c_atlas_id(header)].maps_in_one_stream : 1;
}
