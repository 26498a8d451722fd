/* Reads what viewers send: MMTP signalling packets with whole messages. */
#include "common/net/address.h"
#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "sender/audience/token.h"
#include "sender/core.h"
#include "signalling/model/description.h"
#include "signalling/model/pose.h"
#include "signalling/packet.h"

/* Feedback this much older than the last is from a clock that was set back, and is not late. */
#define LONGEST_OVERTAKING (2 << 16)

#define MOST_CREDIT (16u << 10)

/* One message, and who sent it when. */
struct hearing {
    mmt_sender *sender;
    struct viewer *viewer;
    const struct syntax_item *message;
    uint32_t timestamp; /* of its packet */
    mmt_time now;
};

/* Of the asset that a table names; failing that, of the first 360-degree one. */
static const mmt_description *watched(const mmt_sender *sender, struct bytes id)
{
    const struct announcer *announcer = &sender->announcer;
    const mmt_description *fallback = &plain_description;
    for (size_t i = 0; i < announcer->table.number_of_assets; i++) {
        if (bytes_equal(announcer->table.assets[i].asset_id.id, id))
            return &announcer->descriptions[i];
        if (!fallback->projection)
            fallback = &announcer->descriptions[i];
    }
    return fallback;
}

/* The number of assets if there is none. */
static size_t index_of(const mmt_sender *sender, uint16_t packet_id)
{
    const struct schedule *schedule = &sender->schedule;
    size_t index = (uint16_t)(packet_id - schedule->assets[0]->subflow.packet_id);
    if (index < schedule->asset_count && schedule->assets[index]->subflow.packet_id == packet_id)
        return index;
    for (index = 0; index < schedule->asset_count; index++)
        if (schedule->assets[index]->subflow.packet_id == packet_id)
            break;
    return index;
}

static bool is_newest(struct stamp *newest, uint32_t timestamp)
{
    int32_t age = serial_distance(newest->timestamp, timestamp);
    if (newest->is_set && age > 0 && age < LONGEST_OVERTAKING)
        return false;
    *newest = (struct stamp){true, timestamp};
    return true;
}

static void take_tables(const struct hearing *heard)
{
    const struct interaction_feedback_message *feedback = heard->message->body;
    struct viewer *viewer = heard->viewer;
    for (size_t i = 0; i < feedback->table_count; i++) {
        const struct interaction_feedback_table *table =
            SYNTAX_BODY_OF(interaction_feedback_table, &feedback->tables[i]);
        if (!table || table->message_source || !is_newest(&viewer->pose_stamp, table->timestamp))
            continue;
        viewer->known.has_pose = true;
        pose_apply_table(&viewer->known.pose, table, watched(heard->sender, table->asset_id.id));
    }
}

static void take_omaf(const struct hearing *heard)
{
    const struct omaf_application_message *omaf = heard->message->body;
    struct viewer *viewer = heard->viewer;
    bool query = omaf->app_message_type == OMAF_SUPPORT_QUERY;
    viewer->owed.support_response |= query;
    if (query || is_newest(&viewer->pose_stamp, heard->timestamp)) {
        viewer->known.has_pose |= !query;
        pose_apply_omaf(&viewer->known.pose, omaf);
    }
}

/* Without a good token it is sent one. What needs proof always brings the token again. */
static bool check_token(const struct hearing *heard, struct bytes token)
{
    mmt_sender *sender = heard->sender;
    struct viewer *viewer = heard->viewer;
    if (!token_proves(token, &sender->settings, viewer, heard->now)) {
        viewer->owed.token = true;
        return false;
    }
    if (!viewers_promote(&sender->viewers, viewer)) {
        sender->count.dropped_over_limit++;
        return false;
    }
    memcpy(viewer->token, token.data, sizeof viewer->token);
    return true;
}

static void take_request(const struct hearing *heard)
{
    const struct viewer_request *request = heard->message->body;
    mmt_sender *sender = heard->sender;
    struct viewer *viewer = heard->viewer;
    bool proven = check_token(heard, request->token);
    if ((viewer->known.proven && !proven) || !is_newest(&viewer->request_stamp, heard->timestamp))
        return;

    uint64_t presenting = request->last_processed_media_timestamp;
    struct asset_set needs = {{0}};
    for (size_t i = 0; i < request->number_of_assets; i++) {
        size_t index = index_of(sender, request->assets[i].packet_id);
        if (index == sender->schedule.asset_count || set_has(&needs, index))
            continue;
        set_add(&needs, index);
        if (proven && request->assets[i].catch_up_flag)
            replier_catch_up(sender, viewer, index, &request->assets[i],
                             presenting ? time_of_ntp(presenting) : MMT_NEVER, heard->now);
    }
    viewer->lists_assets = true;
    viewer->guided = request->guided_flag;
    if (proven && request->tables_flag)
        replier_tables(sender, viewer, heard->now);
    demand_set(sender, viewer, &needs);
}

static void take_repair_request(const struct hearing *heard)
{
    const struct repair_request *request = heard->message->body;
    struct viewer *viewer = heard->viewer;
    uint8_t version = heard->message->version;
    if (!check_token(heard, request->token) ||
        (viewer->has_repair_version && version == viewer->repair_version))
        return;
    viewer->has_repair_version = true;
    viewer->repair_version = version;
    for (size_t i = 0; i < request->number_of_ranges; i++) {
        size_t index = index_of(heard->sender, request->ranges[i].packet_id);
        if (index < heard->sender->schedule.asset_count)
            replier_repair(heard->sender, viewer, index, &request->ranges[i], heard->now);
    }
}

