/* Making a received track one that ordinary players show as 360-degree and stereo video. */
#ifndef COMMON_OMAF_PLAYERS_H
#define COMMON_OMAF_PLAYERS_H

#include "mmtcast/immersive.h"
#include "mmtcast/media.h"

/* What the signalling says of a picture that a player can show as it is. Zeroed, nothing. */
struct plain_view {
    enum mmt_projection projection;
    enum mmt_stereo stereo;
};

/* Nothing for a tile, or a picture that is rearranged. */
struct plain_view plain_view_of(const mmt_description *description);

/*
 * Adds Google's `st3d` and `sv3d` where `view` says what the track does not. With `unwrap`, `resv`
 * entries go back to their original format, and those boxes say what OMAF's did. Returns the
 * projection that was written, if one was.
 */
int track_suit_players(mmt_track *track, struct plain_view view, bool unwrap, mmt_error *error);

#endif
