/* The files of a service: lines their tracks up, and feeds them to a sender as its assets. */
#ifndef SENDER_MEDIA_PLAYLIST_H
#define SENDER_MEDIA_PLAYLIST_H

#include "common/media/file.h"
#include "mmtcast/sender.h"

struct playlist;

/* NULL when memory runs out. */
struct playlist *playlist_new(void);

/* Only after the sender that it feeds. Accepts NULL. */
void playlist_free(struct playlist *playlist);

/* For the files that are opened from now on. They are copied. */
void playlist_set_options(struct playlist *playlist, const struct media_options *options);
struct media_options playlist_options(const struct playlist *playlist);

#define ALL_TRACKS 0

/* Adds the file's track with this id, or all of them. A file is opened once. */
int playlist_add(struct playlist *playlist, const char *path, uint32_t id, mmt_error *error);

/*
 * After the last playlist_add: adds an asset for each file that has items beside its tracks.
 * Where that cannot be, `on_left_out` is told why.
 */
int playlist_add_items(struct playlist *playlist, void (*on_left_out)(const char *why),
                       mmt_error *error);

/* A track as it will be sent. It may be changed until the playlist is prepared. */
struct playlist_part {
    mmt_track *track;
    struct track_summary summary;
    uint32_t id_step; /* that was added to the ids of its file */
};
struct playlist_part playlist_part(struct playlist *playlist, size_t index);

/*
 * Takes over a file of one track, whose ids are final, even if this fails. It keeps in step with
 * the track at index `beside`.
 */
int playlist_adopt(struct playlist *playlist, struct media_file *file, const char *name,
                   size_t beside, mmt_error *error);

/* After the last playlist_add. Samples are left out from `duration` on, which may be MMT_NEVER. */
int playlist_prepare(struct playlist *playlist, bool loop, mmt_time duration, mmt_error *error);

/* Of the loop, once it is prepared; 0 if it plays once. */
mmt_time playlist_period(const struct playlist *playlist);

size_t playlist_count(const struct playlist *playlist);

/* Settings for mmt_sender_add_asset, with the track, the source and the timing filled in. */
mmt_asset_settings playlist_asset(struct playlist *playlist, size_t index);

#endif
