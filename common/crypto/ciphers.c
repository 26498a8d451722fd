#include "common/crypto/ciphers.h"

#include <openssl/evp.h>
#include <srtp2/cipher.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_SIZE = 16,
};

struct aes {
    srtp_cipher_t cipher;
    EVP_CIPHER_CTX *context;
    int tag_size;             /* GCM */
    uint8_t salt[BLOCK_SIZE]; /* counter mode */
};

static const srtp_cipher_type_t gcm;
static const srtp_cipher_type_t counter_mode;

static srtp_err_status_t status_of(bool done)
{
    return done ? srtp_err_status_ok : srtp_err_status_cipher_fail;
}

static srtp_err_status_t release(srtp_cipher_t *cipher)
{
    struct aes *aes = cipher->state;
    EVP_CIPHER_CTX_free(aes->context);
    OPENSSL_cleanse(aes, sizeof *aes);
    free(aes);
    return srtp_err_status_ok;
}

static srtp_err_status_t allocate(srtp_cipher_t **cipher, const srtp_cipher_type_t *type,
                                  int key_size, int tag_size)
{
    struct aes *aes = malloc(sizeof *aes);
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    if (!aes || !context) {
        free(aes);
        EVP_CIPHER_CTX_free(context);
        return srtp_err_status_alloc_fail;
    }
    *aes = (struct aes){
        .cipher = {type, aes, key_size, (int)type->id}, .context = context, .tag_size = tag_size};
    *cipher = &aes->cipher;
    return srtp_err_status_ok;
}

static srtp_err_status_t transform(void *state, uint8_t *data, unsigned *size)
{
    struct aes *aes = state;
    return status_of(!*size || EVP_CipherUpdate(aes->context, data, &(int){0}, data, (int)*size));
}

static srtp_err_status_t gcm_allocate(srtp_cipher_t **cipher, int key_size, int tag_size)
{
    if (key_size != SRTP_AES_GCM_128_KEY_LEN_WSALT || (tag_size != 8 && tag_size != 16))
        return srtp_err_status_bad_param;
    return allocate(cipher, &gcm, key_size, tag_size);
}

static srtp_err_status_t gcm_set_key(void *state, const uint8_t *key)
{
    struct aes *aes = state;
    return status_of(EVP_CipherInit_ex(aes->context, EVP_aes_128_gcm(), NULL, key, NULL, 1));
}

static srtp_err_status_t gcm_set_iv(void *state, uint8_t *iv, srtp_cipher_direction_t direction)
{
    struct aes *aes = state;
    return status_of(
        EVP_CipherInit_ex(aes->context, NULL, NULL, NULL, iv, direction == srtp_direction_encrypt));
}

static srtp_err_status_t gcm_set_aad(void *state, const uint8_t *data, uint32_t size)
{
    struct aes *aes = state;
    return status_of(!size || EVP_CipherUpdate(aes->context, NULL, &(int){0}, data, (int)size));
}

static srtp_err_status_t gcm_get_tag(void *state, uint8_t *tag, uint32_t *size)
{
    struct aes *aes = state;
    *size = (uint32_t)aes->tag_size;
    return status_of(EVP_CipherFinal_ex(aes->context, tag, &(int){0}) &&
                     EVP_CIPHER_CTX_ctrl(aes->context, EVP_CTRL_AEAD_GET_TAG, aes->tag_size, tag));
}

/* The tag ends the data, and comes off its size. */
static srtp_err_status_t gcm_decrypt(void *state, uint8_t *data, unsigned *size)
{
    struct aes *aes = state;
    if (*size < (unsigned)aes->tag_size)
        return srtp_err_status_bad_param;
    *size -= (unsigned)aes->tag_size;
    uint8_t *tag = data + *size;
    bool authentic = transform(aes, data, size) == srtp_err_status_ok &&
                     EVP_CIPHER_CTX_ctrl(aes->context, EVP_CTRL_AEAD_SET_TAG, aes->tag_size, tag) &&
                     EVP_CipherFinal_ex(aes->context, tag, &(int){0}) > 0;
    return authentic ? srtp_err_status_ok : srtp_err_status_auth_fail;
}

