#include "receiver/packets/sealing.h"

#include "common/error/error.h"
#include "receiver/core.h"
#include "receiver/outlook.h"

/* Refusals are worth a warning only while nothing opens: forged packets alone do no harm. */
#define LOCKED_OUT_TIME  MMT_SECOND
#define WARNING_INTERVAL (10 * MMT_SECOND)

int sealing_init(mmt_receiver *receiver, mmt_error *error)
{
    struct sealing *sealing = &receiver->sealing;
    mmt_receiver_settings *settings = &receiver->context.settings;
    bool seals = settings->feedback_form != MMT_FEEDBACK_NONE;
    int status =
        keyring_init(&sealing->ring, settings->keys, settings->key_count, settings->random, error);
    if (status >= 0 && seals)
        status = keyring_check_seed(&sealing->ring, error);
    settings->keys = NULL;
    struct stream_name drawn = {0};
    if (status >= 0 && settings->key_count && !keyring_draw(&sealing->ring, &drawn))
        return fail_memory(error);
    opener_init(&sealing->replies, SEAL_REPLY, load32(drawn.value));
    return status;
}

void sealing_free(struct sealing *sealing)
{
    sealer_free(&sealing->feedback);
    opener_free(&sealing->replies);
    keyring_free(&sealing->ring);
}

int mmt_receiver_set_keys(mmt_receiver *receiver, const mmt_key *keys, size_t count,
                          mmt_error *error)
{
    if (!receiver)
        return fail_null(error);
    return keyring_replace(&receiver->sealing.ring, keys, count, error);
}

struct keyring *receiver_keyring(mmt_receiver *receiver)
{
    return &receiver->sealing.ring;
}

void sealing_count(mmt_receiver *receiver, enum open_result result)
{
    struct sealing *sealing = &receiver->sealing;
    struct receiver_context *context = &receiver->context;
#define X(refusal, counter, text) context->count.counter += result == (refusal);
    OPEN_REFUSALS(X)
#undef X
    if (!sealing->opened_at)
        sealing->opened_at = context->now;
    if (context->now - sealing->opened_at < LOCKED_OUT_TIME ||
        (sealing->warned_at && context->now - sealing->warned_at < WARNING_INTERVAL))
        return;
    sealing->warned_at = context->now;
    raise_event(context, (mmt_event){.type = MMT_EVENT_WARNING, .text = open_result_text(result)});
}

static const struct stream_name *main_stream(const mmt_receiver *receiver)
{
    return &receiver->directory.flows[0].opener.current.name;
}

/* The main flow is path 0. Another bears the packet_id of an asset that the tables put there. */
static struct opener *opener_of(mmt_receiver *receiver, struct received_flow *flow, uint32_t path)
{
    if (!flow)
        return &receiver->sealing.replies;
    struct opener *opener = &flow->opener;
    if (flow == receiver->directory.flows) {
        opener->direction = SEAL_GROUP;
    } else if (path != opener->path && path && path <= UINT16_MAX) {
        const struct received_subflow *named =
            directory_subflow(&receiver->directory, flow, (uint16_t)path);
        if (named && named->asset.announced) {
            opener->direction = SEAL_GROUP;
            opener->path = path;
        }
    }
    return opener;
}

bool sealing_open(mmt_receiver *receiver, struct received_flow *flow, struct bytes *datagram)
{
    struct sealing *sealing = &receiver->sealing;
    struct seal_header header;
    enum open_result result;
    if (!seal_header_read(&header, *datagram))
        result = sealing->ring.count ? OPEN_UNPROTECTED : OPENED;
    else if (header.name.run_start < main_stream(receiver)->run_start)
        result = OPEN_EARLIER_RUN;
    else
        result = opener_open(opener_of(receiver, flow, header.name.path), &sealing->ring, &header,
                             datagram);
    if (result == OPENED)
        sealing->opened_at = receiver->context.now;
    else
        sealing_count(receiver, result);
    return result == OPENED;
}

enum open_result sealing_try(mmt_receiver *receiver, struct bytes datagram)
{
    struct keyring *ring = &receiver->sealing.ring;
    struct seal_header header;
    if (!seal_header_read(&header, datagram))
        return ring->count ? OPEN_UNPROTECTED : OPENED;
    /* A tile group is tried on its own path, so that a wrong key is named as such there too. */
    struct opener opener;
    opener_init(&opener, SEAL_GROUP, header.name.path);
    enum open_result result = opener_open(&opener, ring, &header, &datagram);
    opener_free(&opener);
    return result == OPENED && header.name.path ? OPEN_OTHER_PATH : result;
}

const struct ring_key *sealing_key(const mmt_receiver *receiver)
{
    const struct keyring *ring = &receiver->sealing.ring;
    const struct ring_key *key = keyring_find(ring, main_stream(receiver)->key_id);
    return key || !ring->count ? key : keyring_last(ring);
}

void sealing_put_feedback(mmt_receiver *receiver, struct buffer *output, struct bytes packet)
{
    struct sealing *sealing = &receiver->sealing;
    if (!sealing->feedback.session.name.direction)
        sealer_init(&sealing->feedback, SEAL_FEEDBACK, sealing->replies.path,
                    receiver->context.now);
    sealer_put(&sealing->feedback, &sealing->ring, sealing_key(receiver), output, packet);
}
