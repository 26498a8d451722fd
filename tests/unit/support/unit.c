#include "tests/unit/support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

uint64_t random_next(uint64_t *state)
{
    uint64_t value = *state += UINT64_C(0x9E3779B97F4A7C15);
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}

uint32_t random_below(uint64_t *state, uint32_t bound)
{
    return (uint32_t)((random_next(state) >> 32) * bound >> 32);
}

const char *shared_file(const char *name)
{
    static char path[256];
    snprintf(path, sizeof path, "../shared/%s", name);
    if (access(path, R_OK) != 0) {
        print_message("%s is absent\n", path);
        skip();
    }
    return path;
}

void put_hex(struct buffer *buffer, const char *hex)
{
    for (; *hex; hex++) {
        if (*hex == ' ')
            continue;
        char pair[] = {hex[0], hex[1], 0};
        assert_true(hex[1]);
        buffer_u8(buffer, (uint8_t)strtoul(pair, NULL, 16));
        hex++;
    }
}
