/* A DASH presentation on disk, static or live: a manifest, and its segments beside it. */
#ifndef TOOLS_DASH_PRESENTATION_H
#define TOOLS_DASH_PRESENTATION_H

#include "signalling/dash/asset.h"
#include "tools/cli/staged_file.h"
#include "tools/cli/values.h"

struct presentation_options {
    unsigned forms;   /* FORM_BITs; 0 is all */
    mmt_time segment; /* 0 is a second */
};

value_parser parse_dialect; /* unsigned: the FORM_BIT of plain, omaf or tai */

struct presentation_settings {
    const char *path; /* of the manifest */
    struct presentation_options options;
    bool live;
    mmt_time window; /* how long a segment is offered; MMT_NEVER is for good */
    const struct spared_files *spared;
    /* The asset group with this id, if it has regions that can be stated; else NULL. */
    const mmt_asset_group *(*group)(void *opaque, uint8_t id);
    void *opaque;
};

struct presentation;

/* What the settings point to outlasts it. Close *made even if this fails. */
int presentation_open(struct presentation **made, const struct presentation_settings *settings,
                      mmt_error *error);

/*
 * Adds a sample, with its data, of the asset in this slot, which is below MMT_MAX_ASSETS. `source`
 * is copied; it comes with the first sample, and again when anything in it may have changed.
 * Returns 1, or 0 if a live one is left out because decoding cannot start at it.
 */
int presentation_add(struct presentation *presentation, size_t slot,
                     const struct dash_source *source, const mmt_sample *sample, mmt_time now,
                     mmt_error *error);

/*
 * Makes this the one viewport that the period recommends, or with NULL none. Its start counts from
 * the presentation of the sample, which was just added.
 */
void presentation_recommend(struct presentation *presentation, size_t slot,
                            const mmt_sample *sample, const mmt_roi *guide);

/* Samples of this asset are missing: it goes on at a sync sample, in another segment. */
int presentation_interrupt(struct presentation *presentation, size_t slot, mmt_error *error);

/* For a live one, now and then: writes the manifest if it has changed, and deletes old segments. */
int presentation_publish(struct presentation *presentation, mmt_time now, mmt_error *error);

/* Writes the last segments and a static manifest. Returns 1, or 0 if there was no media. */
int presentation_finish(struct presentation *presentation, mmt_error *error);

/* Accepts NULL. */
void presentation_close(struct presentation *presentation);

#endif
