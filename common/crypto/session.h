/* One SRTP stream in libsrtp, with AEAD_AES_128_GCM (RFC 7714). */
#ifndef COMMON_CRYPTO_SESSION_H
#define COMMON_CRYPTO_SESSION_H

#include "common/crypto/keyring.h"

struct srtp_ctx_t_;

/* Zeroed, it is closed. */
struct session {
    struct srtp_ctx_t_ *srtp;
    struct stream_name name;
    uint32_t ssrc;
    uint64_t fingerprint; /* of its shared key */
    uint64_t index;       /* the next to seal, or the highest opened */
};

/* Starts libsrtp, once in the process. Any thread may call it. */
bool session_prepare(void);

/* `window` is how many packets are remembered against replay, from 64 to 32767. */
bool session_open(struct session *session, const struct ring_key *key,
                  const struct stream_name *name, uint32_t ssrc, unsigned window);
void session_close(struct session *session);

#endif
