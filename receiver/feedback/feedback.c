/* When each kind of feedback goes out. */
#include "receiver/feedback/feedback.h"

#include "common/net/address.h"
#include "common/time/time.h"
#include "receiver/core.h"
#include "receiver/feedback/messages.h"
#include "receiver/repair/catch_up.h"
#include "signalling/message.h"

#define HEARTBEAT        (500 * MMT_MILLISECOND)
#define POSE_INTERVAL    (20 * MMT_MILLISECOND)
#define REQUEST_INTERVAL MMT_MILLISECOND

/* A sender that has not answered for this long is only sent heartbeats. */
#define PERSISTENCE (2 * MMT_SECOND)

enum {
    MOST_DOUBLINGS = 5
};

void feedback_init(struct feedback *feedback, struct receiver_context *context)
{
    *feedback = (struct feedback){.round_trip = 50 * MMT_MILLISECOND, .outgoing.context = context};
    joiner_init(&feedback->reply, context, MAX_MESSAGE_SIZE);
}

void feedback_free(struct feedback *feedback)
{
    joiner_reset(&feedback->reply);
    outgoing_free(&feedback->outgoing);
}

/* An announced wildcard stands for the sender's own address. */
mmt_address feedback_address_of(const mmt_receiver *receiver)
{
    const mmt_receiver_settings *settings = &receiver->context.settings;
    mmt_address address = receiver->service.feedback;
    if (address_is_set(&settings->feedback))
        return settings->feedback;
    if (!address.port || address_is_multicast(&address))
        return (mmt_address){0};
    if (address_is_any(&address)) {
        address = receiver->directory.flows[0].sender;
        address.port = receiver->service.feedback.port;
    }
    return address;
}

mmt_address feedback_destination(const mmt_receiver *receiver)
{
    bool mute = receiver->context.settings.feedback_form == MMT_FEEDBACK_NONE;
    return mute ? (mmt_address){0} : feedback_address_of(receiver);
}

/* How long an answer may take before its request counts as lost. */
static mmt_time patience_of(const struct feedback *feedback)
{
    return feedback->round_trip + feedback->round_trip / 4 + 5 * MMT_MILLISECOND;
}

static bool has_given_up(const mmt_receiver *receiver)
{
    const struct feedback *feedback = &receiver->feedback;
    return feedback->unanswered && receiver->context.now - feedback->silent_since > PERSISTENCE;
}

static bool request_wants_answer(const mmt_receiver *receiver)
{
    const struct feedback *feedback = &receiver->feedback;
    return !feedback->token_size || feedback->awaiting_notice || !receiver->service.complete_tables;
}

static mmt_time request_due(const mmt_receiver *receiver)
{
    const struct feedback *feedback = &receiver->feedback;
    if (feedback->request_changed)
        return feedback->request_sent_at + REQUEST_INTERVAL;
    if (request_wants_answer(receiver) && !has_given_up(receiver))
        return feedback->request_sent_at + 2 * patience_of(feedback);
    return MMT_NEVER;
}

mmt_time feedback_deadline(const mmt_receiver *receiver)
{
    const struct feedback *feedback = &receiver->feedback;
    if (!feedback_destination(receiver).version)
        return feedback->token_size ? 0 : MMT_NEVER;
    mmt_time due = min64(feedback->heartbeat_at, request_due(receiver));
    if (feedback->pose_changed)
        due = min64(due, feedback->pose_sent_at + POSE_INTERVAL);
    if (feedback->token_size)
        due = min64(due, receiver->context.gap_noticed ? 0 : feedback->repair_due);
    return due;
}

/*
 * Loss comes in bursts, and the return path carries too few packets to sit one out. So on a lossy
 * network each request that has to be made again goes in twice as many copies as the last.
 */
static unsigned copies_for(mmt_receiver *receiver, bool again)
{
    struct feedback *feedback = &receiver->feedback;
    if (again && !feedback->unanswered++)
        feedback->silent_since = receiver->context.now;
    if (!receiver->context.count.packets_missed || has_given_up(receiver))
        return 1;
    return 1u << min64(feedback->unanswered, MOST_DOUBLINGS);
}

static void ask_for_repair(mmt_receiver *receiver)
{
    struct feedback *feedback = &receiver->feedback;
    struct repair_wishes wishes;
    repair_collect(receiver, patience_of(feedback), &wishes);
    receiver->context.gap_noticed = false;
    feedback->repair_due = wishes.next_due;
    if (wishes.count)
        send_repair_request(receiver, &wishes, copies_for(receiver, wishes.repeats));
}

int feedback_advance(mmt_receiver *receiver, const mmt_datagrams **runs)
{
    struct feedback *feedback = &receiver->feedback;
    mmt_time now = receiver->context.now;
    *runs = feedback->outgoing.runs;
    if (feedback_deadline(receiver) > now)
        return 0;
    mmt_address destination = feedback_destination(receiver);
    if (!address_is_set(&destination) || has_given_up(receiver))
        feedback->token_size = 0;
    feedback->awaiting_notice = catch_up_review(receiver, patience_of(feedback));
    if (!address_is_set(&destination))
        return 0;

    outgoing_begin(&feedback->outgoing);
    bool heartbeat = now >= feedback->heartbeat_at;
    if (heartbeat)
        feedback->heartbeat_at = now + HEARTBEAT;
    if (receiver->view.looking &&
        (heartbeat || (feedback->pose_changed && now >= feedback->pose_sent_at + POSE_INTERVAL))) {
        feedback->pose_version += feedback->pose_changed;
        send_pose(receiver, heartbeat);
        feedback->pose_sent_at = now;
    }
    feedback->pose_changed &= receiver->view.looking && feedback->pose_sent_at != now;
    if (heartbeat || now >= request_due(receiver)) {
        bool again = !feedback->request_changed && feedback->request_sent_at &&
                     request_wants_answer(receiver);
        send_request(receiver, request_wants_answer(receiver) ? copies_for(receiver, again) : 1);
        feedback->request_changed = false;
        feedback->request_sent_at = now;
    }
    if (feedback->token_size && heartbeat)
        send_report(receiver);
    if (feedback->token_size && (receiver->context.gap_noticed || now >= feedback->repair_due))
        ask_for_repair(receiver);
    return outgoing_finish(&feedback->outgoing, &destination);
}
