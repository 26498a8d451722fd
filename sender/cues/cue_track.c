#include "sender/cues/cue_track.h"

#include <stdlib.h>

#include "common/error/error.h"
#include "sender/media/asset.h"

enum {
    MOST_CUES = 32768 /* a few cuts; past that they are not being acted on, and the oldest go */
};

static int copy_data(const struct sender_asset *asset, const struct cut *cut, mmt_sample *sample,
                     mmt_error *error)
{
    struct iovec copy = {malloc(sample->size), sample->size};
    sample->data = copy.iov_base;
    if (!copy.iov_base)
        return fail_memory(error);
    if (!cut->media.data)
        return asset->settings.read(asset->settings.opaque, sample->position, &copy, 1, error);
    memcpy(copy.iov_base, cut->media.data + sample->position, sample->size);
    return MMT_OK;
}

int cue_track_take(struct sender_asset *asset, const struct cut *cut, mmt_error *error)
{
    struct cue_track *track = asset->cues;
    for (size_t i = 0; track && i < cut->samples.count; i++) {
        mmt_sample sample = sample_list_get(&cut->samples, i);
        if (!sample.size || sample.size > TIMED_SAMPLE_MAX_SIZE)
            continue;
        if (track->cues.count == MOST_CUES)
            cue_track_pop(track);
        if (!track->cues.count)
            *track->due = INT64_MIN;
        struct cue *cue = fifo_push(&track->cues);
        if (!cue)
            return fail_memory(error);
        int64_t start = sample.decode_time + sample.composition_offset;
        *cue = (struct cue){asset_time(asset, start), asset_time(asset, start + sample.duration),
                            sample};
        int status = copy_data(asset, cut, &cue->sample, error);
        if (status < 0) {
            free((void *)cue->sample.data);
            fifo_truncate(&track->cues, track->cues.count - 1);
            return status;
        }
    }
    return MMT_OK;
}

const void *cue_track_read(const struct cue_track *track, struct arena *arena,
                           struct syntax_item *entry)
{
    arena_reset(arena);
    return timed_sample_read(track->asset->settings.track, &cue_track_front(track)->sample, arena,
                             entry);
}

void cue_track_pop(struct cue_track *track)
{
    const struct cue *cue = fifo_at(&track->cues, 0);
    free((void *)cue->sample.data);
    fifo_pop(&track->cues);
}

void cue_track_free(struct cue_track *track)
{
    if (!track)
        return;
    for (size_t i = 0; i < track->cues.count; i++)
        free((void *)((struct cue *)fifo_at(&track->cues, i))->sample.data);
    fifo_free(&track->cues);
    buffer_free(&track->regions);
    free(track);
}
