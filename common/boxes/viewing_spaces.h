/* Where the viewer may go: OMAF 7.15, T/AI 109.1 8.1.2.9, 8.2.2.16, 8.2.2.17 and 8.3.6. */
#ifndef COMMON_BOXES_VIEWING_SPACES_H
#define COMMON_BOXES_VIEWING_SPACES_H

#include "common/boxes/samples.h"
#include "common/omaf/viewing_space.h"

/* Its body is a struct viewing_space. */
extern const struct syntax box_vssn;

struct vr_space_entry {
    struct sample_entry entry;
    bool static_vr_space_flag;
    struct viewing_space space;
    uint8_t odd_bits;
};

struct vr_space_sample {
    struct sample_layout layout;
    struct viewing_space space;
};
extern const struct syntax entry_vrsp, sample_vrsp;

/* Only the members of its shape count. */
struct primitive_shape {
    uint16_t view_id;
    int32_t center_x, center_y, center_z;
    int32_t size_x, size_y, size_z;
    uint32_t radius_x, radius_y, radius_z;
    int32_t normal_x, normal_y, normal_z;
    uint32_t distance;
    uint16_t guard_band_size;
    int32_t viewing_direction_center_x, viewing_direction_center_y, viewing_direction_center_z;
    int32_t viewing_direction_yaw_range, viewing_direction_pitch_range, guard_band_direction_size;
};

struct space_shape {
    uint8_t operation_type, primitive_shape_operation, viewing_space_shape_type;
    uint16_t distance_scale;
    uint8_t camera_inferred_flag, guard_band_present_flag;
    const struct primitive_shape *primitives;
    size_t num_primitive_shape;
};

struct space_handling {
    uint8_t handling_device_class, handling_application_class, handling_method;
};

/* One of T/AI's viewing spaces. Each structure uses the members that it has. */
struct handled_space {
    uint8_t static_viewing_space_flag, space_handling_flag, handling_present;
    uint16_t viewing_space_id;
    const struct space_shape *shapes;
    size_t num_shape_space;
    const struct space_handling *options;
    size_t num_handling_options;
};

struct handled_spaces {
    struct sample_layout layout; /* of a sample */
    const struct handled_space *spaces;
    size_t num_viewing_space;
};
extern const struct syntax box_vwsp, box_vshd, sample_vshd;

struct handled_spaces_entry {
    struct sample_entry entry;
    const struct handled_space *spaces;
    size_t num_viewing_space;
};
extern const struct syntax entry_vshd;

#endif
