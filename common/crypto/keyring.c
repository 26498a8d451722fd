#include "common/crypto/keyring.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <stdlib.h>

#include "common/crypto/session.h"
#include "common/error/error.h"

#define SCRATCH_SIZE (UINT16_MAX + SEAL_OVERHEAD)

/* HKDF-SHA256 (RFC 5869) of a 32-byte secret. Its `info` is the label and then the context. */
static bool hkdf(const uint8_t *secret, struct bytes salt, const char *label, struct bytes context,
                 uint8_t *out, size_t size)
{
    uint8_t info[64];
    struct bytes text = bytes_of_text(label);
    memcpy(info, text.data, text.size);
    memcpy(info + text.size, context.data, context.size);
    OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, (char *)"SHA256", 0),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_KEY, (void *)secret, 32),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_SALT, (void *)salt.data, salt.size),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_INFO, info, text.size + context.size),
        OSSL_PARAM_construct_end(),
    };
    EVP_KDF *kdf = EVP_KDF_fetch(NULL, "HKDF", NULL);
    EVP_KDF_CTX *state = kdf ? EVP_KDF_CTX_new(kdf) : NULL;
    bool done = state && EVP_KDF_derive(state, out, size, parameters) > 0;
    EVP_KDF_CTX_free(state);
    EVP_KDF_free(kdf);
    return done;
}

static bool prepare_key(struct ring_key *prepared, const mmt_key *key)
{
    uint8_t derived[32 + sizeof prepared->fingerprint] = {0};
    OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, (char *)"SHA256", 0),
        OSSL_PARAM_construct_end(),
    };
    EVP_MAC *hmac = EVP_MAC_fetch(NULL, "HMAC", NULL);
    prepared->key = *key;
    prepared->check = hmac ? EVP_MAC_CTX_new(hmac) : NULL;
    bool done = prepared->check &&
                hkdf(key->secret, bytes_of_text(""), "mmtcast check", bytes_of_text(""), derived,
                     sizeof derived) &&
                EVP_MAC_init(prepared->check, derived, 32, parameters);
    prepared->fingerprint = load64(derived + 32);
    OPENSSL_cleanse(derived, sizeof derived);
    EVP_MAC_free(hmac);
    return done;
}

static void free_keys(struct ring_key *keys)
{
    for (size_t i = 0; i < MMT_MAX_KEYS; i++)
        EVP_MAC_CTX_free(keys[i].check);
    OPENSSL_cleanse(keys, MMT_MAX_KEYS * sizeof *keys);
}

static int set_keys(struct keyring *ring, const mmt_key *keys, size_t count, mmt_error *error)
{
    if (!keys || !count || count > MMT_MAX_KEYS)
        return fail_with(error, MMT_ERR_ARGUMENT, "there are from 1 to %d keys", MMT_MAX_KEYS);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (keys[i].id == keys[j].id)
                return fail_with(error, MMT_ERR_ARGUMENT, "two keys have the id %u", keys[i].id);

    struct ring_key prepared[MMT_MAX_KEYS] = {0};
    for (size_t i = 0; i < count; i++) {
        if (!prepare_key(&prepared[i], &keys[i])) {
            free_keys(prepared);
            return fail_with(error, MMT_ERR_UNSUPPORTED,
                             "OpenSSL cannot derive keys, or is out of memory");
        }
    }
    free_keys(ring->keys);
    memcpy(ring->keys, prepared, sizeof prepared);
    OPENSSL_cleanse(prepared, sizeof prepared);
    ring->count = count;
    return MMT_OK;
}

int keyring_init(struct keyring *ring, const mmt_key *keys, size_t count, const uint8_t *seed,
                 mmt_error *error)
{
    *ring = (struct keyring){0};
    if (!count)
        return MMT_OK;
    if (seed)
        memcpy(ring->seed, seed, sizeof ring->seed);
    if (!session_prepare())
        return fail_with(error, MMT_ERR_UNSUPPORTED, "libsrtp lacks AES-GCM, or is out of memory");
    ring->scratch = malloc(SCRATCH_SIZE);
    return ring->scratch ? set_keys(ring, keys, count, error) : fail_memory(error);
}

int keyring_check_seed(const struct keyring *ring, mmt_error *error)
{
    static const uint8_t zeros[KEYRING_SEED_SIZE];
    if (ring->count && memcmp(ring->seed, zeros, sizeof zeros) == 0)
        return fail_with(error, MMT_ERR_ARGUMENT, "with keys, `random` has to be filled");
    return MMT_OK;
}

int keyring_replace(struct keyring *ring, const mmt_key *keys, size_t count, mmt_error *error)
{
    if (!ring->count)
        return fail_with(error, MMT_ERR_ARGUMENT, "it was started without keys");
    return set_keys(ring, keys, count, error);
}

void keyring_free(struct keyring *ring)
{
    free_keys(ring->keys);
    free(ring->scratch);
    OPENSSL_cleanse(ring, sizeof *ring);
}

const struct ring_key *keyring_find(const struct keyring *ring, uint16_t id)
{
    for (size_t i = 0; i < ring->count; i++)
        if (ring->keys[i].key.id == id)
            return &ring->keys[i];
    return NULL;
}

/* The run's start goes in too, which saves a caller who wrongly uses one seed twice. */
bool keyring_draw(struct keyring *ring, struct stream_name *name)
{
    uint8_t context[16];
    store64(context, ring->streams_drawn++);
    store64(context + 8, name->run_start);
    return hkdf(ring->seed, bytes_of_text(""), "mmtcast stream value",
                (struct bytes){context, sizeof context}, name->value, sizeof name->value);
}

/* The direction and then the name, as packets bear them. */
struct signed_name {
    uint8_t bytes[1 + STREAM_NAME_SIZE];
};

static struct signed_name signed_name_of(const struct stream_name *name)
{
    struct signed_name result = {{(uint8_t)name->direction}};
    stream_name_write(result.bytes + 1, name);
    return result;
}

bool key_check(const struct ring_key *key, const struct stream_name *name, uint32_t *ssrc)
{
    struct signed_name text = signed_name_of(name);
    uint8_t mac[32] = {0};
    bool done = EVP_MAC_init(key->check, NULL, 0, NULL) &&
                EVP_MAC_update(key->check, text.bytes, sizeof text.bytes) &&
                EVP_MAC_final(key->check, mac, &(size_t){0}, sizeof mac);
    *ssrc = load32(mac);
    return done;
}

bool key_derive(const struct ring_key *key, const struct stream_name *name,
                uint8_t master[MASTER_KEY_SIZE])
{
    struct signed_name text = signed_name_of(name);
    return hkdf(key->key.secret, (struct bytes){name->value, sizeof name->value}, "mmtcast srtp",
                (struct bytes){text.bytes, sizeof text.bytes}, master, MASTER_KEY_SIZE);
}
