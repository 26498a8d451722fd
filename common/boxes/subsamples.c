#include "common/boxes/subsamples.h"

#include "common/boxes/describe.h"
#include "common/boxes/volumetric.h"
#include "common/v3c/unit.h"

enum {
    PACKED_ATTRIBUTE = 3, /* the text says 4, which two bits cannot hold */
    AVS_ATTRIBUTE_DATA = 6,
};

static const char *const free_view_names[] = {"texture", "depth"};
static const char *const avs_names[] = {"sequence_header", "geometry_header", "user_data",
                                        "frame_header",    "geometry",        "attribute_header",
                                        "attribute"};

/* clang-format off */

#define SELF struct subsample_parameters
static const struct syntax packed_video_syntax = SYNTAX("packed_video_subsample",
    UINT(tile_id, 8),
    IF(FIELD(flags),
        RESERVED_ZEROS(24)),
    ELSE(
        UINT(type_id, 2),
        IF(IS(type_id, PACKED_ATTRIBUTE),
            UINT(attr_idx, 7),
            RESERVED_ZEROS(15)),
        ELSE(
            RESERVED_ZEROS(22))));

static const struct syntax free_view_syntax = SYNTAX("free_view_subsample",
    IF(FIELD(flags),
        UINT(payload_type, 8, NAMES(free_view_names)),
        RESERVED_ZEROS(24)),
    ELSE(
        UINT(camera_id, 16),
        RESERVED_ZEROS(16)));

static const struct syntax avspcc_syntax = SYNTAX("avspcc_subsample",
    IF(FIELD(flags),
        FLAG(slice_data_flag),
        IF(FIELD(slice_data_flag),
            UINT(slice_id, 24)),
        ELSE(
            RESERVED_ZEROS(24)),
        RESERVED_ZEROS(7)),
    ELSE(
        UINT(payload_type, 4, NAMES(avs_names)),
        IF(IS(payload_type, AVS_ATTRIBUTE_DATA),
            UINT(attr_type, 4),
            FLAG(attr_group_flag),
            IF(FIELD(attr_group_flag),
                UINT(attr_group_id, 8)),
            ELSE(
                RESERVED_ZEROS(8)),
            RESERVED_ZEROS(15)),
        ELSE(
            RESERVED_ZEROS(28))));
#undef SELF

/* clang-format on */

const struct syntax *subsample_syntax_of(const struct syntax_item *entry, uint32_t flags)
{
    const struct v3c_unit_header *unit = box_body_at(entry, "rinf/schi/vunt", &box_vunt);
    if (flags > 1)
        return NULL;
    if (fourcc_is_one_of(syntax_item_id(&box_codes, entry), "apce apcc apeb apcb apsl"))
        return &avspcc_syntax;
    if (box_descendant(entry, "afvi") || box_descendant(entry, "rinf/schi/afvi"))
        return &free_view_syntax;
    return unit && v3c_type(unit->unit_header) == V3C_PVD ? &packed_video_syntax : NULL;
}
