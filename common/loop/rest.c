#include "common/loop/rest.h"

#include "common/time/time.h"

#define SHORTEST_REST (MMT_MILLISECOND / 2)

/* Three quarters of a buffer may fill, in a burst at 5 Gbit/s. */
#define SECONDS_A_BUFFER_BYTE (0.75 * 8 / 5e9)

/* A fast stream rests less, so that its packets are still in the cache. */
#define BYTES_A_REST (512 * 1024.0)

void rest_fit_buffer(struct rest *rest, size_t buffer_size)
{
    rest->longest =
        min64(rest->longest, time_of_seconds((double)buffer_size * SECONDS_A_BUFFER_BYTE));
}

void rest_note_read(struct rest *rest, size_t bytes, mmt_time now)
{
    mmt_time elapsed = now - rest->last_read;
    bool busy = bytes && (rest->until != MMT_NEVER || elapsed <= rest->longest);
    mmt_time to_fill =
        busy ? time_of_seconds(seconds_of_time(elapsed) * BYTES_A_REST / (double)bytes) : 0;
    mmt_time length = min64(rest->longest, to_fill);
    rest->until = length < SHORTEST_REST ? MMT_NEVER : now + length;
    rest->last_read = now;
}
