#include "common/boxes/viewing_spaces.h"

#include "common/boxes/describe.h"

static const char *const shape_names[] = {"cuboid", "spheroid", "halfspace"};
static const char *const operation_names[] = {"addition", "subtraction", "intersection"};

/* What the sample entry says of the space that a sample's frame is at. */
static struct handled_space declared_space(const struct syntax_frame *frame)
{
    const struct sample_layout *layout = frame->outer->value;
    const struct handled_spaces_entry *entry = layout->entry;
    return frame->index < entry->num_viewing_space ? entry->spaces[frame->index]
                                                   : (struct handled_space){0};
}

static uint64_t shape_varies(const struct syntax_frame *frame)
{
    return !declared_space(frame).static_viewing_space_flag;
}

static uint64_t handling_varies(const struct syntax_frame *frame)
{
    struct handled_space space = declared_space(frame);
    return space.space_handling_flag && space.handling_present;
}

/* clang-format off */

const struct syntax box_vssn =
    FULL_BOX_OF("viewing_space_box", struct viewing_space, &viewing_space_syntax);

#define SELF struct vr_space_entry
const struct syntax entry_vrsp = SAMPLE_ENTRY("vr_space_sample_entry",
    FLAG(static_vr_space_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(static_vr_space_flag),
        INLINE(space, &viewing_space_syntax)));
#undef SELF

#define SELF struct vr_space_sample
const struct syntax sample_vrsp = SYNTAX("vr_space_sample",
    IF(NOT(FIELD(layout.static_vr_space_flag)),
        INLINE(space, &viewing_space_syntax)));
#undef SELF

#define BYTE_FLAG(m) UINT(m, 8, RANGE(0, 1), DEFAULT(0))
#define SHAPE(m)     OUTER(struct space_shape, m)

#define SELF struct primitive_shape
static const struct syntax primitive_syntax = SYNTAX("primitive_shape",
    IF(SHAPE(camera_inferred_flag),
        UINT(view_id, 16)),
    ELSE(IF(ONE_OF(SHAPE(viewing_space_shape_type), 0, 1),
        SINT(center_x, 32),
        SINT(center_y, 32),
        SINT(center_z, 32))),
    IF(ONE_OF(SHAPE(viewing_space_shape_type), 0),
        SINT(size_x, 32),
        SINT(size_y, 32),
        SINT(size_z, 32)),
    IF(ONE_OF(SHAPE(viewing_space_shape_type), 1),
        UINT(radius_x, 32),
        UINT(radius_y, 32),
        UINT(radius_z, 32)),
    IF(ONE_OF(SHAPE(viewing_space_shape_type), 2),
        SINT(normal_x, 32),
        SINT(normal_y, 32),
        SINT(normal_z, 32),
        UINT(distance, 32)),
    IF(SHAPE(guard_band_present_flag),
        UINT(guard_band_size, 16)),
    IF(NOT(SHAPE(camera_inferred_flag)),
        SINT(viewing_direction_center_x, 32),
        SINT(viewing_direction_center_y, 32),
        SINT(viewing_direction_center_z, 32)),
    SINT(viewing_direction_yaw_range, 32),
    SINT(viewing_direction_pitch_range, 32),
    IF(SHAPE(guard_band_present_flag),
        SINT(guard_band_direction_size, 32)));
#undef SELF

#define SELF struct space_shape
static const struct syntax space_shape_syntax = SYNTAX("space_shape",
    UINT(operation_type, 8, NAMES(operation_names), DEFAULT(0)),
    COUNT(num_primitive_shape, 16),
    BYTE_FLAG(primitive_shape_operation),
    UINT(viewing_space_shape_type, 8, NAMES(shape_names)),
    UINT(distance_scale, 16),
    BYTE_FLAG(camera_inferred_flag),
    BYTE_FLAG(guard_band_present_flag),
    LIST(primitives, num_primitive_shape, "primitive", &primitive_syntax));
#undef SELF

#define SELF struct space_handling
static const struct syntax handling_syntax = SYNTAX("handling",
    UINT(handling_device_class, 8, RANGE(0, 3), DEFAULT(0)),
    UINT(handling_application_class, 8, RANGE(0, 4), DEFAULT(0)),
    UINT(handling_method, 8, RANGE(0, 6), DEFAULT(0)));
#undef SELF

/* The arguments say whether it has shapes, and whether it has handling options. */
#define SELF struct handled_space
static const struct syntax space_syntax = SYNTAX("space",
    UINT(viewing_space_id, 16),
    IF(ARGUMENT(0),
        COUNTED(shapes, num_shape_space, 8, "shape", &space_shape_syntax)),
    IF(ARGUMENT(1),
        COUNTED(options, num_handling_options, 8, "handling", &handling_syntax)));

static const struct syntax declared_space_syntax = SYNTAX("space",
    BYTE_FLAG(static_viewing_space_flag),
    BYTE_FLAG(space_handling_flag),
    BYTE_FLAG(handling_present),
    SAME(&space_syntax, WITH(FIELD(static_viewing_space_flag),
                             BOTH(NOT(FIELD(space_handling_flag)), FIELD(handling_present)))));

static const struct syntax timed_space_syntax = SYNTAX("space",
    SAME(&space_syntax, WITH(COMPUTED(shape_varies), COMPUTED(handling_varies))));
#undef SELF

#define SELF struct handled_spaces
const struct syntax box_vwsp = SYNTAX("tai_viewing_space_box", FULL,
    COUNTED(spaces, num_viewing_space, 8, "space", &space_syntax, WITH(YES, NO)));

const struct syntax box_vshd = SYNTAX("viewing_space_handling_box", FULL,
    COUNTED(spaces, num_viewing_space, 16, "space", &space_syntax, WITH(NO, YES)));

const struct syntax sample_vshd = SYNTAX("viewing_space_sample",
    LIST(spaces, num_viewing_space, "space", &timed_space_syntax, TIMES(FIELD(layout.count))));
#undef SELF

#define SELF struct handled_spaces_entry
const struct syntax entry_vshd = SAMPLE_ENTRY("viewing_space_and_handling_sample_entry",
    COUNTED(spaces, num_viewing_space, 8, "space", &declared_space_syntax));
#undef SELF
