/* A file of items, such as HEIF or a static point cloud, as a media file with one stand-in track.
 */
#ifndef COMMON_ITEMS_SOURCE_H
#define COMMON_ITEMS_SOURCE_H

#include "common/media/source.h"

struct item_source;

/* Positions count from the body of `mdat` in its item_layout. Its summary has only `bytes`. */
extern const struct media_source item_media_source;

/*
 * Reads all of it and returns 1. Returns 0 unless the file has a `meta` box and no movie, or with
 * `beside_movie`, a movie and items. Those become a file without the movie's brands.
 */
int item_source_open(struct item_source **source, const char *path, bool beside_movie,
                     mmt_error *error);

#endif
