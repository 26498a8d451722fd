#include "sender/packets/protection.h"

#include "common/error/error.h"
#include "common/time/time.h"
#include "sender/core.h"

static bool has_fec(const mmt_sender_settings *settings)
{
    return settings->fec > 0;
}

static size_t seal_overhead(const mmt_sender_settings *settings)
{
    return settings->key_count ? SEAL_OVERHEAD : 0;
}

size_t protection_overhead(const mmt_sender_settings *settings)
{
    return seal_overhead(settings) + (has_fec(settings) ? FEC_TRAILER_SIZE : 0);
}

size_t protection_margin(const mmt_sender_settings *settings)
{
    size_t repair = mmtp_header_size(settings->mmtp_version) + FEC_REPAIR_OVERHEAD;
    return seal_overhead(settings) + (has_fec(settings) ? repair : 0);
}

int protection_init(mmt_sender *sender, mmt_error *error)
{
    struct protection *protection = &sender->protection;
    mmt_sender_settings *settings = &sender->settings;
    protection->repair_due = MMT_NEVER;
    sender->burst.overhead = protection_overhead(settings);
    sender->burst.lead = settings->key_count ? SEAL_HEADER_SIZE : 0;
    if (!(settings->fec >= 0 && settings->fec <= 1))
        return fail_with(error, MMT_ERR_ARGUMENT, "the share of FEC is from 0 to 1");
    if (settings->fec_window < MMT_MILLISECOND || settings->fec_window > 10 * MMT_SECOND)
        return fail_with(error, MMT_ERR_ARGUMENT, "the FEC window is from 1 ms to 10 s");
    int status = keyring_init(&protection->ring, settings->keys, settings->key_count,
                              settings->random, error);
    settings->keys = NULL;
    if (status >= 0)
        status = keyring_check_seed(&protection->ring, error);
    if (status < 0 || !has_fec(settings))
        return status;
    return fec_scheme_init(&protection->scheme, settings->fec, settings->fec_window, settings->mtu,
                           error);
}

struct protected_flow *protected_flow_of(mmt_sender *sender, const struct flow *flow)
{
    return &sender->protection.flows[flow - sender->flows];
}

/* 0 for the main flow, else the packet_id of its first asset, which receivers can check. */
static uint32_t path_of(const mmt_sender *sender, const struct flow *flow)
{
    const struct schedule *schedule = &sender->schedule;
    for (size_t i = 0; i < schedule->asset_count && flow != sender->flows; i++)
        if (schedule->assets[i]->subflow.flow == flow)
            return schedule->assets[i]->subflow.packet_id;
    return 0;
}

int protection_start(mmt_sender *sender, mmt_time now, mmt_error *error)
{
    struct protection *protection = &sender->protection;
    uint32_t first_number = sender->carousel.subflow.sequence_number;
    protection->run_start = now;
    int status = MMT_OK;
    for (size_t i = 0; i < sender->flow_count && status >= 0; i++) {
        struct protected_flow *each = &protection->flows[i];
        each->repair = (struct subflow){.flow = &sender->flows[i],
                                        .packet_id = FEC_REPAIR_PACKET_ID,
                                        .sequence_number = first_number};
        sealer_init(&each->sealer, SEAL_GROUP, path_of(sender, &sender->flows[i]), now);
        if (has_fec(&sender->settings))
            status = fec_encoder_init(&each->encoder, &protection->scheme, first_number, error);
    }
    return status;
}

void protection_free(mmt_sender *sender)
{
    struct protection *protection = &sender->protection;
    for (size_t i = 0; i < sender->flow_count; i++) {
        fec_encoder_free(&protection->flows[i].encoder);
        sealer_free(&protection->flows[i].sealer);
    }
    fec_scheme_free(&protection->scheme);
    keyring_free(&protection->ring);
}

int mmt_sender_set_keys(mmt_sender *sender, const mmt_key *keys, size_t count, mmt_error *error)
{
    if (!sender)
        return fail_null(error);
    return keyring_replace(&sender->protection.ring, keys, count, error);
}

