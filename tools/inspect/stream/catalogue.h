/* The distinct messages of one packet_id, in bounded memory. */
#ifndef TOOLS_INSPECT_STREAM_CATALOGUE_H
#define TOOLS_INSPECT_STREAM_CATALOGUE_H

#include <sys/queue.h>

#include "common/bytes/buffer.h"
#include "tools/inspect/stream/measure.h"

/* Messages with one key replace each other. */
struct topic_key {
    uint16_t message_id;
    uint32_t subject;
    bool malformed;
    bool routine; /* they differ by nature, as timestamps and poses do, so one stands for all */
    bool timestamps;
};

/* Messages with the same bytes. */
struct edition {
    struct buffer bytes;
    struct cadence cadence;
};

struct topic {
    STAILQ_ENTRY(topic) link;
    struct topic_key key;
    struct cadence cadence;
    struct buffer editions; /* the first ones, and then the latest */
    uint64_t unlisted;      /* messages that none of those accounts for */
};

struct catalogue {
    STAILQ_HEAD(, topic) topics;
    size_t topic_count;
    struct budget *budget;
};

void catalogue_init(struct catalogue *catalogue, struct budget *budget);
void catalogue_free(struct catalogue *catalogue);

enum novelty {
    MESSAGE_REPEATED,
    MESSAGE_NEW,     /* as far as is remembered */
    MESSAGE_NO_ROOM, /* not even to count it */
};

enum novelty catalogue_add(struct catalogue *catalogue, struct topic_key key, struct bytes message,
                           struct place place);

static inline size_t topic_edition_count(const struct topic *topic)
{
    return topic->editions.size / sizeof(struct edition);
}

static inline struct edition *topic_edition(const struct topic *topic, size_t index)
{
    return (struct edition *)(void *)topic->editions.data + index;
}

#endif