/* SRTP derives its session keys in counter mode (RFC 3711 4.3.3). */
static srtp_err_status_t counter_allocate(srtp_cipher_t **cipher, int key_size, int tag_size)
{
    if (key_size != SRTP_AES_ICM_128_KEY_LEN_WSALT)
        return srtp_err_status_bad_param;
    return allocate(cipher, &counter_mode, key_size, tag_size);
}

static srtp_err_status_t counter_set_key(void *state, const uint8_t *key)
{
    struct aes *aes = state;
    memcpy(aes->salt, key + SRTP_AES_128_KEY_LEN, SRTP_SALT_LEN);
    return status_of(EVP_CipherInit_ex(aes->context, EVP_aes_128_ctr(), NULL, key, NULL, 1));
}

static srtp_err_status_t counter_set_iv(void *state, uint8_t *iv, srtp_cipher_direction_t direction)
{
    (void)direction;
    struct aes *aes = state;
    uint8_t counter[BLOCK_SIZE];
    for (size_t i = 0; i < BLOCK_SIZE; i++)
        counter[i] = aes->salt[i] ^ iv[i];
    return status_of(EVP_CipherInit_ex(aes->context, NULL, NULL, NULL, counter, 1));
}

/* libsrtp wants a known answer with each cipher. In these, every input is zeros. */
static const uint8_t zeros[SRTP_MAX_KEY_LEN];

static const srtp_cipher_test_case_t gcm_answer = {
    .key_length_octets = SRTP_AES_GCM_128_KEY_LEN_WSALT,
    .key = zeros,
    .idx = (uint8_t *)zeros,
    .plaintext_length_octets = 4,
    .plaintext = zeros,
    .ciphertext_length_octets = 20,
    .ciphertext = (const uint8_t[]){0x03, 0x88, 0xDA, 0xCE, 0xB8, 0xC1, 0x69, 0xCE, 0xD0, 0xCB,
                                    0x20, 0x5E, 0x21, 0xCF, 0xF9, 0x72, 0xE0, 0xA8, 0x71, 0xF9},
    .aad_length_octets = 4,
    .aad = zeros,
    .tag_length_octets = 16,
};

static const srtp_cipher_test_case_t counter_answer = {
    .key_length_octets = SRTP_AES_ICM_128_KEY_LEN_WSALT,
    .key = zeros,
    .idx = (uint8_t *)zeros,
    .plaintext_length_octets = 4,
    .plaintext = zeros,
    .ciphertext_length_octets = 4,
    .ciphertext = (const uint8_t[]){0x66, 0xE9, 0x4B, 0xD4},
};

static const srtp_cipher_type_t gcm = {
    .alloc = gcm_allocate,
    .dealloc = release,
    .init = gcm_set_key,
    .set_aad = gcm_set_aad,
    .encrypt = transform,
    .decrypt = gcm_decrypt,
    .set_iv = gcm_set_iv,
    .get_tag = gcm_get_tag,
    .description = "AES-128 GCM on OpenSSL",
    .test_data = &gcm_answer,
    .id = SRTP_AES_GCM_128,
};

static const srtp_cipher_type_t counter_mode = {
    .alloc = counter_allocate,
    .dealloc = release,
    .init = counter_set_key,
    .encrypt = transform,
    .decrypt = transform,
    .set_iv = counter_set_iv,
    .description = "AES-128 counter mode on OpenSSL",
    .test_data = &counter_answer,
    .id = SRTP_AES_ICM_128,
};

bool ciphers_install(void)
{
    return srtp_replace_cipher_type(&gcm, gcm.id) == srtp_err_status_ok &&
           srtp_replace_cipher_type(&counter_mode, counter_mode.id) == srtp_err_status_ok;
}