/* The pacer hears of repair as it is made, so that sending it takes no time from the media. */
void protection_review(mmt_sender *sender, mmt_time now)
{
    struct protection *protection = &sender->protection;
    protection->repair_due = MMT_NEVER;
    for (size_t i = 0; i < sender->flow_count && has_fec(&sender->settings); i++) {
        struct protected_flow *each = &protection->flows[i];
        struct fec_encoder *encoder = &each->encoder;
        fec_encoder_advance(encoder, sender->state == SENDER_ON_AIR ? now : MMT_NEVER);
        size_t headers =
            wire_size(&sender->flows[i].destination,
                      mmtp_header_size(sender->settings.mmtp_version) + sender->burst.overhead);
        pacer_release(&sender->schedule.pacer, 0,
                      encoder->made_bytes + encoder->made_packets * headers);
        encoder->made_bytes = encoder->made_packets = 0;
        protection->repair_due =
            min64(protection->repair_due, fec_encoder_peek(encoder).size ? 0 : encoder->close_at);
    }
}

bool protection_is_queuing(const mmt_sender *sender)
{
    size_t waiting = 0;
    for (size_t i = 0; i < sender->flow_count && has_fec(&sender->settings); i++)
        waiting += fec_encoder_peek(&sender->protection.flows[i].encoder).size > 0;
    return waiting > 1;
}

static bool add_repair(mmt_sender *sender, struct protected_flow *flow, mmt_time now)
{
    struct mmtp_packet header = {.version = (uint8_t)sender->settings.mmtp_version,
                                 .type = MMTP_REPAIR,
                                 .fec_type = MMTP_FEC_REPAIR,
                                 .packet_id = FEC_REPAIR_PACKET_ID,
                                 .timestamp = ntp_short_of_time(now)};
    struct bytes payload;
    for (; (payload = fec_encoder_peek(&flow->encoder)).size; fec_encoder_pop(&flow->encoder)) {
        /* It has no trailer, and ends in the room that the burst keeps for one. */
        size_t size = mmtp_header_size(header.version) + payload.size;
        uint8_t *out = burst_add(&sender->burst, &flow->repair, size - FEC_TRAILER_SIZE);
        if (!out)
            return false;
        header.sequence_number = flow->repair.sequence_number++;
        header.packet_counter = flow->repair.flow->packet_counter++;
        memcpy(mmtp_write_header(out, &header), payload.data, payload.size);
        sender->count.fec_packets++;
        sender->count.fec_bytes += size + seal_overhead(&sender->settings);
    }
    return true;
}

bool protection_fill(mmt_sender *sender, mmt_time now)
{
    struct protection *protection = &sender->protection;
    protection_review(sender, now);
    for (size_t i = 0; i < sender->flow_count && protection->repair_due <= now; i++)
        if (!add_repair(sender, &protection->flows[i], now))
            return false;
    return true;
}

bool protection_seal(mmt_sender *sender, struct sealer *sealer, uint8_t *datagram, size_t size)
{
    struct keyring *ring = &sender->protection.ring;
    bool done = !ring->count || sealer_seal(sealer, ring, keyring_last(ring), datagram, size);
    sender->count.dropped_over_limit += !done;
    return done;
}

struct bytes protection_apply(mmt_sender *sender, const struct burst_packet *packet, mmt_time now)
{
    struct protected_flow *flow = protected_flow_of(sender, packet->subflow->flow);
    if (has_fec(&sender->settings) && packet->subflow != &flow->repair) {
        mmtp_mark_fec_source(packet->data);
        fec_encoder_add(&flow->encoder, packet->data, packet->size, now);
        sender->count.fec_bytes += FEC_TRAILER_SIZE;
    }
    uint8_t *datagram = packet->data - sender->burst.lead;
    size_t size = packet->size + sender->burst.overhead;
    return (struct bytes){datagram,
                          protection_seal(sender, &flow->sealer, datagram, size) ? size : 0};
}
