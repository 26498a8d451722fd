#include "common/boxes/viewpoints.h"

#include "common/boxes/describe.h"
#include "common/syntax/binary.h"

static const struct dynamic_viewpoint_entry *entry_of(const struct syntax_frame *frame)
{
    return ((const struct sample_layout *)frame->value)->entry;
}

static uint64_t gps_varies(const struct syntax_frame *frame)
{
    return entry_of(frame)->dynamic_vwpt_gps_flag;
}

static uint64_t geomagnetic_varies(const struct syntax_frame *frame)
{
    return entry_of(frame)->dynamic_vwpt_geomagnetic_info_flag;
}

static uint64_t rotation_varies(const struct syntax_frame *frame)
{
    return entry_of(frame)->dynamic_gcs_rotation_flag;
}

static uint64_t switching_varies(const struct syntax_frame *frame)
{
    return entry_of(frame)->dynamic_vwpt_switch_flag;
}

static uint64_t group_varies(const struct syntax_frame *frame)
{
    return entry_of(frame)->dynamic_vwpt_group_flag;
}

static uint64_t tai_rotation_varies(const struct syntax_frame *frame)
{
    const struct sample_layout *layout = frame->value;
    return ((const struct tai_dynamic_viewpoint_entry *)layout->entry)->dynamic_gcs_rotation_flag;
}

/* clang-format off */

#define SELF struct viewpoint_entity_group
const struct syntax group_vipo = ENTITY_GROUP("viewpoint_entity_group_box",
    UINT(viewpoint_id, 32),
    STRING(viewpoint_label),
    INLINE(info, &viewpoint_info_syntax));
#undef SELF

#define SELF struct viewpoint_track_group
const struct syntax group_vwpt = SYNTAX("viewpoint_group_box", FULL,
    UINT(track_group_id, 32),
    INLINE(info, &tai_viewpoint_info_syntax, WITH(YES)),
    STRING(viewpoint_label),
    UINT(viewpoint_id, 16),
    UINT(viewpoint_type, 8, DEFAULT(0)));
#undef SELF

#define SELF struct tai_viewpoint_info
const struct syntax box_vpip = SYNTAX("viewpoint_info_property", FULL,
    SAME(&tai_viewpoint_info_syntax, WITH(YES)));
#undef SELF

#define SELF struct viewpoint_item
static const struct syntax viewpoint_item_syntax = SYNTAX("viewpoint_item",
    UINT(viewpoint_id, 16),
    FLAG(initial_viewpoint_flag),
    FLAG(transition_orientation_type),
    FLAG(neighbor_viewpoint_flag),
    RESERVED_ZEROS(5),
    IF(FIELD(neighbor_viewpoint_flag),
        COUNTED_NUMBERS(neighbor_vp_id, num_neighbor_vp, 8, 16)),
    STRING(viewpoint_label));
#undef SELF

#define SELF struct viewpoint_item_association
const struct syntax group_vpia = ENTITY_GROUP("viewpoint_item_association_box",
    LIST(viewpoints, viewpoint_count, "viewpoint", &viewpoint_item_syntax, EACH_ENTITY));
#undef SELF

#define SELF struct dynamic_viewpoint_entry
static const struct syntax dyvp_fields = SYNTAX("dynamic_viewpoint",
    FLAG(vwpt_pos_flag),
    FLAG(dynamic_gcs_rotation_flag),
    FLAG(dynamic_vwpt_group_flag),
    FLAG(dynamic_vwpt_gps_flag),
    FLAG(dynamic_vwpt_geomagnetic_info_flag),
    FLAG(dynamic_vwpt_switch_flag),
    RESERVED_ZEROS(2),
    IF(FIELD(vwpt_pos_flag),
        INLINE(info.position, &viewpoint_position_syntax)),
    IF(NOT(FIELD(dynamic_gcs_rotation_flag)),
        INLINE(info.rotation, &viewpoint_rotation_syntax)),
    IF(NOT(FIELD(dynamic_vwpt_gps_flag)),
        INLINE(info.gps, &viewpoint_gps_syntax)),
    IF(NOT(FIELD(dynamic_vwpt_geomagnetic_info_flag)),
        INLINE(info.geomagnetic, &viewpoint_geomagnetic_syntax)),
    IF(NOT(FIELD(dynamic_vwpt_switch_flag)),
        INLINE(info.switching, &viewpoint_switches_syntax)));

const struct syntax entry_dyvp = SAMPLE_ENTRY("dynamic_viewpoint_sample_entry",
    SAME(&dyvp_fields));
#undef SELF

#define SELF struct dynamic_viewpoint_sample
const struct syntax sample_dyvp = SYNTAX("dynamic_viewpoint_sample",
    INLINE(info.position, &viewpoint_position_syntax),
    IF(COMPUTED(gps_varies),
        INLINE(info.gps, &viewpoint_gps_syntax)),
    IF(COMPUTED(geomagnetic_varies),
        INLINE(info.geomagnetic, &viewpoint_geomagnetic_syntax)),
    IF(COMPUTED(rotation_varies),
        INLINE(info.rotation, &viewpoint_rotation_syntax)),
    IF(COMPUTED(switching_varies),
        INLINE(info.switching, &viewpoint_switches_syntax)),
    IF(COMPUTED(group_varies),
        FLAG(vwpt_group_flag),
        RESERVED_ZEROS(7),
        IF(FIELD(vwpt_group_flag),
            INLINE(info.group, &viewpoint_group_syntax))));
