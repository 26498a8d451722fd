/*
 * ROI guides of both dialects, by presentation time. A guide holds until its end or the start of
 * the next; a new one cancels those that were to start with it or after it.
 */
#ifndef RECEIVER_SERVICE_GUIDES_H
#define RECEIVER_SERVICE_GUIDES_H

#include "receiver/context.h"

struct guides {
    struct receiver_context *context;
    mmt_time sender_clock; /* the latest MPU timestamp, or 0 */
    mmt_roi list[32];      /* by start; the oldest make room */
    size_t count;
    mmt_time event_due; /* for the last of them, or MMT_NEVER */
};

/* Passes over an item that is not a guide on the sphere. */
void guides_apply(struct guides *guides, const struct syntax_item *item);

/* Raises the event that is due. A guide that comes in both dialects gets one. */
void guides_advance(struct guides *guides, mmt_time now);

/* A guide's start repeats every 18 hours, and means the instant nearest to the sender's clock. */
void guides_set_clock(struct guides *guides, mmt_time sender_clock);

const mmt_roi *guides_at(const struct guides *guides, mmt_time time);
void guides_clear(struct guides *guides);

#endif
