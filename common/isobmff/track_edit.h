/* Putting a box into a track. */
#ifndef COMMON_ISOBMFF_TRACK_EDIT_H
#define COMMON_ISOBMFF_TRACK_EDIT_H

#include "common/isobmff/track.h"

/* A place is "trak" or "sample-entry", and then any boxes within it: "sample-entry/rinf/schi". */
bool track_place_is_valid(const char *place);

/*
 * Puts a whole box at a valid place, in that of the first of its type or else last. Plain
 * containers on the way are made if need be. Every sample entry gets it.
 */
int track_attach(mmt_track *track, const char *place, struct bytes box, mmt_error *error);

#endif
