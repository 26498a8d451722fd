#include "common/volumetric/entry.h"

#include "common/syntax/describe.h"

enum {
    COMPRESSOR_NAME_SIZE = 32,
    VOLUMETRIC_FIELDS_SIZE = 8 + COMPRESSOR_NAME_SIZE,
};

static const char *const application_names[] = {"multiview", "video_point_cloud",
                                                "avs_point_cloud"};

/* clang-format off */

#define SELF struct volumetric_media_header
const struct syntax vvhd_syntax = SYNTAX("volumetric_visual_media_header",
    UINT(application_media_type, 8, NAMES(application_names)));
#undef SELF

#define SELF struct spatial_region
const struct syntax spatial_anchor_syntax = SYNTAX("anchor",
    UINT(x, 16),
    UINT(y, 16),
    UINT(z, 16));

const struct syntax spatial_cuboid_syntax = SYNTAX("cuboid_region",
    UINT(cuboid_dx, 16),
    UINT(cuboid_dy, 16),
    UINT(cuboid_dz, 16));

const struct syntax spatial_region_syntax = SYNTAX("spatial_region",
    UINT_AS("3d_region_id", region_id, 16),
    SAME(&spatial_anchor_syntax),
    SAME(&spatial_cuboid_syntax));
#undef SELF

/* clang-format on */

const struct described_box vvhd_box = {"vvhd", true, 1, &vvhd_syntax};

void described_box_write(struct buffer *out, const struct described_box *box, const void *value)
{
    size_t start =
        box->is_full ? box_begin_full(out, box->type, 0, box->flags) : box_begin(out, box->type);
    if (syntax_write(NULL, box->syntax, value, out, NULL) < 0)
        out->failed = true;
    box_end(out, start);
}

bool described_box_read(struct bytes boxes, const struct described_box *box, struct arena *arena,
                        void *value)
{
    struct bytes body = box_find(boxes, box->type);
    struct full_box full = full_box_of(body);
    struct cursor fields = box->is_full ? full.fields : cursor_over(body);
    memset(value, 0, box->syntax->size);
    return body.data && !(box->is_full && full.version) &&
           syntax_read(NULL, box->syntax, &fields, arena, value, NULL) >= 0;
}

size_t volumetric_entry_begin(struct buffer *out, const char *type, const char *compressor)
{
    size_t start = box_begin(out, type);
    size_t length = strlen(compressor);
    buffer_put_zeros(out, 6);
    buffer_u16(out, 1); /* data_reference_index */
    buffer_u8(out, (uint8_t)length);
    buffer_put(out, compressor, length);
    buffer_put_zeros(out, COMPRESSOR_NAME_SIZE - 1 - length);
    return start;
}

struct bytes entry_extension(const mmt_track *track, uint32_t index)
{
    struct bytes entry;
    entry.data = mmt_track_sample_entry(track, index ? index : 1, &entry.size);
    struct cursor fields = cursor_over(entry);
    bool volumetric = mmt_track_handler(track) == VOLUMETRIC_HANDLER;
    cursor_skip(&fields,
                BOX_HEADER_SIZE + (volumetric ? VOLUMETRIC_FIELDS_SIZE : VISUAL_ENTRY_CHILDREN));
    return cursor_rest(&fields);
}

bool entry_is_one_of(const mmt_track *track, const char *types)
{
    return fourcc_is_one_of(track_entry_type(track), types);
}
