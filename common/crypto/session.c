#include "common/crypto/session.h"

#include <openssl/crypto.h>
#include <srtp2/srtp.h>

#include "common/crypto/ciphers.h"

static bool create(srtp_t *srtp, uint8_t *master, uint32_t ssrc, unsigned window)
{
    srtp_policy_t policy = {.ssrc = {ssrc_specific, ssrc}, .key = master, .window_size = window};
    srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtp);
    /* There is no RTCP, and a cipher for it would double the memory. */
    srtp_crypto_policy_set_null_cipher_hmac_null(&policy.rtcp);
    if (srtp_create(srtp, &policy) == srtp_err_status_ok)
        return true;
    *srtp = NULL;
    return false;
}

/* srtp_init fails if the program has called it already, so a trial is what tells. */
static void start_libsrtp(void)
{
    srtp_init();
    ciphers_install();
}

bool session_prepare(void)
{
    static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
    srtp_t trial;
    if (!CRYPTO_THREAD_run_once(&once, start_libsrtp) ||
        !create(&trial, (uint8_t[SRTP_MAX_KEY_LEN]){0}, 0, 0))
        return false;
    srtp_dealloc(trial);
    return true;
}

bool session_open(struct session *session, const struct ring_key *key,
                  const struct stream_name *name, uint32_t ssrc, unsigned window)
{
    uint8_t master[SRTP_MAX_KEY_LEN] = {0};
    *session = (struct session){.name = *name, .ssrc = ssrc, .fingerprint = key->fingerprint};
    bool done = key_derive(key, name, master) && create(&session->srtp, master, ssrc, window);
    OPENSSL_cleanse(master, sizeof master);
    return done;
}

void session_close(struct session *session)
{
    if (session->srtp)
        srtp_dealloc(session->srtp);
    session->srtp = NULL;
}
