#include "common/boxes/meshes.h"

#include "common/boxes/describe.h"

static const char *const mesh_shape_names[] = {"sphere", "cube", "plane"};

/* How often `for (x = first; x <= last; x += step)` runs. One that would not end runs once. */
static uint64_t steps(int64_t first, int64_t last, int64_t step)
{
    uint64_t count = first > last ? 0 : step > 0 ? (uint64_t)((last - first) / step) + 1 : 1;
    return count < UINT32_MAX ? count : UINT32_MAX;
}

static uint64_t weight_count(const struct syntax_frame *frame)
{
    const struct local_fov *fov = frame->value;
    return steps(fov->start_radius, fov->end_radius, fov->radius_delta) *
           steps(fov->start_angle, fov->end_angle, fov->angle_delta);
}

static uint64_t lenses_have_fields(const struct syntax_frame *frame)
{
    const struct fisheye_supplement *fisheye = frame->value;
    return frame->item->version || fisheye->entrance_pupil_flag || fisheye->flip_info_flag ||
           fisheye->camera_intrinsic_flag || fisheye->local_fov_flag;
}

/* clang-format off */

const struct syntax box_movd = CONTAINER("mesh_omni_video_box");
const struct syntax box_fovd = CONTAINER("fisheye_omni_video_box");
const struct syntax box_fovi =
    FULL_BOX_OF("fisheye_video_essential_info_box", struct fisheye_video, &fisheye_video_syntax);

#define SELF struct mesh_vector
static const struct syntax vector_syntax = SYNTAX("vector",
    SINT(x_comp, 32),
    SINT(y_comp, 32),
    SINT(z_comp, 32));
#undef SELF

#define SELF struct mesh_element
static const struct syntax mesh_element_syntax = SYNTAX("mesh_element",
    IF(ONE_OF(OUTER(struct mesh, mesh_type), 1),
        NESTED(origin_vertex, &vector_syntax),
        NESTED(u_direction, &vector_syntax),
        NESTED(v_direction, &vector_syntax)),
    ELSE(
        INLINE(sphere_region, SPHERE_REGION(YES, NO))),
    IF(OUTER(struct mesh, explicit_mesh_id_flag),
        UINT(mesh_element_id, 16)));
#undef SELF

#define SELF struct mesh
const struct syntax box_mesh = SYNTAX("mesh_box", FULL,
    COUNT(num_mesh_elements, 16),
    UINT(mesh_type, 4, RANGE(0, 2), CLOSED),
    FLAG(explicit_mesh_id_flag),
    FLAG(explicit_mesh_shape_flag),
    RESERVED_ZEROS(2),
    IF(FIELD(explicit_mesh_shape_flag),
        UINT(mesh_shape, 8, NAMES(mesh_shape_names))),
    LIST(elements, num_mesh_elements, "element", &mesh_element_syntax));
#undef SELF

#define SELF struct mesh_region
const struct syntax mesh_region_syntax = SYNTAX("mesh_region",
    IF(ARGUMENT(0),
        FLAG(eye),
        RESERVED_ZEROS(7)),
    UINT(mesh_element_id, 16),
    UINT(region_start_x, 16),
    UINT(region_start_y, 16),
    SINT(region_width, 16),
    SINT(region_height, 16),
    IF(ARGUMENT(1),
        NESTED(guard_band, &guard_band_syntax)));
#undef SELF

#define SELF struct tile_mesh
const struct syntax tile_mesh_syntax = SYNTAX("tile_mesh",
    COUNT(num_regions, 8),
    FLAG(guard_band_flag),
    FLAG(eye_present_flag),
    IF(FIELD(eye_present_flag),
        RESERVED_ZEROS(1)),
    ELSE(
        FLAG(common_eye)),
    RESERVED_ZEROS(5),
    LIST(regions, num_regions, "region", &mesh_region_syntax,
         WITH(FIELD(eye_present_flag), FIELD(guard_band_flag))));
