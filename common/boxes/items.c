#include "common/boxes/items.h"

#include "common/boxes/describe.h"

bool is_quicktime_meta(struct bytes body)
{
    return body.size >= 8 && load32(body.data) >= 8 && boxes_fill(body, 0);
}

static uint64_t extents_have_fields(const struct syntax_frame *frame)
{
    const struct item_locations *box = frame->item->body;
    return box->offset_size || box->length_size || box->index_size;
}

static uint64_t index_size(const struct syntax_frame *frame)
{
    return ((const struct item_locations *)frame->item->body)->index_size;
}

static const char *const size_names[] = {[0] = "none", [4] = "32_bits", [8] = "64_bits"};
static const char *const construction_names[] = {"file", "idat", "item"};

/* clang-format off */

const struct syntax box_quicktime_meta = CONTAINER("quicktime_meta_box");
const struct syntax box_iprp = CONTAINER("item_properties_box");
const struct syntax box_ipco = CONTAINER("item_property_container_box");
const struct syntax box_grpl = CONTAINER_OF("groups_list_box", &entity_group_family);
const struct syntax group_plain_entities =
    FULL_BOX_OF("entity_to_group_box", struct entity_group, &entity_group_syntax);

#define SELF struct box_list
const struct syntax box_meta = SYNTAX("meta_box", FULL,
    BOX_LIST(&box_family, TO_END, .slack = 7));

const struct syntax box_iinf = SYNTAX("item_info_box", FULL_UP_TO(1),
    IF(VERSION,
        COUNT_AS("entry_count", count, 32)),
    ELSE(
        COUNT_AS("entry_count", count, 16)),
    BOX_LIST(&box_family));
#undef SELF

#define SELF struct item_info
const struct syntax box_pitm = SYNTAX("primary_item_box", FULL_UP_TO(1),
    WIDER_IF(VERSION, item_id, 16));

const struct syntax box_infe = SYNTAX("item_info_entry", FULL_WITH(3, 2, 0),
    WIDER_IF(ONE_OF(VERSION, 3), item_id, 16),
    UINT(item_protection_index, 16, DEFAULT(0)),
    IF(ONE_OF(VERSION, 2, 3),
        FOURCC(item_type)),
    STRING(item_name),
    IF(EITHER(ONE_OF(VERSION, 0, 1), IS(item_type, MMT_FOURCC('m', 'i', 'm', 'e'))),
        STRING(content_type),
        REST_BYTES(extension)),
    IF(IS(item_type, MMT_FOURCC('u', 'r', 'i', ' ')),
        STRING(item_uri_type)));
#undef SELF

#define SIZED(m, size) \
    IF(ONE_OF(size, 4), UINT(m, 32)), \
    IF(ONE_OF(size, 8), UINT(m, 64))
#define BOX(m) OUTER(struct item_locations, m)

/* The arguments are offset_size and length_size. */
#define SELF struct item_extent
static const struct syntax extent_syntax = SYNTAX("extent",
    SIZED(extent_index, COMPUTED(index_size)),
    SIZED(extent_offset, ARGUMENT(0)),
    SIZED(extent_length, ARGUMENT(1)));
#undef SELF

#define SELF struct item_location
static const struct syntax location_syntax = SYNTAX("location",
    WIDER_IF(ONE_OF(VERSION, 2), item_id, 16),
    IF(VERSION,
        RESERVED_ZEROS(12),
        UINT(construction_method, 4, NAMES(construction_names), DEFAULT(0))),
    UINT(data_reference_index, 16, DEFAULT(0)),
    SIZED(base_offset, BOX(base_offset_size)),
    IF(COMPUTED(extents_have_fields),
        COUNTED(extents, extent_count, 16, "extent", &extent_syntax,
                WITH(BOX(offset_size), BOX(length_size)))),
    ELSE(
        UINT_AS("extent_count", bare_count, 16)));
#undef SELF

#define SELF struct item_locations
#define FIELD_SIZE(m, usual) UINT(m, 4, NAMES(size_names), CLOSED, DEFAULT(usual))
const struct syntax box_iloc = SYNTAX("item_location_box", FULL_UP_TO(2),
    FIELD_SIZE(offset_size, 4),
    FIELD_SIZE(length_size, 4),
    FIELD_SIZE(base_offset_size, 0),
    IF(VERSION,
        FIELD_SIZE(index_size, 0)),
    ELSE(
        RESERVED_ZEROS(4)),
    IF(ONE_OF(VERSION, 2),
        COUNT(item_count, 32)),
    ELSE(
        COUNT(item_count, 16)),
    LIST(items, item_count, "item", &location_syntax));
#undef SELF

#define SELF struct item_reference
static const struct syntax item_reference_syntax = SYNTAX("item_reference",
    SIZE("size", 32,
        FOURCC(reference_type),
        WIDER_IF(VERSION, from_item_id, 16),
        COUNT(reference_count, 16),
        IF(VERSION,
            NUMBERS(to_item_id, reference_count, 32)),
        ELSE(
            NUMBERS(to_item_id, reference_count, 16))));
#undef SELF

#define SELF struct item_references
const struct syntax box_iref = SYNTAX("item_reference_box", FULL_UP_TO(1),
    LIST(references, count, "reference", &item_reference_syntax, TO_END));
#undef SELF

#define SELF struct property_link
static const struct syntax property_link_syntax = SYNTAX("association",
    FLAG(essential),
    IF(HAS_FLAGS(1),
        UINT(property_index, 15)),
    ELSE(
        UINT(property_index, 7)));
#undef SELF

#define SELF struct item_links
static const struct syntax item_links_syntax = SYNTAX("item",
    WIDER_IF(VERSION, item_id, 16),
    COUNTED(associations, association_count, 8, "association", &property_link_syntax));
#undef SELF

#define SELF struct property_associations
const struct syntax box_ipma = SYNTAX("item_property_association_box", FULL_UP_TO(1),
    COUNTED(entries, entry_count, 32, "item", &item_links_syntax));
#undef SELF

#define SELF struct image_extents
const struct syntax box_ispe = SYNTAX("image_spatial_extents_property", FULL,
    UINT(image_width, 32),
    UINT(image_height, 32));
#undef SELF

#define SELF struct pixel_info
const struct syntax box_pixi = SYNTAX("pixel_information_property", FULL,
    COUNTED_NUMBERS(bits_per_channel, num_channels, 8, 8));
#undef SELF
