/*
 * A file of items as an asset: one non-timed MPU, sent round after round at the asset's bit rate.
 * Once the rounds that are owed have left, it goes on only while other assets keep the stream up.
 */
#ifndef SENDER_MEDIA_ITEMS_H
#define SENDER_MEDIA_ITEMS_H

#include "common/items/layout.h"
#include "sender/media/asset.h"

struct item_carousel {
    struct item_layout layout;
    mmt_time start, round_time;
    mmt_time owed_until;
    bool fills_in; /* it goes on after that */

    int64_t round;
    bool opened; /* this round's metadata has left */
    size_t item;
    uint32_t offset;        /* in that item */
    uint32_t sent;          /* of all items, in this round */
    uint32_t sent_unopened; /* since the metadata last left */
};

/* Lays the items out as their MPU. Free the layout even if this fails. */
int items_lay_out(struct item_layout *layout, const mmt_asset_settings *settings, mmt_error *error);

/* Gives the asset its carousel. The stand-in track has been copied. */
int items_init(struct sender_asset *asset, mmt_error *error);
void items_free(struct item_carousel *carousel);

/* The first round begins at `start`, on the inputs' timeline. */
int items_start(struct sender_asset *asset, mmt_time start, bool fills_in, mmt_error *error);

/* As asset_due and asset_take_step. */
mmt_time items_due(const struct sender_asset *asset);
void items_take_step(struct sender_asset *asset, const mmt_sender_settings *settings,
                     struct step *step);

#endif
