/* Viewpoint groups and tracks: OMAF 7.12.2 and 7.12.3, T/AI 109.1 8.2.1.5, 8.3.2 and 8.4.1. */
#ifndef COMMON_BOXES_VIEWPOINTS_H
#define COMMON_BOXES_VIEWPOINTS_H

#include "common/boxes/samples.h"
#include "common/boxes/viewpoint_info.h"

struct viewpoint_entity_group {
    struct entity_group group;
    uint32_t viewpoint_id;
    struct bytes viewpoint_label;
    struct viewpoint_info info;
};
extern const struct syntax group_vipo;

struct viewpoint_track_group {
    uint32_t track_group_id;
    struct tai_viewpoint_info info;
    struct bytes viewpoint_label;
    uint16_t viewpoint_id;
    uint8_t viewpoint_type;
};
extern const struct syntax group_vwpt;

/* Its body is a struct tai_viewpoint_info. */
extern const struct syntax box_vpip;

struct viewpoint_item {
    uint16_t viewpoint_id;
    bool initial_viewpoint_flag, transition_orientation_type, neighbor_viewpoint_flag;
    const uint16_t *neighbor_vp_id;
    size_t num_neighbor_vp;
    struct bytes viewpoint_label;
    uint8_t odd_bits;
};

struct viewpoint_item_association {
    struct entity_group group;
    const struct viewpoint_item *viewpoints;
    size_t viewpoint_count;
};
extern const struct syntax group_vpia;

/* What is not dynamic is in the entry's `info`, and the rest in each sample's. */
struct dynamic_viewpoint_entry {
    struct sample_entry entry;
    bool vwpt_pos_flag, dynamic_gcs_rotation_flag, dynamic_vwpt_group_flag, dynamic_vwpt_gps_flag;
    bool dynamic_vwpt_geomagnetic_info_flag, dynamic_vwpt_switch_flag;
    struct viewpoint_info info;
    uint8_t odd_bits;
};

struct dynamic_viewpoint_sample {
    struct sample_layout layout;
    struct viewpoint_info info;
    bool vwpt_group_flag;
    uint8_t odd_bits;
};
extern const struct syntax entry_dyvp, sample_dyvp;

struct tai_dynamic_viewpoint_entry {
    struct sample_entry entry;
    struct tai_viewpoint_place place;
    uint16_t viewpoint_id;
    struct bytes viewpoint_label;
    uint8_t viewpoint_type;
    bool dynamic_gcs_rotation_flag;
    struct typed_rotation rotation;
    uint8_t odd_bits;
};

struct tai_dynamic_viewpoint_sample {
    struct sample_layout layout;
    struct tai_viewpoint_info info;
};
extern const struct syntax entry_tai_dyvp, sample_tai_dyvp;

/* The id has 32 bits in OMAF and 16 in T/AI. */
struct initial_viewpoint_entry {
    struct sample_entry entry;
    uint32_t viewpoint_id;
};

struct initial_viewpoint_sample {
    struct sample_layout layout;
    uint32_t viewpoint_id;
};
extern const struct syntax entry_invp, sample_invp, entry_tai_invp, sample_tai_invp;

/* Each takes what follows a sample entry's type. */
bool is_tai_dyvp(struct bytes body);
bool is_tai_invp(struct bytes body);

struct labelled_object {
    uint8_t object_id;
    struct bytes object_label;
};

struct object_centre_entry {
    struct sample_entry entry;
    struct syntax_item config;
    uint32_t num_viewpoint_sets;
    bool last_byte_sent;
    const struct labelled_object *objects;
    size_t num_object_ids;
};

struct object_centre {
    struct sphere_region sphere_region;
    uint8_t object_id;
};

/* One object's centre, as each viewpoint of the set sees it. */
struct object_centres {
    const struct object_centre *centres;
    size_t centre_count;
};

struct viewpoint_set {
    const uint32_t *viewpoint_id;
    size_t num_viewpoints_in_this_set;
    const struct object_centres *points;
    size_t num_corresp_object_centre_points_in_this_set;
};

struct object_centre_sample {
    struct sample_layout layout;
    const struct viewpoint_set *sets;
    size_t set_count;
};
extern const struct syntax entry_ocpc, sample_ocpc;

#endif
