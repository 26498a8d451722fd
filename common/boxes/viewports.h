/* Timed 6DoF viewports and their cameras: T/AI 109.1 8.3.3 and T/AI 128.1 7.3.2. */
#ifndef COMMON_BOXES_VIEWPORTS_H
#define COMMON_BOXES_VIEWPORTS_H

#include "common/boxes/samples.h"
#include "common/volumetric/free_view.h"

/* Each is a struct sample_entry that holds its configuration: `6vpc` and `avpC`. */
extern const struct syntax entry_6vpt, entry_avpt;

struct viewport_configuration {
    uint8_t viewport_type;
    struct bytes viewport_description;
    bool camera_info_flag; /* only in `6vpc`, where 0 leaves nothing but the camera_id */
    uint8_t camera_id;
    bool dynamic_int_camera_flag, dynamic_ext_camera_flag;
    struct camera_intrinsics intrinsics;
    struct camera_extrinsics extrinsics;
    uint8_t odd_bits;
};
extern const struct syntax box_6vpc, box_avpc;

struct timed_viewport {
    uint8_t viewport_id;
    bool viewport_cancel_flag, camera_extrinsic_flag, camera_intrinsic_flag;
    bool center_view_flag, left_view_flag;
    struct camera_extrinsics extrinsics;
    struct camera_intrinsics intrinsics;

    bool view_info_flag, freeview_camera_info_flag; /* in `6vpt` */
    const uint16_t *view_id, *freeview_camera_id;
    size_t num_views, num_freeview_cameras;

    bool slice_info_flag, object_flag; /* in `avpt` */
    const uint16_t *slice_id, *ref_object_info_id;
    size_t num_slices, num_objects;
    uint16_t odd_bits;
};

struct viewport_sample {
    struct sample_layout layout;
    const struct timed_viewport *viewports;
    size_t num_viewports;
};
extern const struct syntax sample_6vpt, sample_avpt;

#endif
