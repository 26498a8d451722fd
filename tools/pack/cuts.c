/* The samples of all the tracks, in the fragments that `send` would make and in order of time. */
#include "common/isobmff/track.h"
#include "common/time/time.h"
#include "tools/cli/loop.h"
#include "tools/pack/pack.h"

int pack_next_cut(struct packed_track *track, mmt_error *error)
{
    cut_free(&track->cut);
    track->cut = (struct cut){0};
    return cutter_next(&track->cutter, &track->cut, error);
}

static mmt_time start_of_cut(const struct packed_track *track, int64_t shift)
{
    return time_of_ticks(sample_list_get(&track->cut.samples, 0).decode_time + shift,
                         mmt_track_timescale(track->settings.track));
}

int pack_start_cutting(struct pack_job *job, mmt_error *error)
{
    mmt_time lead_in = 0;
    for (struct packed_track *track = job->tracks; track < job->tracks + job->count; track++) {
        track->cutter.source = &track->settings;
        int status = pack_next_cut(track, error);
        if (status < 0)
            return status;
        if (status)
            lead_in = max64(lead_in, -(start_of_cut(track, 0) + track->settings.time_offset));
    }
    for (struct packed_track *track = job->tracks; track < job->tracks + job->count; track++) {
        track->shift = ticks_of_time(track->settings.time_offset + lead_in,
                                     mmt_track_timescale(track->settings.track));
        if (track->cut.samples.count) /* whatever the rounding */
            track->shift =
                max64(track->shift, -sample_list_get(&track->cut.samples, 0).decode_time);
    }
    return MMT_OK;
}

struct packed_track *pack_earliest(struct pack_job *job)
{
    struct packed_track *earliest = NULL;
    mmt_time least = MMT_NEVER;
    for (struct packed_track *track = job->tracks; track < job->tracks + job->count; track++) {
        int64_t shift = track->shift + track_edit_shift(track->settings.track);
        if (track->cut.samples.count && start_of_cut(track, shift) < least) {
            least = start_of_cut(track, shift);
            earliest = track;
        }
    }
    return earliest;
}

int pack_load(struct pack_job *job, const struct packed_track *track, mmt_sample *sample,
              mmt_error *error)
{
    if (interrupted())
        return fail_with(error, MMT_ERR_IO, "interrupted before %s was whole", job->output);
    if (sample->data || !sample->size)
        return MMT_OK;
    buffer_clear(&job->media);
    struct iovec part = {buffer_extend(&job->media, sample->size), sample->size};
    sample->data = part.iov_base;
    if (!sample->data)
        return fail_memory(error);
    return track->settings.read(track->settings.opaque, sample->position, &part, 1, error);
}

int pack_cut_sample(struct pack_job *job, const struct packed_track *track, size_t index,
                    mmt_sample *sample, mmt_error *error)
{
    *sample = sample_list_get(&track->cut.samples, index);
    sample->decode_time = time_clamp(sample->decode_time + track->shift);
    if (track->cut.holds_media && sample->size)
        sample->data = track->cut.media.data + sample->position;
    return pack_load(job, track, sample, error);
}
