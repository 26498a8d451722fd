/*
 * ROI guides on air. A new version replaces the one before, so one guide is repeated at a time: the
 * one in force, until the next is announced ahead of its start.
 */
#ifndef SENDER_ANNOUNCEMENT_GUIDES_H
#define SENDER_ANNOUNCEMENT_GUIDES_H

#include "mmtcast/sender.h"
#include "sender/announcement/carousel.h"
#include "sender/announcement/moment.h"
#include "sender/announcement/repeated.h"

/* How long before its start a guide is announced. */
#define GUIDE_NOTICE (1500 * MMT_MILLISECOND)

/* A guide on air. Its times are presentation times. */
struct held_guide {
    bool held;
    mmt_roi roi;
};

struct guides_on_air {
    const mmt_roi *timeline; /* borrowed */
    size_t count;
    bool timeline_is_new;
    int64_t next; /* the one to announce next, counted on through every pass */

    struct held_guide live;
    bool live_is_new;
    struct held_guide current; /* the last that has started */
    const mmt_roi *in_force;   /* that one until its end, or NULL */
    struct held_guide latest;  /* the one being repeated */
    struct repeated smt, omaf;
    mmt_time due; /* when there is next something to do, as a `sent` time */
};

struct guide_outlet {
    const struct syntax_codes *codes;
    enum mmt_signalling dialects;
    struct carousel *carousel;
};

void guides_use_timeline(struct guides_on_air *guides, const mmt_roi *timeline, size_t count);
void guides_use_live(struct guides_on_air *guides, const mmt_roi *guide);

/*
 * Puts what is new in the carousel, or else with `repeat` what was last. Returns 1 if another guide
 * is now in force.
 */
int guides_announce(struct guides_on_air *guides, const struct moment *moment,
                    const struct guide_outlet *outlet, bool repeat, mmt_error *error);

void guides_on_air_free(struct guides_on_air *guides);

#endif
