/* Carries out what a description adds to the media: attached boxes, viewpoints and whole tracks. */
#ifndef SENDER_AUTHORING_AUTHORING_H
#define SENDER_AUTHORING_AUTHORING_H

#include "sender/description/document.h"
#include "sender/media/playlist.h"

/*
 * Once the description's files are in the playlist. By the playlist's index, `elements` and `ids`
 * give each track's element and asset id, or NULL. Those of the new tracks are added.
 */
int authoring_apply(const struct service_document *document, struct playlist *playlist,
                    const struct described_asset **elements, const char **ids, mmt_error *error);

/* Adds the track of one <metadata>, with this track id. For this folder alone. */
int author_track(const struct service_document *document, const struct described_asset *element,
                 struct playlist *playlist, const char *const *ids, uint32_t id, mmt_error *error);

#endif
