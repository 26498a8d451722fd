/* A recommended viewport track as ROI guides (OMAF 7.7.5, T/AI 109.1 8.3.1). */
#include "common/time/time.h"
#include "sender/announcement/guides.h"
#include "sender/cues/cues.h"
#include "sender/media/asset.h"
#include "signalling/model/description.h"

/* A track may have a sample for each picture, which is more than guides are meant for. */
#define GUIDE_STEP (250 * MMT_MILLISECOND)

static mmt_sphere_region between(mmt_sphere_region from, const mmt_sphere_region *to, double share)
{
    from.azimuth = degrees_wrap(from.azimuth + degrees_wrap(to->azimuth - from.azimuth) * share);
    from.tilt = degrees_wrap(from.tilt + degrees_wrap(to->tilt - from.tilt) * share);
    from.elevation += (to->elevation - from.elevation) * share;
    from.azimuth_range += (to->azimuth_range - from.azimuth_range) * share;
    from.elevation_range += (to->elevation_range - from.elevation_range) * share;
    return from;
}

static void offer(struct cues *cues, struct cue_track *track, mmt_roi guide, mmt_time time,
                  mmt_time origin)
{
    if (track->has_value && region_equal(&guide.region, &track->guided))
        return;
    guide.start = origin + time;
    cues->guide = guide;
    cues->has_guide = track->has_value = true;
    track->guided = guide.region;
    track->next_guide = time + GUIDE_STEP;
}

mmt_time guide_cues_advance(struct cues *cues, struct cue_track *track, const struct moment *moment,
                            mmt_time zero)
{
    for (const struct cue *cue; (cue = cue_track_front(track));) {
        mmt_roi guide;
        bool interpolate;
        arena_reset(&cues->arena);
        if (!timed_guide_read(track->asset->settings.track, &cue->sample, &cues->arena, &guide,
                              &interpolate)) {
            cue_track_pop(track);
            continue;
        }
        mmt_time start = cue->start - zero;
        mmt_time time = interpolate && track->has_previous ? track->previous_start : start;
        time = max64(time, max64(track->next_guide, moment->shown));
        if (cues->has_guide || time - GUIDE_NOTICE > moment->shown)
            return moment->sent + (time - GUIDE_NOTICE - moment->shown);
        if (time < start) {
            guide.region = between(track->previous, &guide.region,
                                   (double)(time - track->previous_start) /
                                       (double)(start - track->previous_start));
            offer(cues, track, guide, time, moment->origin);
            track->next_guide = time + GUIDE_STEP;
            continue;
        }
        if (time == start || time < cue->end - zero)
            offer(cues, track, guide, time, moment->origin);
        track->has_previous = true;
        track->previous = guide.region;
        track->previous_start = start;
        cue_track_pop(track);
    }
    return MMT_NEVER;
}
