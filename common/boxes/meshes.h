/* Meshes and fisheye lenses: OMAF 6.3, 7.6.3, 7.6.7, 7.6.8 and 7.16. */
#ifndef COMMON_BOXES_MESHES_H
#define COMMON_BOXES_MESHES_H

#include "common/boxes/boxes.h"
#include "common/omaf/picture.h"
#include "common/omaf/sphere.h"

/* Two containers, and a struct fisheye_video. */
extern const struct syntax box_movd, box_fovd, box_fovi;

/* In units of 10^-7 of the unit sphere. */
struct mesh_vector {
    int32_t x_comp, y_comp, z_comp;
};

struct mesh_element {
    struct sphere_region sphere_region;
    struct mesh_vector origin_vertex, u_direction, v_direction;
    uint16_t mesh_element_id;
};

struct mesh {
    uint8_t mesh_type;
    bool explicit_mesh_id_flag, explicit_mesh_shape_flag;
    uint8_t mesh_shape;
    const struct mesh_element *elements;
    size_t num_mesh_elements;
    uint8_t odd_bits;
};
extern const struct syntax box_mesh;

/* The arguments of its description are eye_present_flag and guard_band_flag. */
struct mesh_region {
    bool eye;
    uint16_t mesh_element_id, region_start_x, region_start_y;
    int16_t region_width, region_height;
    struct guard_band guard_band;
    uint8_t odd_bits;
};
extern const struct syntax mesh_region_syntax;

/* The description in a `tmsh` sample group. */
struct tile_mesh {
    bool guard_band_flag, eye_present_flag, common_eye;
    const struct mesh_region *regions;
    size_t num_regions;
    uint8_t odd_bits;
};
extern const struct syntax tile_mesh_syntax;

struct lens_shading {
    int32_t polynomial_coef_k_lsc_r, polynomial_coef_k_lsc_g, polynomial_coef_k_lsc_b;
};

struct displayed_fov {
    uint32_t displayed_fov, overlapped_fov;
};

struct local_fov {
    uint32_t start_radius, end_radius, radius_delta;
    int32_t start_angle, end_angle, angle_delta;
    const uint32_t *local_fov_weight;
    size_t weight_count;
};

struct lens {
    uint8_t lens_projection_type;
    const int32_t *ep_coeff;
    size_t num_ep_coeffs;
    uint8_t image_flip;
    uint32_t image_scale_axis_angle, image_scale_x, image_scale_y;
    const struct lens_shading *shading;
    size_t num_polynomial_coefs_lsc;
    const struct displayed_fov *displayed;
    size_t num_angle_for_displaying_fov;
    const struct local_fov *local;
    size_t num_local_fov_region;
    uint64_t odd_bits;
    uint32_t odd_fov_bits;
};

struct deadzone {
    uint16_t deadzone_left_horizontal_offset, deadzone_top_vertical_offset;
    uint16_t deadzone_width, deadzone_height;
};

/* FisheyeVideoSupplementalInfoStruct. */
struct fisheye_supplement {
    bool entrance_pupil_flag, flip_info_flag, camera_intrinsic_flag, local_fov_flag, deadzone_flag;
    const struct lens *lenses;
    size_t lens_count;
    uint8_t num_circular_images;
    const struct deadzone *deadzones;
    size_t num_deadzones;
    uint64_t odd_bits;
};
extern const struct syntax box_fvsi;

#endif
