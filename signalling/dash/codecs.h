/* The `codecs` parameter of a track (RFC 6381; ISO/IEC 14496-12 annex K, 14496-15 annex E). */
#ifndef SIGNALLING_DASH_CODECS_H
#define SIGNALLING_DASH_CODECS_H

#include "common/isobmff/box.h"
#include "mmtcast/media.h"

/* Only letters, digits and ".+-_", whatever the track holds. */
struct codecs_text {
    char text[128];
};

/* Of the first sample entry. A codec that is not known here gets its four-character code alone. */
struct codecs_text codecs_of(const mmt_track *track);

/* The boxes in the first sample entry of a video or audio track. */
struct bytes first_entry_children(const mmt_track *track);

#endif
