#include "receiver/feedback.h"

#include <math.h>

#include "common/error/error.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "receiver/core.h"
#include "signalling/model/description.h"
#include "signalling/model/pose.h"
#include "signalling/packet.h"

#define HEARTBEAT         (500 * MMT_MILLISECOND)
#define SHORTEST_INTERVAL (20 * MMT_MILLISECOND)

int mmt_receiver_set_pose(mmt_receiver *receiver, const mmt_pose *given, mmt_error *error)
{
    mmt_pose pose = *given;
    if (!isfinite(pose.azimuth + pose.tilt + pose.x + pose.y + pose.z) ||
        !(fabs(pose.elevation) <= 90))
        return fail_with(error, MMT_ERR_ARGUMENT, "a pose is finite, with an elevation within 90");
    if (!(pose.horizontal_fov >= 0 && pose.horizontal_fov <= 360 && pose.vertical_fov >= 0 &&
          pose.vertical_fov <= 180))
        return fail_with(error, MMT_ERR_ARGUMENT, "a field of view is at most 360 by 180 degrees");
    pose.horizontal_fov = pose.horizontal_fov > 0 ? pose.horizontal_fov : DEFAULT_FOV;
    pose.vertical_fov = pose.vertical_fov > 0 ? pose.vertical_fov : DEFAULT_FOV;

    struct feedback *feedback = &receiver->feedback;
    feedback->changed |= !feedback->has_pose || !pose_equal(&pose, &feedback->pose);
    feedback->has_pose = true;
    feedback->pose = pose;
    return MMT_OK;
}

/* Not set if there is none. An announced wildcard stands for the sender's own address. */
static mmt_address destination_of(const mmt_receiver *receiver)
{
    if (address_is_set(&receiver->context.settings.feedback))
        return receiver->context.settings.feedback;
    mmt_address address = receiver->service.feedback;
    if (!address.port || address_is_multicast(&address))
        return (mmt_address){0};
    if (address_is_any(&address)) {
        address = receiver->directory.flows[0].sender;
        address.port = receiver->service.feedback.port;
    }
    return address;
}

mmt_time feedback_deadline(const mmt_receiver *receiver)
{
    const struct feedback *feedback = &receiver->feedback;
    if (!feedback->has_pose || !destination_of(receiver).version)
        return MMT_NEVER;
    return feedback->sent_at + (feedback->changed ? SHORTEST_INTERVAL : HEARTBEAT);
}

/* The first 360-degree asset, or failing that the first of any kind. */
static const mmt_asset *watched_asset(const mmt_receiver *receiver)
{
    static const mmt_asset none = {.description = &plain_description};
    const mmt_asset *watched = &none;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS && !watched->description->projection; i++) {
        const mmt_asset *asset = mmt_receiver_asset(receiver, i);
        if (asset && asset->announced && (watched == &none || asset->description->projection))
            watched = asset;
    }
    return watched;
}

static int write_pose(mmt_receiver *receiver)
{
    struct feedback *feedback = &receiver->feedback;
    const mmt_asset *asset = watched_asset(receiver);
    struct interaction_feedback_table tables[POSE_MAX_TABLES] = {{
        .timestamp = ntp_short_of_time(receiver->context.now),
        .asset_id = {.scheme = ASSET_ID_TEXT, .id = {asset->id, asset->id_size}},
    }};
    struct syntax_item items[POSE_MAX_TABLES];
    struct interaction_feedback_message body = {
        .tables = items,
        .table_count = tables_of_pose(tables, &feedback->pose, asset->description)};
    for (size_t i = 0; i < body.table_count; i++)
        items[i] = (struct syntax_item){SYNTAX_ITEM(interaction_feedback_table, &tables[i]),
                                        .version = feedback->version};
    struct syntax_item message = {SYNTAX_ITEM(interaction_feedback_message, &body),
                                  .version = feedback->version};
    buffer_clear(&feedback->packet);
    return signalling_write_packet(&receiver->context.codes, &message, feedback->sequence_number++,
                                   receiver->context.now, &feedback->packet, NULL);
}

int feedback_advance(mmt_receiver *receiver, const mmt_datagrams **runs)
{
    struct feedback *feedback = &receiver->feedback;
    *runs = &feedback->run;
    if (feedback_deadline(receiver) > receiver->context.now)
        return 0;
    feedback->version += feedback->changed;
    feedback->changed = false;
    feedback->sent_at = receiver->context.now;
    if (write_pose(receiver) < 0)
        return 0;
    receiver->context.count.feedback_sent++;
    feedback->run = (mmt_datagrams){.destination = destination_of(receiver),
                                    .data = feedback->packet.data,
                                    .size = feedback->packet.size,
                                    .segment_size = feedback->packet.size};
    return 1;
}

void feedback_free(struct feedback *feedback)
{
    buffer_free(&feedback->packet);
}
