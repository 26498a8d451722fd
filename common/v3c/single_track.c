/* One `v3eg` track. Units are kept as they are, so a sample is a whole group of frames. */
#include "common/v3c/splitter.h"

/* Video that we cannot look into is taken to start afresh at each parameter set. */
static bool video_is_sync(struct splitter *splitter, const struct v3c_unit *unit)
{
    struct substream *substream;
    bool known = v3c_video_is_hevc(splitter->group.active) &&
                 splitter_scan(splitter, unit, &substream, NULL) >= 0;
    return known ? substream->sync : splitter->group.set_count > 0;
}

static bool continues_earlier_unit(const struct group_reader *group, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (group->units[i].header == group->units[index].header)
            return true;
    return false;
}

/* Counts the frames of the first atlas. */
static int scan_group(struct splitter *splitter, size_t *frames, bool *sync, mmt_error *error)
{
    const struct group_reader *group = &splitter->group;
    const struct substream *counted = NULL;
    for (size_t i = group->set_count; i < group->count; i++) {
        const struct v3c_unit *unit = &group->units[i];
        bool unit_is_sync = true;
        if (v3c_is_video(unit->header)) {
            unit_is_sync = video_is_sync(splitter, unit);
        } else if (v3c_type(unit->header) == V3C_AD) {
            struct substream *atlas;
            int status = splitter_scan(splitter, unit, &atlas, error);
            if (status < 0)
                return status;
            counted = counted ? counted : atlas;
            *frames += atlas == counted ? access_unit_count(&atlas->access_units) : 0;
            unit_is_sync = atlas->sync;
        }
        *sync &= unit_is_sync || continues_earlier_unit(group, i);
    }
    return MMT_OK;
}

int v3c_add_to_single_track(struct splitter *splitter, mmt_error *error)
{
    const struct group_reader *group = &splitter->group;
    size_t frames = 0;
    bool sync = true;
    mmt_sample sample;
    int status = splitter->stream->count ? MMT_OK : splitter_add_atlas_track(splitter, error);
    if (status < 0 || (status = scan_group(splitter, &frames, &sync, error)) < 0 ||
        (status = splitter_lead_sample(splitter, frames, sync, false, &sample, error)) < 0)
        return status;

    struct raw_track *track = splitter->stream->tracks[0];
    track->gathered = group->precision > V3C_MOST_SIZE_BYTES;
    unsigned precision = track->gathered ? V3C_MOST_SIZE_BYTES : group->precision;
    for (const struct v3c_unit *unit = group->units; unit < group->units + group->count; unit++) {
        if (track->gathered)
            raw_put_number(track, (uint32_t)unit->size, precision);
        else
            raw_take_bytes(track, unit->position - precision, precision);
        raw_take_bytes(track, unit->position, unit->size);
    }
    buffer_clear(&splitter->entry);
    v3c_write_atlas_entry(&splitter->entry, &(struct atlas_entry){"v3eg", precision, group, NULL});
    if ((status = raw_add_entry(track, &splitter->entry, error)) < 0)
        return status;
    sample.entry_index = (uint32_t)status;
    return raw_end_sample(track, sample, error);
}