#undef SELF

#define SELF struct lens_shading
static const struct syntax lens_shading_syntax = SYNTAX("lens_shading",
    SINT(polynomial_coef_k_lsc_r, 32),
    SINT(polynomial_coef_k_lsc_g, 32),
    SINT(polynomial_coef_k_lsc_b, 32));
#undef SELF

#define SELF struct displayed_fov
static const struct syntax displayed_fov_syntax = SYNTAX("displayed_fov",
    UINT(displayed_fov, 32, DEGREES),
    UINT(overlapped_fov, 32, DEGREES));
#undef SELF

#define SELF struct local_fov
static const struct syntax local_fov_syntax = SYNTAX("local_fov",
    UINT(start_radius, 32),
    UINT(end_radius, 32),
    SINT(start_angle, 32, DEGREES),
    SINT(end_angle, 32, DEGREES),
    UINT(radius_delta, 32),
    SINT(angle_delta, 32, DEGREES),
    NUMBERS(local_fov_weight, weight_count, 32, TIMES(COMPUTED(weight_count))));
#undef SELF

/* These have a member of their own for reserved bits, since a lens has more than 64. */
#define SELF struct lens
#define RESERVED_IN_FOV ROW(SYNTAX_RESERVED, "reserved", odd_fov_bits, .bits = 16)
static const struct syntax lens_fov_syntax = SYNTAX("lens_fov",
    COUNT(num_angle_for_displaying_fov, 16),
    RESERVED_IN_FOV,
    LIST(displayed, num_angle_for_displaying_fov, "angle", &displayed_fov_syntax),
    RESERVED_IN_FOV,
    COUNTED(local, num_local_fov_region, 16, "local_fov", &local_fov_syntax));

#define FISHEYE(m) OUTER(struct fisheye_supplement, m)
static const struct syntax lens_syntax = SYNTAX("lens",
    IF(VERSION,
        UINT(lens_projection_type, 4),
        RESERVED_ZEROS(4)),
    IF(FISHEYE(entrance_pupil_flag),
        COUNTED_NUMBERS(ep_coeff, num_ep_coeffs, 16, 32, SIGNED)),
    IF(FISHEYE(flip_info_flag),
        RESERVED_ZEROS(30),
        UINT(image_flip, 2)),
    IF(FISHEYE(camera_intrinsic_flag),
        UINT(image_scale_axis_angle, 32),
        UINT(image_scale_x, 32),
        UINT(image_scale_y, 32),
        RESERVED_ZEROS(16),
        COUNTED(shading, num_polynomial_coefs_lsc, 16, "lens_shading", &lens_shading_syntax)),
    IF(FISHEYE(local_fov_flag),
        SAME(&lens_fov_syntax)));
#undef SELF

#define SELF struct deadzone
static const struct syntax deadzone_syntax = SYNTAX("deadzone",
    UINT(deadzone_left_horizontal_offset, 16),
    UINT(deadzone_top_vertical_offset, 16),
    UINT(deadzone_width, 16),
    UINT(deadzone_height, 16));
#undef SELF

#define SELF struct fisheye_supplement
const struct syntax box_fvsi = SYNTAX("fisheye_video_supplemental_info_box", FULL_UP_TO(1),
    UINT(num_circular_images, 8),
    RESERVED_ZEROS(19),
    FLAG(entrance_pupil_flag),
    FLAG(flip_info_flag),
    FLAG(camera_intrinsic_flag),
    FLAG(local_fov_flag),
    FLAG(deadzone_flag),
    IF(COMPUTED(lenses_have_fields),
        LIST(lenses, lens_count, "circular_image", &lens_syntax,
             TIMES(FIELD(num_circular_images)))),
    IF(FIELD(deadzone_flag),
        RESERVED_ZEROS(24),
        COUNTED(deadzones, num_deadzones, 8, "deadzone", &deadzone_syntax)));
#undef SELF
