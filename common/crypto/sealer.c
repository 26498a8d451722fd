#include "common/crypto/sealer.h"

#include <srtp2/srtp.h>

enum {
    SMALLEST_WINDOW = 64,
};

void sealer_init(struct sealer *sealer, enum seal_direction direction, uint32_t path,
                 mmt_time run_start)
{
    *sealer = (struct sealer){.session.name = {.direction = direction,
                                               .path = path,
                                               .run_start = run_start_of(run_start)}};
}

void sealer_free(struct sealer *sealer)
{
    session_close(&sealer->session);
}

/*
 * A path's first serial is the count of all streams so far, which is above any that an earlier
 * sealer of the same path can have reached.
 */
static bool begin_stream(struct sealer *sealer, struct keyring *ring, const struct ring_key *key)
{
    struct stream_name name = sealer->session.name;
    name.key_id = key->key.id;
    name.serial = sealer->session.srtp ? name.serial + 1 : (uint32_t)ring->streams_drawn;
    session_close(&sealer->session);
    uint32_t ssrc;
    return keyring_draw(ring, &name) && key_check(key, &name, &ssrc) &&
           session_open(&sealer->session, key, &name, ssrc, SMALLEST_WINDOW);
}

static bool protect(struct sealer *sealer, uint8_t *datagram, size_t size)
{
    struct session *session = &sealer->session;
    seal_header_write(datagram,
                      &(struct seal_header){session->name, session->ssrc, session->index++});
    int length = (int)(size - SEAL_TAG_SIZE);
    return srtp_protect(session->srtp, datagram, &length) == srtp_err_status_ok;
}

bool sealer_seal(struct sealer *sealer, struct keyring *ring, const struct ring_key *key,
                 uint8_t *datagram, size_t size)
{
    const struct session *session = &sealer->session;
    bool done = (session->srtp && session->fingerprint == key->fingerprint &&
                 session->name.key_id == key->key.id) ||
                begin_stream(sealer, ring, key);
    if (done && (uintptr_t)datagram % sizeof(uint32_t)) { /* libsrtp reads whole words */
        memcpy(ring->scratch, datagram, size);
        done = protect(sealer, ring->scratch, size);
        memcpy(datagram, ring->scratch, size);
    } else if (done) {
        done = protect(sealer, datagram, size);
    }
    if (!done)
        memset(datagram, 0, size);
    return done;
}

void sealer_put(struct sealer *sealer, struct keyring *ring, const struct ring_key *key,
                struct buffer *output, struct bytes packet)
{
    size_t size = packet.size + (key ? SEAL_OVERHEAD : 0);
    uint8_t *datagram = buffer_extend(output, size);
    if (!datagram)
        return;
    memcpy(datagram + (key ? SEAL_HEADER_SIZE : 0), packet.data, packet.size);
    output->failed = key && !sealer_seal(sealer, ring, key, datagram, size);
}
