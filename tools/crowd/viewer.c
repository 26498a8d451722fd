#include "common/loop/driver.h"
#include "common/mmtp/payload.h"
#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "signalling/model/pose.h"
#include "signalling/model/selection.h"
#include "signalling/packet.h"
#include "tools/crowd/crowd.h"

#define HEARTBEAT MMT_SECOND

static void take_reply(struct simulated_viewer *viewer, struct bytes datagram)
{
    struct crowd *crowd = viewer->crowd;
    crowd->replies++;
    crowd->bytes_received += datagram.size;
    struct seal_header header;
    if (seal_header_read(&header, datagram) &&
        opener_open(&viewer->opener, receiver_keyring(crowd->reception.receiver), &header,
                    &datagram) != OPENED)
        return;
    struct mmtp_packet packet;
    struct payload_reader reader;
    enum mmtp_part part;
    struct bytes bytes;
    struct syntax_item message;
    arena_reset(&crowd->arena);
    if (mmtp_read(&packet, datagram) != MMTP_VALID || packet.type != MMTP_SIGNALLING ||
        !signalling_payload_open(&reader, &part, packet.payload) ||
        !signalling_payload_next(&reader, &bytes) ||
        signalling_read(&crowd->codes, bytes, &crowd->arena, &message, NULL) < 0)
        return;
    const struct address_token *token = SYNTAX_BODY_OF(address_token, &message);
    if (!token || token->token.size != sizeof viewer->token)
        return;
    memcpy(viewer->token, token->token.data, sizeof viewer->token);
    crowd->proven += !viewer->has_token;
    viewer->has_token = true;
    viewer->requested_at = 0;
}

static void on_readable(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct simulated_viewer *viewer = opaque;
    const mmt_datagrams *runs;
    bool more;
    int count = udp_receive(viewer->socket, viewer->crowd->batch, &runs, &more, NULL);
    struct bytes datagram;
    for (int i = 0; i < count; i++)
        for (size_t at = 0; next_datagram(&runs[i], &at, &datagram);)
            take_reply(viewer, datagram);
}

int viewer_open(struct simulated_viewer *viewer, const mmt_address *feedback, mmt_error *error)
{
    uint32_t path;
    int status = fill_random((uint8_t *)&path, sizeof path, error);
    if (status < 0)
        return status;
    sealer_init(&viewer->sealer, SEAL_FEEDBACK, path,
                mmt_driver_now(viewer->crowd->reception.driver));
    opener_init(&viewer->opener, SEAL_REPLY, path);
    status = udp_open_sending(&viewer->socket, feedback, &(struct udp_options){.no_offload = true},
                              error);
    if (status < 0)
        return status;
    viewer->readable = event_new(viewer->crowd->reception.loop.base, udp_descriptor(viewer->socket),
                                 EV_READ | EV_PERSIST, on_readable, viewer);
    return viewer->readable && event_add(viewer->readable, NULL) == 0 ? MMT_OK : fail_memory(error);
}

void viewer_close(struct simulated_viewer *viewer)
{
    if (viewer->readable)
        event_free(viewer->readable);
    udp_close(viewer->socket);
    sealer_free(&viewer->sealer);
    opener_free(&viewer->opener);
}

static void send_message(struct simulated_viewer *viewer, const struct syntax_item *message,
                         const struct outlook *outlook, mmt_time now)
{
    struct crowd *crowd = viewer->crowd;
    struct buffer *packet = &crowd->packet;
    buffer_clear(packet);
    if (signalling_write_packet(&crowd->codes, message, viewer->sequence_number++, now, packet,
                                NULL) < 0)
        return;
    buffer_clear(&crowd->datagram);
    sealer_put(&viewer->sealer, receiver_keyring(crowd->reception.receiver), outlook->key,
               &crowd->datagram, buffer_bytes(packet));
    packet = &crowd->datagram;
    mmt_datagrams run = {.destination = outlook->feedback,
                         .data = packet->data,
                         .size = packet->size,
                         .segment_size = packet->size};
    if (packet->failed || udp_send(viewer->socket, &run, 1, NULL) < 0)
        return;
    crowd->packets_sent++;
    crowd->bytes_sent += packet->size;
}

static void send_request(struct simulated_viewer *viewer, const struct outlook *outlook,
                         mmt_time now)
{
    struct wanted_asset assets[MMT_MAX_ASSETS];
    struct viewer_request body = request_with_token(
        (struct bytes){viewer->token, viewer->has_token ? sizeof viewer->token : 0});
    body.assets = assets;
    for (size_t i = 0; i < outlook->scene->count; i++)
        if (set_has(&viewer->needs, i))
            assets[body.number_of_assets++] =
                (struct wanted_asset){.packet_id = outlook->packet_ids[i]};
    send_message(viewer, &(struct syntax_item){SYNTAX_ITEM(viewer_request, &body)}, outlook, now);
    viewer->requested_at = now;
}

void viewer_take_turn(struct simulated_viewer *viewer, const struct outlook *outlook, mmt_time now)
{
    struct crowd *crowd = viewer->crowd;
    mmt_pose pose = crowd->options.viewport.pose;
    mmt_time time = now - crowd->started_at + viewer->head_start;
    trace_pose(viewer->trace, time % max64(trace_length(viewer->trace) + MMT_MILLISECOND, 1),
               &pose);
    const mmt_asset *asset = outlook->main_asset;
    pose_hold_to_limits(&pose, asset->description);

    struct pose_report report = {.pose = &pose,
                                 .scene = outlook->scene,
                                 .asset_id = {asset->id, asset->id_size},
                                 .description = asset->description,
                                 .now = now,
                                 .version = (uint8_t)viewer->sequence_number};
    struct pose_message storage;
    struct syntax_item message = message_of_pose(&storage, &report);
    send_message(viewer, &message, outlook, now);

    struct selection_rules rules = {crowd->options.receiver.margin, 0};
    struct asset_set needs = scene_select(outlook->scene, &pose, &rules, &viewer->needs);
    bool changed = !set_equal(&needs, &viewer->needs);
    viewer->needs = needs;
    for (size_t i = 0; i < outlook->scene->count; i++)
        crowd->assets_needed += set_has(&needs, i);
    if (!crowd->options.plain && (changed || now - viewer->requested_at >= HEARTBEAT))
        send_request(viewer, outlook, now);
}
