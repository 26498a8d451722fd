#include "sender/audience/token.h"

#include <openssl/crypto.h>
#include <openssl/hmac.h>

#define TOKEN_PERIOD (600 * MMT_SECOND)

bool token_make(uint8_t token[ADDRESS_TOKEN_SIZE], const mmt_sender_settings *settings,
                const mmt_address *address, mmt_time now)
{
    uint8_t subject[16 + sizeof address->ip + 12] = "address token";
    memcpy(subject + 16, address->ip, sizeof address->ip);
    store16(subject + 32, address->version);
    store16(subject + 34, address->port);
    store64(subject + 36, (uint64_t)(now / TOKEN_PERIOD));
    uint8_t digest[EVP_MAX_MD_SIZE];
    if (!HMAC(EVP_sha256(), settings->random, sizeof settings->random, subject, sizeof subject,
              digest, NULL))
        return false;
    memcpy(token, digest, ADDRESS_TOKEN_SIZE);
    return true;
}

bool token_proves(struct bytes token, const mmt_sender_settings *settings,
                  const struct viewer *viewer, mmt_time now)
{
    if (token.size != ADDRESS_TOKEN_SIZE)
        return false;
    if (viewer->known.proven && CRYPTO_memcmp(token.data, viewer->token, token.size) == 0)
        return true;
    for (int age = 0; age < 2; age++) {
        uint8_t expected[ADDRESS_TOKEN_SIZE];
        if (token_make(expected, settings, &viewer->known.address, now - age * TOKEN_PERIOD) &&
            CRYPTO_memcmp(token.data, expected, token.size) == 0)
            return true;
    }
    return false;
}
