#include "common/crypto/opener.h"

#include <srtp2/srtp.h>

#include "common/time/time.h"

/* In packets. libsrtp shifts the whole window for each packet, and every viewer has one. */
enum {
    MEDIA_WINDOW = 8192,
    FEEDBACK_WINDOW = 256,
};

void opener_init(struct opener *opener, enum seal_direction direction, uint32_t path)
{
    *opener = (struct opener){.direction = direction, .path = path};
}

void opener_free(struct opener *opener)
{
    session_close(&opener->current);
    session_close(&opener->previous);
}

/* Works on a copy, since a failed attempt spoils the bytes. */
static enum open_result unprotect(struct session *session, struct keyring *ring,
                                  const struct seal_header *header, struct bytes datagram)
{
    /* libsrtp reads a rollover counter of 0 as "guess", and would guess wrong for an old packet. */
    if (header->index + MEDIA_WINDOW <= session->index)
        return OPEN_TOO_OLD;
    int size = (int)datagram.size;
    memcpy(ring->scratch, datagram.data, datagram.size);
    srtp_set_stream_roc(session->srtp, session->ssrc, (uint32_t)(header->index >> 16));
    switch (srtp_unprotect(session->srtp, ring->scratch, &size)) {
    case srtp_err_status_ok:
        session->index = header->index > session->index ? header->index : session->index;
        return OPENED;
    case srtp_err_status_replay_fail:
        return OPEN_REPLAYED;
    case srtp_err_status_replay_old:
        return OPEN_TOO_OLD;
    default:
        return OPEN_NOT_AUTHENTIC;
    }
}

static enum open_result open_new_stream(struct opener *opener, struct keyring *ring,
                                        const struct ring_key *key,
                                        const struct seal_header *header, struct bytes datagram)
{
    const struct stream_name *name = &header->name;
    const struct stream_name *current = opener->current.srtp ? &opener->current.name : NULL;
    uint32_t ssrc;
    if (!key_check(key, name, &ssrc))
        return OPEN_NO_MEMORY;
    if (ssrc != header->ssrc)
        return OPEN_WRONG_KEY;
    if (current && name->run_start < current->run_start)
        return OPEN_EARLIER_RUN;
    bool same_run = current && name->run_start == current->run_start;
    if (same_run && serial_distance(name->serial, current->serial) <= 0)
        return OPEN_TOO_OLD;

    struct session fresh;
    unsigned window = name->direction == SEAL_FEEDBACK ? FEEDBACK_WINDOW : MEDIA_WINDOW;
    enum open_result result = session_open(&fresh, key, name, ssrc, window)
                                  ? unprotect(&fresh, ring, header, datagram)
                                  : OPEN_NO_MEMORY;
    if (result != OPENED) {
        session_close(&fresh);
        return result;
    }
    session_close(&opener->previous);
    if (!same_run)
        session_close(&opener->current);
    opener->previous = opener->current;
    opener->current = fresh;
    return OPENED;
}

static bool belongs_to(const struct session *session, const struct ring_key *key,
                       const struct stream_name *name)
{
    return session->srtp && session->fingerprint == key->fingerprint &&
           stream_name_equal(&session->name, name);
}

enum open_result opener_open(struct opener *opener, struct keyring *ring,
                             const struct seal_header *header, struct bytes *datagram)
{
    const struct stream_name *name = &header->name;
    const struct ring_key *key = keyring_find(ring, name->key_id);
    if (!key)
        return ring->count ? OPEN_UNKNOWN_KEY : OPEN_MISSING_KEY;
    if (name->direction != opener->direction || name->path != opener->path)
        return OPEN_OTHER_PATH;
    enum open_result result;
    if (belongs_to(&opener->current, key, name))
        result = unprotect(&opener->current, ring, header, *datagram);
    else if (belongs_to(&opener->previous, key, name))
        result = unprotect(&opener->previous, ring, header, *datagram);
    else
        result = open_new_stream(opener, ring, key, header, *datagram);
    if (result == OPENED)
        *datagram =
            (struct bytes){ring->scratch + SEAL_HEADER_SIZE, datagram->size - SEAL_OVERHEAD};
    return result;
}

const char *open_result_text(enum open_result result)
{
#define X(refusal, counter, text) [refusal] = (text),
    static const char *const texts[OPEN_RESULT_COUNT] = {OPEN_REFUSALS(X)};
#undef X
    return texts[result];
}
