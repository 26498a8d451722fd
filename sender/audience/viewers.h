/*
 * The viewers that have been heard lately, by address. Those that have proven their address and
 * those that have not live in separate bounded pools, so false ones cannot push out true ones.
 */
#ifndef SENDER_AUDIENCE_VIEWERS_H
#define SENDER_AUDIENCE_VIEWERS_H

#include <sys/queue.h>

#include "common/bytes/fifo.h"
#include "mmtcast/sender.h"
#include "sender/audience/gate.h"
#include "signalling/model/asset_set.h"
#include "signalling/private/requests.h"

/* A token bucket, in bytes. Zeroed, it is full. */
struct allowance {
    double spent;
    mmt_time at;
};

/* What is waiting to be sent to a viewer. */
struct owed {
    bool token;
    bool support_response;
    bool tables;
    struct asset_set news; /* assets that it has not been told that it gets */
    struct fifo jobs;      /* struct job */
    bool waiting;          /* it is in the replier's queue */
};

/* The timestamp of the newest feedback of one kind. */
struct stamp {
    bool is_set;
    uint32_t timestamp;
};

struct viewer {
    mmt_viewer known;
    mmt_address local; /* where its feedback came to */
    uint64_t credit;   /* while unproven: the bytes that it has sent, less those sent to it */
    uint32_t serial;
    struct pass *pass;                 /* NULL if there are no keys */
    uint8_t token[ADDRESS_TOKEN_SIZE]; /* the one that proved it */

    struct stamp pose_stamp, request_stamp;
    uint64_t scene_generation; /* that its needs were worked out for */
    bool lists_assets;         /* it says what it takes, so that is not worked out from its pose */
    bool guided;
    struct asset_set needs;

    bool has_repair_version;
    uint8_t repair_version;
    uint32_t sequence_number; /* of our messages to it */
    struct allowance allowance;
    struct allowance share; /* of the reserve in the common budget */
    struct owed owed;

    LIST_ENTRY(viewer) in_bucket;
    TAILQ_ENTRY(viewer) by_age;
    TAILQ_ENTRY(viewer) in_queue;
};

LIST_HEAD(viewer_bucket, viewer);
TAILQ_HEAD(viewer_list, viewer);

struct viewer_pool {
    struct viewer_list by_age;
    size_t count;
};

struct viewers {
    mmt_sender *sender;
    struct viewer_bucket *buckets; /* made when the first viewer comes */
    struct viewer_pool pools[2];   /* by `proven` */
    uint32_t arrivals;
};

#define FOR_EACH_VIEWER(viewers, each)                                                             \
    for (int pool = 1; pool >= 0; pool--)                                                          \
        for (struct viewer * (each) = TAILQ_FIRST(&(viewers)->pools[pool].by_age); (each);         \
             (each) = TAILQ_NEXT(each, by_age))

void viewers_init(struct viewers *viewers, mmt_sender *sender);
void viewers_free(struct viewers *viewers);

/* NULL if it is not known. */
struct viewer *viewers_find(const struct viewers *viewers, const mmt_address *address);

/* Adds an unproven viewer, in place of the oldest if need be. NULL if memory runs out. */
struct viewer *viewers_add(struct viewers *viewers, const mmt_address *address);

void viewers_keep_alive(struct viewers *viewers, struct viewer *viewer, mmt_time now);

/* False if the pool of proven viewers is full. */
bool viewers_promote(struct viewers *viewers, struct viewer *viewer);

void viewers_report(const struct viewers *viewers, const struct viewer *viewer,
                    enum mmt_viewer_change change);

void viewers_expire(struct viewers *viewers, mmt_time now);

#endif
