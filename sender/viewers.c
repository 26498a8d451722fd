#include "sender/viewers.h"

#include <stdlib.h>

#include "common/bytes/bytes.h"
#include "common/net/address.h"

#define VIEWER_SILENCE (3 * MMT_SECOND)

void viewers_init(struct viewers *viewers, const mmt_sender_settings *settings)
{
    *viewers = (struct viewers){.settings = settings, .bucket_count = settings->max_viewers};
    TAILQ_INIT(&viewers->by_age);
}

void viewers_free(struct viewers *viewers)
{
    for (struct viewer *viewer = TAILQ_FIRST(&viewers->by_age), *next; viewer; viewer = next) {
        next = TAILQ_NEXT(viewer, by_age);
        free(viewer);
    }
    free(viewers->buckets);
}

static uint64_t mix(uint64_t value)
{
    value = (value ^ value >> 32) * UINT64_C(0xD6E8FEB86659FD93);
    value = (value ^ value >> 32) * UINT64_C(0xD6E8FEB86659FD93);
    return value ^ value >> 32;
}

/* Keyed, so that addresses cannot be chosen to share a bucket. */
static struct viewer_bucket *bucket_of(const struct viewers *viewers, const mmt_address *address)
{
    uint64_t hash = mix(load64(viewers->settings->random + 24) ^ address->port);
    hash = mix(hash ^ load64(address->ip));
    hash = mix(hash ^ load64(address->ip + 8));
    return &viewers->buckets[hash % viewers->bucket_count];
}

struct viewer *viewers_hear(struct viewers *viewers, const mmt_address *address, mmt_time now,
                            bool *is_new)
{
    if (!viewers->buckets && viewers->bucket_count)
        viewers->buckets = calloc(viewers->bucket_count, sizeof *viewers->buckets);
    if (!viewers->buckets)
        return NULL;

    struct viewer_bucket *bucket = bucket_of(viewers, address);
    struct viewer *viewer = LIST_FIRST(bucket);
    while (viewer && !address_equal(&viewer->known.address, address))
        viewer = LIST_NEXT(viewer, in_bucket);
    *is_new = !viewer;
    if (viewer) {
        TAILQ_REMOVE(&viewers->by_age, viewer, by_age);
    } else {
        viewer = viewers->count < viewers->settings->max_viewers ? calloc(1, sizeof *viewer) : NULL;
        if (!viewer)
            return NULL;
        viewer->known.address = *address;
        LIST_INSERT_HEAD(bucket, viewer, in_bucket);
        viewers->count++;
    }
    viewer->known.last_heard = now;
    TAILQ_INSERT_TAIL(&viewers->by_age, viewer, by_age);
    return viewer;
}

void viewers_report(const struct viewers *viewers, const struct viewer *viewer,
                    enum mmt_viewer_change change)
{
    if (viewers->settings->on_viewer)
        viewers->settings->on_viewer(viewers->settings->opaque, &viewer->known, change);
}

void viewers_expire(struct viewers *viewers, mmt_time now)
{
    for (struct viewer *viewer = TAILQ_FIRST(&viewers->by_age), *next;
         viewer && now - viewer->known.last_heard >= VIEWER_SILENCE; viewer = next) {
        next = TAILQ_NEXT(viewer, by_age);
        TAILQ_REMOVE(&viewers->by_age, viewer, by_age);
        LIST_REMOVE(viewer, in_bucket);
        viewers->count--;
        viewers_report(viewers, viewer, MMT_VIEWER_LEFT);
        free(viewer);
    }
}
