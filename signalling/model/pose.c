#include "signalling/model/pose.h"

#include "common/geometry/rotation.h"
#include "common/time/time.h"

#define OMAF_ZERO 32768.0

static struct rotation rotation_of_pose(const mmt_pose *pose)
{
    return rotation_of_orientation(
        (struct orientation){pose->azimuth, pose->elevation, pose->tilt});
}

static void face(mmt_pose *pose, struct orientation orientation)
{
    pose->azimuth = orientation.azimuth;
    pose->elevation = orientation.elevation;
    pose->tilt = orientation.tilt;
}

static int16_t millimetres(double metres)
{
    return (int16_t)lround(fmax(INT16_MIN, fmin(metres * 1000, INT16_MAX)));
}

static void stand_at(mmt_pose *pose, const struct client_position *position)
{
    pose->x = position->position_x / 1000.0;
    pose->y = position->position_y / 1000.0;
    pose->z = position->position_z / 1000.0;
}

void pose_hold_to_limits(mmt_pose *pose, const mmt_description *description)
{
    double *position[] = {&pose->x, &pose->y, &pose->z};
    for (int axis = 0; axis < 3 && description->has_head_limits; axis++)
        *position[axis] =
            fmax(description->head_min[axis], fmin(*position[axis], description->head_max[axis]));
}

static struct client_position position_of(const mmt_pose *pose)
{
    return (struct client_position){millimetres(pose->x), millimetres(pose->y),
                                    millimetres(pose->z)};
}

static struct sphere_rotation turn_of(const mmt_pose *pose, const mmt_description *description)
{
    struct rotation initial = rotation_of_pose(&description->initial_orientation);
    struct orientation turn = orientation_of_rotation(
        rotation_compose(rotation_inverse(initial), rotation_of_pose(pose)));
    return (struct sphere_rotation){wire_of_azimuth(turn.azimuth),
                                    wire_of_elevation(turn.elevation), wire_of_azimuth(turn.tilt)};
}

/* Fills in each table's own part, and returns how many there are. */
static size_t fill_tables(struct interaction_feedback_table *tables, const mmt_pose *pose,
                          const struct scene *scene, const mmt_description *description)
{
    struct interaction_feedback_table *table = tables;
    if (scene->has[PLACED_IN_SPACE]) {
        struct vector look = vector_scale(direction_of(pose->azimuth, pose->elevation), 1 << 30);
        table->table_type = FEEDBACK_VOLUMETRIC;
        table->client_position = position_of(pose);
        table++->client_orientation = (struct client_orientation){
            (int32_t)lround(look.x), (int32_t)lround(look.y), (int32_t)lround(look.z)};
    }
    if (scene->has[PLACED_AT_CAMERA]) {
        table->table_type = FEEDBACK_FREE_VIEW;
        table->clientcam_pos_x = (float)pose->x;
        table->clientcam_pos_y = (float)pose->y;
        table++->clientcam_pos_z = (float)pose->z;
    }
    /* Only the panoramic tables have the field of view and the tilt, so every scene gets them. */
    table->interaction_target = INTERACTION_REGION;
    table->client_region.region_width_angle = (int32_t)wire_of_range(pose->horizontal_fov);
    table++->client_region.region_height_angle = (int32_t)wire_of_range(pose->vertical_fov);
    table->interaction_target = INTERACTION_ROTATION;
    table++->client_rotation.euler = turn_of(pose, description);
    if (description->has_head_limits) {
        table->interaction_target = INTERACTION_POSITION;
        table++->client_position = position_of(pose);
    }
    return (size_t)(table - tables);
}

struct syntax_item message_of_pose(struct pose_message *storage, const struct pose_report *report)
{
    const mmt_description *description = report->description;
    for (size_t i = 0; i < POSE_MAX_TABLES; i++) {
        storage->tables[i] = (struct interaction_feedback_table){
            .timestamp = ntp_short_of_time(report->now),
            .asset_group_flag = description->group >= 0,
            .asset_group_id = (uint8_t)description->group,
            .asset_id = {.scheme = ASSET_ID_TEXT, .id = report->asset_id},
            .three_dof_plus_flag = description->has_head_limits,
            .last_processed_media_timestamp = report->last_processed_media_timestamp,
        };
        storage->items[i] =
            (struct syntax_item){SYNTAX_ITEM(interaction_feedback_table, &storage->tables[i]),
                                 .version = report->version};
    }
    storage->body = (struct interaction_feedback_message){
        .tables = storage->items,
        .table_count = fill_tables(storage->tables, report->pose, report->scene, description)};
    return (struct syntax_item){SYNTAX_ITEM(interaction_feedback_message, &storage->body),
                                .version = report->version};
}

