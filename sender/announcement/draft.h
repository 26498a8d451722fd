/* The complete MP table in the making: what the steps of listing.c share. For this folder alone. */
#ifndef SENDER_ANNOUNCEMENT_DRAFT_H
#define SENDER_ANNOUNCEMENT_DRAFT_H

#include "sender/announcement/listing.h"
#include "sender/cues/cues.h"
#include "sender/media/asset.h"

struct draft_asset {
    const mmt_asset_settings *settings;
    const struct described_asset *described; /* never NULL */
    struct spherical picture; /* from its boxes, then its settings, then its description */
    uint8_t quality;          /* for all of it, in the place of its boxes' rankings; or 0 */
    struct general_location location;
    struct syntax_item *descriptors; /* with room for all that it can get */
    size_t descriptor_count;
};

struct draft {
    const mmt_sender_settings *settings;
    const struct service_document *document;
    bool on_air;
    struct arena *arena;
    mmt_error *error;
    struct draft_asset *assets;
    size_t count;
    const struct cues *cues;
};

/* The most descriptors that we give an asset. */
#define MOST_OWN_DESCRIPTORS 13

/* Adds a copy of `body`, unless the description has a raw descriptor of that kind. */
int draft_add(const struct draft *draft, struct draft_asset *asset, const struct syntax *syntax,
              const void *body);

#define DRAFT_ADD(draft, asset, type, body)                                                        \
    draft_add(draft, asset, &type##_syntax, 1 ? (body) : (const struct type *)NULL)

/* Settles `picture` and `quality` of every asset. */
int draft_pictures(const struct draft *draft);

int draft_picture_descriptors(const struct draft *draft, struct draft_asset *asset);
int draft_relation_descriptors(const struct draft *draft, struct draft_asset *asset);

/* Whether one track cannot be decoded without the other, by its track references. */
bool track_depends_on(const mmt_track *track, const mmt_track *other);

/* Fills listing->flows, once it has its descriptions. */
int draft_flows(const struct draft *draft, struct listing *listing);

#endif
