/* What the sender sends to us alone: messages on packet_id 0, and copies of assets' packets. */
#include "common/time/time.h"
#include "receiver/core.h"
#include "receiver/repair/catch_up.h"
#include "signalling/packet.h"

#define LONGEST_ROUND_TRIP MMT_SECOND

static void take_token(mmt_receiver *receiver, struct bytes token)
{
    struct feedback *feedback = &receiver->feedback;
    if (!token.size || bytes_equal(token, (struct bytes){feedback->token, feedback->token_size}))
        return;
    if (!feedback->token_size)
        feedback->round_trip =
            min64(receiver->context.now - feedback->request_sent_at, LONGEST_ROUND_TRIP);
    memcpy(feedback->token, token.data, token.size);
    feedback->token_size = token.size;
    feedback->request_changed = true;
    catch_up_unstarted(receiver);
}

static void take_message(mmt_receiver *receiver, struct bytes bytes)
{
    struct syntax_item message;
    if (!service_read_message(receiver, bytes, &message))
        return;
    const struct address_token *token = SYNTAX_BODY_OF(address_token, &message);
    const struct catch_up_notice *notice = SYNTAX_BODY_OF(catch_up_notice, &message);
    if (token) {
        take_token(receiver, token->token);
    } else if (notice) {
        catch_up_take_notice(receiver, notice);
    } else {
        /* Tables count as if they had come by multicast, so that their next round is no news. */
        struct received_subflow *origin = directory_entry_point(receiver);
        receiver->directory.busy = origin;
        if (origin)
            service_apply_message(origin, &message);
    }
}

static void take_messages(mmt_receiver *receiver, const struct mmtp_packet *packet)
{
    struct feedback *feedback = &receiver->feedback;
    if (packet->sequence_number != feedback->next_reply)
        joiner_reset(&feedback->reply);
    feedback->next_reply = packet->sequence_number + 1;
    playhead_note_packet(&receiver->playhead, packet->timestamp, receiver->context.now);

    struct payload_reader reader;
    enum mmtp_part part;
    bool valid = signalling_payload_open(&reader, &part, packet->payload);
    for (struct bytes message; valid && signalling_payload_next(&reader, &message);)
        if (joiner_add(&feedback->reply, 0, part, &message))
            take_message(receiver, message);
    receiver->context.count.dropped_malformed += !valid || reader.malformed;
}

/* Only a packet that was asked for once tells the round trip (Karn's rule). */
static void note_answer(struct feedback *feedback, const struct gap *gap, mmt_time now)
{
    mmt_time taken = min64(now - gap->asked_at, LONGEST_ROUND_TRIP);
    feedback->asked_again = gap->tries > 1;
    if (gap->tries == 1)
        feedback->round_trip += (taken - feedback->round_trip) / 8;
}

void feedback_take_reply(mmt_receiver *receiver, struct bytes datagram)
{
    struct receiver_context *context = &receiver->context;
    struct mmtp_packet packet;
    if (!sealing_open(receiver, NULL, &datagram))
        return;
    if (mmtp_read(&packet, datagram) != MMTP_VALID) {
        context->count.dropped_not_mmtp++;
        return;
    }
    receiver->feedback.unanswered = 0;
    context->count.bytes += datagram.size;
    context->count.bytes_unicast += datagram.size;
    if (packet.packet_id == MMTP_SIGNALLING_PACKET_ID && packet.type == MMTP_SIGNALLING) {
        take_messages(receiver, &packet);
        return;
    }
    struct received_subflow *subflow = directory_announced(&receiver->directory, packet.packet_id);
    if (!subflow || !subflow->asset.selected) {
        context->count.dropped_not_selected++;
        return;
    }
    uint64_t duplicates = context->count.dropped_duplicate;
    struct gap filled = subflow_input(subflow, &packet, NULL);
    /* A second answer shows that we asked again too soon. Other duplicates show nothing. */
    mmt_time *round_trip = &receiver->feedback.round_trip;
    if (context->count.dropped_duplicate > duplicates && receiver->feedback.asked_again &&
        receiver->feedback.lengthened_at + *round_trip < context->now) {
        *round_trip = min64(*round_trip + *round_trip / 4 + MMT_MILLISECOND, LONGEST_ROUND_TRIP);
        receiver->feedback.lengthened_at = context->now;
        receiver->feedback.asked_again = false;
    }
    if (filled.tries) {
        context->count.packets_repaired++;
        note_answer(&receiver->feedback, &filled, context->now);
    }
}