static uint16_t omaf_component(double unit)
{
    return (uint16_t)lround(OMAF_ZERO + unit * (OMAF_ZERO - 1));
}

struct omaf_application_message omaf_of_pose(enum omaf_message_type type, const mmt_pose *pose)
{
    struct vector look = direction_of(pose->azimuth, pose->elevation);
    return (struct omaf_application_message){
        .application_identifier = bytes_of_text(OMAF_APPLICATION_URN),
        .app_message_type = (uint8_t)type,
        .query = {.hmd_hor_fov = wire_of_range(pose->horizontal_fov),
                  .hmd_ver_fov = wire_of_range(pose->vertical_fov)},
        .viewport = {.dirx = omaf_component(look.x),
                     .diry = omaf_component(look.y),
                     .dirz = omaf_component(look.z)},
    };
}

static struct rotation rotation_of_client(const struct client_rotation *wire)
{
    if (wire->rotation_type == CLIENT_ROTATION_EULER)
        return rotation_of_orientation((struct orientation){
            degrees_of_wire(wire->euler.rotation_yaw), degrees_of_wire(wire->euler.rotation_pitch),
            degrees_of_wire(wire->euler.rotation_roll)});
    struct quaternion q = {wire->rotation_x, wire->rotation_y, wire->rotation_z, wire->rotation_w};
    return isfinite(q.x + q.y + q.z + q.w) ? rotation_of_quaternion(q) : ROTATION_IDENTITY;
}

static double opening(int64_t wire, double widest)
{
    return wire > 0 ? fmin(degrees_of_wire(wire), widest) : DEFAULT_FOV;
}

static void apply_panoramic(mmt_pose *pose, const struct interaction_feedback_table *table,
                            const mmt_description *description)
{
    if (table->interaction_target == INTERACTION_REGION) {
        pose->horizontal_fov = opening(table->client_region.region_width_angle, 360);
        pose->vertical_fov = opening(table->client_region.region_height_angle, 180);
    } else if (table->interaction_target == INTERACTION_ROTATION) {
        struct rotation initial = rotation_of_pose(&description->initial_orientation);
        face(pose, orientation_of_rotation(
                       rotation_compose(initial, rotation_of_client(&table->client_rotation))));
    } else if (table->interaction_target == INTERACTION_POSITION && table->three_dof_plus_flag) {
        stand_at(pose, &table->client_position);
        pose_hold_to_limits(pose, description);
    }
}

void pose_apply_table(mmt_pose *pose, const struct interaction_feedback_table *table,
                      const mmt_description *description)
{
    const struct client_orientation *look = &table->client_orientation;
    if (table->table_type == FEEDBACK_PANORAMIC) {
        apply_panoramic(pose, table, description);
    } else if (table->table_type == FEEDBACK_VOLUMETRIC) {
        stand_at(pose, &table->client_position);
        face(pose,
             orientation_of_direction((struct vector){look->dir_x, look->dir_y, look->dir_z}));
    } else if (table->table_type == FEEDBACK_FREE_VIEW &&
               isfinite(table->clientcam_pos_x + table->clientcam_pos_y + table->clientcam_pos_z)) {
        pose->x = table->clientcam_pos_x;
        pose->y = table->clientcam_pos_y;
        pose->z = table->clientcam_pos_z;
    }
}

void pose_apply_omaf(mmt_pose *pose, const struct omaf_application_message *message)
{
    const struct omaf_viewport_feedback *look = &message->viewport;
    if (message->app_message_type == OMAF_SUPPORT_QUERY) {
        pose->horizontal_fov = opening(message->query.hmd_hor_fov, 360);
        pose->vertical_fov = opening(message->query.hmd_ver_fov, 180);
    } else {
        face(pose, orientation_of_direction((struct vector){
                       look->dirx - OMAF_ZERO, look->diry - OMAF_ZERO, look->dirz - OMAF_ZERO}));
    }
}

bool pose_equal(const mmt_pose *a, const mmt_pose *b)
{
    return a->azimuth == b->azimuth && a->elevation == b->elevation && a->tilt == b->tilt &&
           a->x == b->x && a->y == b->y && a->z == b->z && a->horizontal_fov == b->horizontal_fov &&
           a->vertical_fov == b->vertical_fov;
}
