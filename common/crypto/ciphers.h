/*
 * Gives libsrtp OpenSSL's AES. Debian builds it on NSS, which sets up the key again for every
 * packet: that is over twice the work, and several times the memory for each stream.
 */
#ifndef COMMON_CRYPTO_CIPHERS_H
#define COMMON_CRYPTO_CIPHERS_H

#include <stdbool.h>

/* After srtp_init. libsrtp takes a cipher only if it passes the tests of the one it replaces. */
bool ciphers_install(void);

#endif
