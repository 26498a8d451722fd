/* What every unit test includes: cmocka, a seeded generator and the optional public test data. */
#ifndef TESTS_UNIT_SUPPORT_UNIT_H
#define TESTS_UNIT_SUPPORT_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/bytes/buffer.h"

/* SplitMix64. `state` starts as the seed. */
uint64_t random_next(uint64_t *state);
uint32_t random_below(uint64_t *state, uint32_t bound);

/* The path of a file in ../shared, valid until the next call. Skips the test if it is absent. */
const char *shared_file(const char *name);

/* Appends the bytes that pairs of hex digits stand for; spaces are passed over. */
void put_hex(struct buffer *buffer, const char *hex);

#endif
