/* The viewers that have been heard lately, by address, in bounded memory. */
#ifndef SENDER_VIEWERS_H
#define SENDER_VIEWERS_H

#include <sys/queue.h>

#include "mmtcast/sender.h"

struct viewer {
    mmt_viewer known;
    bool has_timestamp;
    uint32_t timestamp; /* of its newest feedback table */
    LIST_ENTRY(viewer) in_bucket;
    TAILQ_ENTRY(viewer) by_age;
};

LIST_HEAD(viewer_bucket, viewer);

struct viewers {
    const mmt_sender_settings *settings;
    struct viewer_bucket *buckets; /* made when the first viewer comes */
    size_t bucket_count;
    TAILQ_HEAD(, viewer) by_age;
    size_t count;
};

void viewers_init(struct viewers *viewers, const mmt_sender_settings *settings);
void viewers_free(struct viewers *viewers);

/* Finds or adds the viewer, and keeps it alive. NULL if there is no room. */
struct viewer *viewers_hear(struct viewers *viewers, const mmt_address *address, mmt_time now,
                            bool *is_new);

void viewers_report(const struct viewers *viewers, const struct viewer *viewer,
                    enum mmt_viewer_change change);

void viewers_expire(struct viewers *viewers, mmt_time now);

#endif
