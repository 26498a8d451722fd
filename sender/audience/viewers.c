#include "sender/audience/viewers.h"

#include <stdlib.h>

#include "common/net/address.h"
#include "sender/core.h"

#define VIEWER_SILENCE (3 * MMT_SECOND)

void viewers_init(struct viewers *viewers, mmt_sender *sender)
{
    *viewers = (struct viewers){.sender = sender};
    TAILQ_INIT(&viewers->pools[0].by_age);
    TAILQ_INIT(&viewers->pools[1].by_age);
}

static void enter_pool(struct viewers *viewers, struct viewer *viewer)
{
    struct viewer_pool *pool = &viewers->pools[viewer->known.proven];
    TAILQ_INSERT_TAIL(&pool->by_age, viewer, by_age);
    pool->count++;
}

static void leave_pool(struct viewers *viewers, struct viewer *viewer)
{
    struct viewer_pool *pool = &viewers->pools[viewer->known.proven];
    TAILQ_REMOVE(&pool->by_age, viewer, by_age);
    pool->count--;
}

static void forget(struct viewers *viewers, struct viewer *viewer)
{
    demand_set(viewers->sender, viewer, &(struct asset_set){{0}});
    replier_forget(&viewers->sender->replier, viewer);
    leave_pool(viewers, viewer);
    LIST_REMOVE(viewer, in_bucket);
    pass_free(viewer->pass);
    free(viewer);
}

static void forget_silent(struct viewers *viewers, mmt_time heard_by, bool report)
{
    for (size_t i = 0; i < COUNT_OF(viewers->pools); i++) {
        for (struct viewer *viewer = TAILQ_FIRST(&viewers->pools[i].by_age), *next;
             viewer && viewer->known.last_heard <= heard_by; viewer = next) {
            next = TAILQ_NEXT(viewer, by_age);
            if (report)
                viewers_report(viewers, viewer, MMT_VIEWER_LEFT);
            forget(viewers, viewer);
        }
    }
}

void viewers_free(struct viewers *viewers)
{
    forget_silent(viewers, MMT_NEVER, false);
    free(viewers->buckets);
}

void viewers_expire(struct viewers *viewers, mmt_time now)
{
    forget_silent(viewers, now - VIEWER_SILENCE, true);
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
    const mmt_sender_settings *settings = &viewers->sender->settings;
    uint64_t hash = mix(load64(settings->random + 24) ^ address->port);
    hash = mix(hash ^ load64(address->ip));
    hash = mix(hash ^ load64(address->ip + 8));
    return &viewers->buckets[hash % settings->max_viewers];
}

struct viewer *viewers_find(const struct viewers *viewers, const mmt_address *address)
{
    struct viewer *viewer = viewers->buckets ? LIST_FIRST(bucket_of(viewers, address)) : NULL;
    while (viewer && !address_equal(&viewer->known.address, address))
        viewer = LIST_NEXT(viewer, in_bucket);
    return viewer;
}

struct viewer *viewers_add(struct viewers *viewers, const mmt_address *address)
{
    uint32_t most = viewers->sender->settings.max_viewers;
    if (!viewers->buckets && most)
        viewers->buckets = calloc(most, sizeof *viewers->buckets);
    struct viewer *viewer = viewers->buckets ? calloc(1, sizeof *viewer) : NULL;
    if (!viewer)
        return NULL;
    if (viewers->pools[0].count == most) {
        struct viewer *oldest = TAILQ_FIRST(&viewers->pools[0].by_age);
        viewers->sender->count.viewers_displaced++;
        viewers_report(viewers, oldest, MMT_VIEWER_LEFT);
        forget(viewers, oldest);
    }
    viewer->known.address = *address;
    viewer->serial = ++viewers->arrivals;
    LIST_INSERT_HEAD(bucket_of(viewers, address), viewer, in_bucket);
    enter_pool(viewers, viewer);
    return viewer;
}

void viewers_keep_alive(struct viewers *viewers, struct viewer *viewer, mmt_time now)
{
    viewer->known.last_heard = now;
    leave_pool(viewers, viewer);
    enter_pool(viewers, viewer);
}

bool viewers_promote(struct viewers *viewers, struct viewer *viewer)
{
    if (!viewer->known.proven && viewers->pools[1].count == viewers->sender->settings.max_viewers)
        return false;
    leave_pool(viewers, viewer);
    viewer->known.proven = true;
    enter_pool(viewers, viewer);
    return true;
}

void viewers_report(const struct viewers *viewers, const struct viewer *viewer,
                    enum mmt_viewer_change change)
{
    const mmt_sender_settings *settings = &viewers->sender->settings;
    if (settings->on_viewer)
        settings->on_viewer(settings->opaque, &viewer->known, change);
}
