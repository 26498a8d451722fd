#include "tests/unit/support/link.h"

#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "tests/unit/support/unit.h"

#include <stdlib.h>

/* They are kept with the next to arrive last. */
static struct link_datagram *in_flight(const struct link *link, size_t *count)
{
    *count = link->in_flight.size / sizeof(struct link_datagram);
    return (struct link_datagram *)(void *)link->in_flight.data;
}

static bool happens(struct link *link, double chance)
{
    return chance > 0 && random_below(&link->seed, 1000000) < chance * 1000000;
}

static void corrupt(struct link *link, struct link_datagram *datagram)
{
    static const uint8_t extremes[] = {0x00, 0x01, 0x7F, 0x80, 0xFF};
    uint64_t *seed = &link->seed;
    for (uint32_t changes = 1 + random_below(seed, 3); changes && datagram->size; changes--) {
        int64_t reach = min64((int64_t)datagram->size, happens(link, 0.5) ? 80 : LINK_MTU);
        uint32_t at = random_below(seed, (uint32_t)reach);
        if (happens(link, 0.1))
            datagram->size = at;
        else if (happens(link, 0.5))
            datagram->data[at] ^= 1u << random_below(seed, 8);
        else
            datagram->data[at] = extremes[random_below(seed, COUNT_OF(extremes))];
    }
}

static void launch(struct link *link, const struct link_datagram *datagram)
{
    mmt_time arrival = datagram->arrival + link->delay +
                       (mmt_time)(random_next(&link->seed) % (uint64_t)(link->jitter + 1));
    assert_non_null(buffer_extend(&link->in_flight, sizeof *datagram));
    size_t at;
    struct link_datagram *all = in_flight(link, &at);
    for (at--; at && all[at - 1].arrival <= arrival; at--)
        all[at] = all[at - 1];
    all[at] = *datagram;
    all[at].arrival = arrival;
    if (happens(link, link->corruption))
        corrupt(link, &all[at]);
}

void link_send(struct link *link, const mmt_datagrams *run, mmt_time now)
{
    struct bytes bytes;
    for (size_t at = 0; next_datagram(run, &at, &bytes);) {
        struct link_datagram datagram = {.arrival = now,
                                         .number = link->offered++,
                                         .source = run->source,
                                         .destination = run->destination,
                                         .size = bytes.size};
        assert_in_range(bytes.size, 1, LINK_MTU);
        memcpy(datagram.data, bytes.data, bytes.size);
        if ((link->filter && !link->filter(link->opaque, &datagram)) || happens(link, link->loss))
            continue;
        launch(link, &datagram);
        if (happens(link, link->duplication))
            launch(link, &datagram);
    }
}

mmt_time link_next_arrival(const struct link *link)
{
    size_t count;
    const struct link_datagram *all = in_flight(link, &count);
    return count ? all[count - 1].arrival : MMT_NEVER;
}

bool link_receive(struct link *link, mmt_time now, mmt_datagrams *datagram)
{
    if (link_next_arrival(link) > now)
        return false;
    size_t count;
    const struct link_datagram *next = in_flight(link, &count);
    next += count - 1;
    link->in_flight.size -= sizeof *next;

    /* It ends where its allocation does, so that a sanitizer sees any reading past it. */
    link->delivered = link->delivered ? link->delivered : malloc(LINK_MTU);
    assert_non_null(link->delivered);
    uint8_t *data = memcpy(link->delivered + LINK_MTU - next->size, next->data, next->size);
    *datagram = (mmt_datagrams){next->source, next->destination, data, next->size, next->size};
    return true;
}

void link_free(struct link *link)
{
    buffer_free(&link->in_flight);
    free(link->delivered);
}
