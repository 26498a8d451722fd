/* Tells the application where subtitles go (OMAF 7.7.6 and 7.10, T/AI 109.1 8.2.1.6). */
#ifndef RECEIVER_VIEW_TEXT_PLACES_H
#define RECEIVER_VIEW_TEXT_PLACES_H

#include "mmtcast/receiver.h"

/* After a track event, the places in a text track's entry; after a sample of `ttsl`, those in it.
 */
void text_places_follow(mmt_receiver *receiver, const mmt_event *event);

#endif
