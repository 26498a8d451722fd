/* Reads what viewers send: MMTP signalling packets with whole messages. */
#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "sender/core.h"
#include "signalling/model/description.h"
#include "signalling/model/pose.h"
#include "signalling/packet.h"

/* A table this much older than the last is from a viewer whose clock was set back, not a late one.
 */
#define LONGEST_OVERTAKING (2 << 16)

/* Of the asset that the table names; failing that, of the first 360-degree one. */
static const mmt_description *watched(const mmt_sender *sender, const struct asset_id *id)
{
    const struct announcer *announcer = &sender->announcer;
    const mmt_description *fallback = &plain_description;
    for (size_t i = 0; i < announcer->table.number_of_assets; i++) {
        if (bytes_equal(announcer->table.assets[i].asset_id.id, id->id))
            return &announcer->descriptions[i];
        if (!fallback->projection)
            fallback = &announcer->descriptions[i];
    }
    return fallback;
}

static void take_table(const mmt_sender *sender, struct viewer *viewer,
                       const struct interaction_feedback_table *table)
{
    int32_t age = serial_distance(viewer->timestamp, table->timestamp);
    if (table->message_source || (viewer->has_timestamp && age > 0 && age < LONGEST_OVERTAKING))
        return;
    viewer->has_timestamp = true;
    viewer->timestamp = table->timestamp;
    pose_apply_table(&viewer->known.pose, table, watched(sender, &table->asset_id));
}

/* Returns the counter that it falls under. */
static uint64_t *take_message(mmt_sender *sender, const mmt_address *source, struct bytes bytes,
                              mmt_time now)
{
    struct syntax_item message;
    arena_reset(&sender->feedback_arena);
    if (signalling_read(&sender->codes, bytes, &sender->feedback_arena, &message, NULL) < 0 ||
        message.fault)
        return &sender->count.dropped_malformed;
    const struct interaction_feedback_message *feedback =
        SYNTAX_BODY_OF(interaction_feedback_message, &message);
    if (!feedback)
        return &sender->count.dropped_unsupported;

    bool is_new;
    struct viewer *viewer = viewers_hear(&sender->viewers, source, now, &is_new);
    if (!viewer)
        return &sender->count.dropped_over_limit;
    if (is_new) {
        viewer->known.pose = watched(sender, &(struct asset_id){0})->initial_orientation;
        viewer->known.pose.horizontal_fov = viewer->known.pose.vertical_fov = DEFAULT_FOV;
    }
    mmt_pose before = viewer->known.pose;
    for (size_t i = 0; i < feedback->table_count; i++) {
        const struct interaction_feedback_table *table =
            SYNTAX_BODY_OF(interaction_feedback_table, &feedback->tables[i]);
        if (table)
            take_table(sender, viewer, table);
    }
    if (is_new || !pose_equal(&before, &viewer->known.pose))
        viewers_report(&sender->viewers, viewer, is_new ? MMT_VIEWER_ARRIVED : MMT_VIEWER_MOVED);
    return &sender->count.feedback_messages;
}

static void take_datagram(mmt_sender *sender, const mmt_address *source, struct bytes datagram,
                          mmt_time now)
{
    struct mmtp_packet packet;
    struct payload_reader reader;
    enum mmtp_part part;
    if (mmtp_read(&packet, datagram) != MMTP_VALID ||
        !signalling_payload_open(&reader, &part, packet.payload)) {
        sender->count.dropped_malformed++;
        return;
    }
    if (packet.type != MMTP_SIGNALLING || part != PART_WHOLE) {
        sender->count.dropped_unsupported++;
        return;
    }
    for (struct bytes message; signalling_payload_next(&reader, &message);)
        ++*take_message(sender, source, message_without_prefix(&sender->codes, message), now);
    sender->count.dropped_malformed += reader.malformed;
}

void mmt_sender_input(mmt_sender *sender, const mmt_datagrams *datagrams, mmt_time now)
{
    struct bytes datagram;
    for (size_t at = 0; next_datagram(datagrams, &at, &datagram);)
        take_datagram(sender, &datagrams->source, datagram, now);
}