static void take_report(const struct hearing *heard)
{
    const struct reception_report *report = heard->message->body;
    mmt_viewer *known = &heard->viewer->known;
    known->packets_received = report->packets_received;
    known->packets_missed = report->packets_missed;
    known->packets_lost = report->packets_lost;
    known->jitter = report->jitter * (MMT_MILLISECOND / 1000);
}

typedef void message_handler(const struct hearing *heard);

static message_handler *handler_of(const struct syntax_item *message)
{
    static const struct {
        const struct syntax *syntax;
        message_handler *take;
    } handlers[] = {
        {&interaction_feedback_message_syntax, take_tables},
        {&viewer_request_syntax, take_request},
        {&repair_request_syntax, take_repair_request},
        {&reception_report_syntax, take_report},
    };
    const struct omaf_application_message *omaf = SYNTAX_BODY_OF(omaf_application_message, message);
    if (omaf && (omaf->app_message_type == OMAF_SUPPORT_QUERY ||
                 omaf->app_message_type == OMAF_VIEWPORT_FEEDBACK))
        return take_omaf;
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        if (message->syntax == handlers[i].syntax)
            return handlers[i].take;
    return NULL;
}

static struct viewer *welcome(mmt_sender *sender, const mmt_datagrams *from)
{
    struct viewer *viewer = viewers_add(&sender->viewers, &from->source);
    if (!viewer)
        return NULL;
    viewer->local = from->destination;
    viewer->local.port = sender->settings.feedback.port;
    viewer->known.pose = watched(sender, (struct bytes){0})->initial_orientation;
    viewer->known.pose.horizontal_fov = viewer->known.pose.vertical_fov = DEFAULT_FOV;
    return viewer;
}

/* A viewer comes into being with its first message that we understand. */
static void take_message(struct hearing *heard, const mmt_datagrams *from, struct bytes bytes)
{
    mmt_sender *sender = heard->sender;
    struct syntax_item message;
    arena_reset(&sender->feedback_arena);
    if (signalling_read(&sender->codes, bytes, &sender->feedback_arena, &message, NULL) < 0 ||
        message.fault) {
        sender->count.dropped_malformed++;
        return;
    }
    message_handler *take = handler_of(&message);
    if (take && !heard->viewer)
        heard->viewer = welcome(sender, from);
    if (!take || !heard->viewer) {
        ++*(take ? &sender->count.dropped_over_limit : &sender->count.dropped_unsupported);
        return;
    }
    sender->count.feedback_messages++;
    viewers_keep_alive(&sender->viewers, heard->viewer, heard->now);
    struct hearing with_message = *heard;
    with_message.message = &message;
    take(&with_message);
}

static void take_packet(struct hearing *heard, const mmt_datagrams *from, struct bytes bytes)
{
    mmt_sender *sender = heard->sender;
    struct mmtp_packet packet;
    struct payload_reader reader;
    enum mmtp_part part;
    if (mmtp_read(&packet, bytes) != MMTP_VALID ||
        !signalling_payload_open(&reader, &part, packet.payload)) {
        sender->count.dropped_malformed++;
        return;
    }
    if (packet.type != MMTP_SIGNALLING || part != PART_WHOLE) {
        sender->count.dropped_unsupported++;
        return;
    }
    heard->timestamp = packet.timestamp;
    for (struct bytes message; signalling_payload_next(&reader, &message);)
        take_message(heard, from, message_without_prefix(&sender->codes, message));
    sender->count.dropped_malformed += reader.malformed;
}

static void take_datagram(mmt_sender *sender, const mmt_datagrams *from, struct bytes datagram,
                          mmt_time now)
{
    struct hearing heard = {
        .sender = sender, .viewer = viewers_find(&sender->viewers, &from->source), .now = now};
    bool is_new = !heard.viewer;
    mmt_viewer before = is_new ? (mmt_viewer){0} : heard.viewer->known;
    struct pass *pass = is_new ? NULL : heard.viewer->pass;
    struct bytes packet = datagram;
    if (!gate_open(sender, &pass, &packet))
        return;
    take_packet(&heard, from, packet);

    struct viewer *viewer = heard.viewer;
    if (!viewer) {
        pass_free(pass);
        return;
    }
    viewer->pass = pass;
    bool moved = viewer->known.has_pose &&
                 !(before.has_pose && pose_equal(&before.pose, &viewer->known.pose));
    if (moved || viewer->scene_generation != sender->demand.generation)
        demand_follow_pose(sender, viewer);
    viewer->scene_generation = sender->demand.generation;
    viewer->credit = (uint64_t)min64((int64_t)(viewer->credit + datagram.size), MOST_CREDIT);
    replier_wake(&sender->replier, viewer);
    if (is_new || moved)
        viewers_report(&sender->viewers, viewer, is_new ? MMT_VIEWER_ARRIVED : MMT_VIEWER_MOVED);
}

void mmt_sender_input(mmt_sender *sender, const mmt_datagrams *datagrams, mmt_time now)
{
    if (!sender || !datagrams || (!datagrams->data && datagrams->size))
        return;
    now = sender_set_time(sender, now);
    bool listening = sender->state == SENDER_ON_AIR || sender->state == SENDER_SIGNING_OFF;
    bool can_answer = datagrams->source.port && !address_is_multicast(&datagrams->source);
    struct bytes datagram;
    for (size_t at = 0; next_datagram(datagrams, &at, &datagram);) {
        if (listening && can_answer)
            take_datagram(sender, datagrams, datagram, now);
        else
            sender->count.dropped_unsupported++;
    }
}
