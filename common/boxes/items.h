/* Items and their properties: ISO/IEC 14496-12 8.11 and 8.18, and ISO/IEC 23008-12. */
#ifndef COMMON_BOXES_ITEMS_H
#define COMMON_BOXES_ITEMS_H

#include "common/boxes/boxes.h"

/* Each is a struct box_list. QuickTime's `meta` has no version and flags. */
extern const struct syntax box_meta, box_quicktime_meta, box_iinf, box_iprp, box_ipco, box_grpl;
bool is_quicktime_meta(struct bytes body);

/* A struct entity_group. */
extern const struct syntax group_plain_entities;

/* `pitm` has the id alone. Before version 2 `infe` has no type, and is as one of type `mime`. */
struct item_info {
    uint32_t item_id;
    uint16_t item_protection_index;
    uint32_t item_type;
    struct bytes item_name, content_type, item_uri_type, extension;
};
extern const struct syntax box_pitm, box_infe;

struct item_extent {
    uint64_t extent_index, extent_offset, extent_length;
};

struct item_location {
    uint32_t item_id;
    uint8_t construction_method;
    uint16_t data_reference_index;
    uint64_t base_offset;
    const struct item_extent *extents; /* none are listed where they would have no fields */
    size_t extent_count;
    uint16_t bare_count;
    uint16_t odd_bits;
};

struct item_locations {
    uint8_t offset_size, length_size, base_offset_size, index_size;
    const struct item_location *items;
    size_t item_count;
    uint8_t odd_bits;
};
extern const struct syntax box_iloc;

struct item_reference {
    uint32_t reference_type, from_item_id;
    const uint32_t *to_item_id;
    size_t reference_count;
};

struct item_references {
    const struct item_reference *references;
    size_t count;
};
extern const struct syntax box_iref;

struct property_link {
    bool essential;
    uint16_t property_index; /* from 1 */
};

struct item_links {
    uint32_t item_id;
    const struct property_link *associations;
    size_t association_count;
};

struct property_associations {
    const struct item_links *entries;
    size_t entry_count;
};
extern const struct syntax box_ipma;

struct image_extents {
    uint32_t image_width, image_height;
};
extern const struct syntax box_ispe;

struct pixel_info {
    const uint8_t *bits_per_channel;
    size_t num_channels;
};
extern const struct syntax box_pixi;

#endif
