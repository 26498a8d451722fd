/* Timed metadata of sphere regions, and timed text: OMAF 7.7, 7.10, 7.11, T/AI
 * 109.1 8.2.1.6, 8.3.1. */
#ifndef COMMON_BOXES_SPHERE_TRACKS_H
#define COMMON_BOXES_SPHERE_TRACKS_H

#include "common/boxes/samples.h"
#include "common/omaf/sphere.h"

struct sphere_region_config {
    uint8_t shape_type;
    bool dynamic_range_flag;
    uint32_t static_azimuth_range, static_elevation_range;
    uint8_t num_regions;
    uint8_t odd_bits;
};
extern const struct syntax box_rosc;

/* Each is a struct sample_entry, with a `rosc` among its boxes. The second is also `rvp2`. */
extern const struct syntax entry_invo, entry_rcvp;

struct initial_orientation_sample {
    struct sample_layout layout;
    struct initial_orientation orientation;
};
extern const struct syntax sample_invo;

struct recommended_viewport_info {
    uint8_t viewport_type;
    struct bytes viewport_description;
    uint8_t viewpoint_idc; /* from version 1 */
    uint32_t rvif_viewpoint_id;
    uint8_t odd_bits;
};
extern const struct syntax box_rvif;

struct associated_viewpoint {
    bool independent_viewport_flag, viewpoint_switch_flag;
    uint32_t viewpoint_id;
    uint8_t odd_bits;
};
extern const struct syntax box_avpo;

/* Without dynamic_range_flag the regions' ranges are 0, and those of `rosc` apply. */
struct recommended_viewport_sample {
    struct sample_layout layout;
    const struct sphere_region *regions;
    size_t num_regions;
    uint32_t viewpoint_id;     /* OMAF, if viewpoint_idc is 2 */
    uint32_t des_viewpoint_id; /* T/AI, with viewpoint_switch_flag, as is the rest */
    bool des_viewport_info, timeline_switch_flag;
    struct sphere_region des_viewport;
    int32_t relative_t_offset;
    uint8_t odd_bits;
};
extern const struct syntax sample_rcvp;

/* Where an entry has fields of its own, its `rosc` is `config`, and comes before them. */
struct text_location_entry {
    struct sample_entry entry;
    struct syntax_item config;
    bool depth_included_flag;
    uint8_t odd_bits;
};
extern const struct syntax entry_ttsl;

struct text_region {
    struct bytes region_id;
    int16_t disparity; /* only in a configuration, as are the next two */
    struct sphere_region sphere_region;
    uint8_t roi_id;
    uint16_t region_depth;
};

/* regions[i] is the place of texts[i]. */
struct text_location_sample {
    struct sample_layout layout;
    const struct sphere_region *regions;
    size_t num_regions;
    const struct text_region *texts;
    size_t text_count;
};
extern const struct syntax sample_ttsl;

enum text_anchor {
    TEXT_ON_SPHERE,
    TEXT_ON_VIEWPORT,
    TEXT_ON_ROI, /* only in `ttcf` */
};

struct timed_text_config {
    uint8_t relative_to_viewport;
    bool relative_disparity_flag, depth_included_flag;
    const struct text_region *regions;
    size_t region_count;
    uint8_t odd_bits;
};
extern const struct syntax box_otcf, box_ttcf;

struct zoom_entry {
    struct sample_entry entry;
    struct syntax_item config;
    const uint8_t *zoom_ratio;
    size_t num_regions;
};
extern const struct syntax entry_srzm;

struct zoom_step {
    struct sphere_region sphere_region;
    bool zoom_change_flag;
    uint8_t zoom_ratio;
    uint8_t odd_bits;
};

struct zoom_sample {
    struct sample_layout layout;
    const struct zoom_step *regions;
    size_t num_regions;
};
extern const struct syntax sample_srzm;

struct erp_region_entry {
    struct sample_entry entry;
    uint8_t metadata_type_indicator;
};
extern const struct syntax entry_stmd;

struct erp_region_values {
    uint8_t metadata_type, num_rows, num_cols;
    const uint8_t *value; /* column by column */
    size_t value_count;
};
extern const struct syntax box_mibx;

struct erp_region_sample {
    struct sample_layout layout;
    struct box_list boxes;
};
extern const struct syntax sample_stmd;

#endif
