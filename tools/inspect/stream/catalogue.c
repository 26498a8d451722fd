#include "tools/inspect/stream/catalogue.h"

#include <stdlib.h>

enum {
    MOST_TOPICS = 1024,
    MOST_EDITIONS = 32,
};

void catalogue_init(struct catalogue *catalogue, struct budget *budget)
{
    *catalogue = (struct catalogue){.budget = budget};
    STAILQ_INIT(&catalogue->topics);
}

void catalogue_free(struct catalogue *catalogue)
{
    for (struct topic *topic = STAILQ_FIRST(&catalogue->topics), *next; topic; topic = next) {
        next = STAILQ_NEXT(topic, link);
        for (size_t i = 0; i < topic_edition_count(topic); i++)
            buffer_free(&topic_edition(topic, i)->bytes);
        buffer_free(&topic->editions);
        budget_give(catalogue->budget, sizeof *topic);
        free(topic);
    }
}

static struct topic *topic_for(struct catalogue *catalogue, struct topic_key key)
{
    struct topic *topic = STAILQ_FIRST(&catalogue->topics);
    for (; topic; topic = STAILQ_NEXT(topic, link))
        if (topic->key.message_id == key.message_id && topic->key.subject == key.subject &&
            topic->key.malformed == key.malformed && topic->key.routine == key.routine)
            return topic;

    topic = catalogue->topic_count < MOST_TOPICS ? malloc(sizeof *topic) : NULL;
    if (!topic || !budget_take(catalogue->budget, sizeof *topic)) {
        free(topic);
        return NULL;
    }
    *topic = (struct topic){.key = key, .editions.budget = catalogue->budget};
    STAILQ_INSERT_TAIL(&catalogue->topics, topic, link);
    catalogue->topic_count++;
    return topic;
}

/* False if the message is not kept. When the topic is full, it takes the place of the last. */
static bool add_edition(struct topic *topic, struct bytes message, struct place place)
{
    size_t count = topic_edition_count(topic);
    if (topic->key.routine && count)
        return false;
    struct edition fresh = {.bytes.budget = topic->editions.budget};
    buffer_put(&fresh.bytes, message.data, message.size);
    cadence_add(&fresh.cadence, place);
    struct edition *edition = NULL;
    if (!fresh.bytes.failed && count < MOST_EDITIONS) {
        edition = buffer_try_extend(&topic->editions, sizeof fresh);
    } else if (!fresh.bytes.failed) {
        edition = topic_edition(topic, count - 1);
        topic->unlisted += edition->cadence.count;
        buffer_free(&edition->bytes);
    }
    if (edition)
        *edition = fresh;
    else
        buffer_free(&fresh.bytes);
    return edition;
}

enum novelty catalogue_add(struct catalogue *catalogue, struct topic_key key, struct bytes message,
                           struct place place)
{
    struct topic *topic = topic_for(catalogue, key);
    if (!topic)
        return MESSAGE_NO_ROOM;
    cadence_add(&topic->cadence, place);
    for (size_t i = topic_edition_count(topic); i--;) {
        struct edition *edition = topic_edition(topic, i);
        if (bytes_equal(buffer_bytes(&edition->bytes), message)) {
            cadence_add(&edition->cadence, place);
            return MESSAGE_REPEATED;
        }
    }
    if (!add_edition(topic, message, place))
        topic->unlisted++;
    return MESSAGE_NEW;
}