#undef SELF

#define SELF struct tai_dynamic_viewpoint_entry
static const struct syntax tai_dyvp_fields = SYNTAX("dynamic_viewpoint",
    INLINE(place, &tai_viewpoint_place_syntax),
    UINT(viewpoint_id, 16),
    STRING(viewpoint_label),
    UINT(viewpoint_type, 8, DEFAULT(0)),
    FLAG(dynamic_gcs_rotation_flag),
    RESERVED_ZEROS(7),
    IF(NOT(FIELD(dynamic_gcs_rotation_flag)),
        INLINE(rotation, &typed_rotation_syntax)));

const struct syntax entry_tai_dyvp = SAMPLE_ENTRY("tai_dynamic_viewpoint_sample_entry",
    SAME(&tai_dyvp_fields));
#undef SELF

#define SELF struct tai_dynamic_viewpoint_sample
const struct syntax sample_tai_dyvp = SYNTAX("tai_dynamic_viewpoint_sample",
    INLINE(info, &tai_viewpoint_info_syntax, WITH(COMPUTED(tai_rotation_varies))));
#undef SELF

#define SELF struct initial_viewpoint_entry
const struct syntax entry_invp = SAMPLE_ENTRY("initial_viewpoint_sample_entry",
    UINT_AS("id_of_initial_viewpoint", viewpoint_id, 32));

const struct syntax entry_tai_invp = SAMPLE_ENTRY("tai_initial_viewpoint_sample_entry",
    UINT_AS("initial_viewpoint_id", viewpoint_id, 16));
#undef SELF

#define SELF struct initial_viewpoint_sample
const struct syntax sample_invp = SYNTAX("initial_viewpoint_sample",
    UINT_AS("id_of_initial_viewpoint", viewpoint_id, 32));

const struct syntax sample_tai_invp = SYNTAX("tai_initial_viewpoint_sample",
    UINT_AS("initial_viewpoint_id", viewpoint_id, 16));
#undef SELF

#define SELF struct labelled_object
static const struct syntax labelled_object_syntax = SYNTAX("labelled_object",
    UINT(object_id, 8),
    STRING(object_label));
#undef SELF

#define SELF struct object_centre_entry
const struct syntax entry_ocpc = SAMPLE_ENTRY("ocpc_sample_entry",
    NESTED(config, &box_family),
    UINT(num_viewpoint_sets, 31),
    FLAG(last_byte_sent),
    COUNTED(objects, num_object_ids, 8, "object", &labelled_object_syntax));
#undef SELF

/* The argument of these three is last_byte_sent. */
#define SELF struct object_centre
static const struct syntax object_centre_syntax = SYNTAX("object_centre",
    INLINE(sphere_region, SPHERE_REGION(NO, ARGUMENT(0))),
    UINT(object_id, 8));
#undef SELF

#define SELF struct object_centres
static const struct syntax object_centres_syntax = SYNTAX("object_centres",
    LIST(centres, centre_count, "centre", &object_centre_syntax, WITH(ARGUMENT(0)),
         TIMES(OUTER(struct viewpoint_set, num_viewpoints_in_this_set))));
#undef SELF

#define SELF struct viewpoint_set
static const struct syntax viewpoint_set_syntax = SYNTAX("viewpoint_set",
    COUNT(num_viewpoints_in_this_set, 8, RANGE(1, 255)),
    NUMBERS(viewpoint_id, num_viewpoints_in_this_set, 32),
    COUNTED(points, num_corresp_object_centre_points_in_this_set, 16, "point",
            &object_centres_syntax, WITH(ARGUMENT(0))));
#undef SELF

#define SELF struct object_centre_sample
const struct syntax sample_ocpc = SYNTAX("ocpc_sample",
    LIST(sets, set_count, "set", &viewpoint_set_syntax, TIMES(FIELD(layout.count)),
         WITH(FIELD(layout.last_byte_sent))));
#undef SELF

/* clang-format on */

enum {
    SAMPLE_ENTRY_FIELDS = 8
};

static bool fits(struct bytes body, const struct syntax *fields, void *value)
{
    struct cursor input = cursor_over(body);
    struct arena arena = {0};
    cursor_skip(&input, SAMPLE_ENTRY_FIELDS);
    int status = syntax_read(NULL, fields, &input, &arena, value, NULL);
    arena_free(&arena);
    return status == MMT_OK && boxes_fill(cursor_rest(&input), 0);
}

/* If both layouts fill the entry, T/AI's reserved bits decide. */
bool is_tai_dyvp(struct bytes body)
{
    struct tai_dynamic_viewpoint_entry tai = {0};
    struct dynamic_viewpoint_entry omaf = {0};
    return fits(body, &tai_dyvp_fields, &tai) &&
           (!fits(body, &dyvp_fields, &omaf) || !(tai.place.odd_bits | tai.odd_bits));
}

bool is_tai_invp(struct bytes body)
{
    return boxes_fill(body, SAMPLE_ENTRY_FIELDS + 2);
}
