/*
 * A track for each sub-bitstream, with a sample for each frame. Parameter sets stay in the samples.
 * Several atlases, or common atlas data, bring a `v3cb` track, where a group's first sample has it
 * all. Track i holds sub-bitstream i, and the first is the entry point.
 */
#include <stdlib.h>

#include "common/v3c/splitter.h"

#define COMMON_ATLAS ((uint32_t)V3C_CAD << 27)

static bool is_common(const struct substream *substream)
{
    return v3c_type(substream->key) == V3C_CAD;
}

static int scan_group(struct splitter *splitter, mmt_error *error)
{
    const struct group_reader *group = &splitter->group;
    for (size_t i = 0; i < splitter->count; i++)
        splitter->substreams[i]->unit = NULL;
    for (size_t i = group->set_count; i < group->count; i++) {
        const struct v3c_unit *unit = &group->units[i];
        if (v3c_type(unit->header) > V3C_CAD)
            return unsupported_at(error, unit->position, "a unit has a type that has no track");
        if (v3c_is_video(unit->header) && !v3c_video_is_hevc(group->active))
            return unsupported_at(error, unit->position, "its video is not HEVC");
        for (size_t earlier = 0; earlier < i; earlier++)
            if (group->units[earlier].header == unit->header)
                return unsupported_at(error, unit->position,
                                      "a sub-bitstream has several units in one group");
        struct substream *substream;
        int status = splitter_scan(splitter, unit, &substream, error);
        if (status < 0)
            return status;
        if (substream->precision > V3C_MOST_SIZE_BYTES)
            return unsupported_at(error, unit->position,
                                  "its atlas NAL units have sizes of more than four bytes");
    }
    return MMT_OK;
}

/* The common atlas, then each atlas and its components. */
static int compare_substreams(const void *a, const void *b)
{
    uint64_t ranks[2];
    for (int i = 0; i < 2; i++) {
        const struct substream *substream = *(struct substream *const *)(i ? b : a);
        uint64_t atlas = is_common(substream) ? 0 : v3c_atlas_id(substream->key) + 1;
        ranks[i] = atlas << 32 | substream->key;
    }
    return (ranks[0] > ranks[1]) - (ranks[0] < ranks[1]);
}

static int add_common_atlas(struct splitter *splitter, mmt_error *error)
{
    size_t atlases = 0;
    for (size_t i = 0; i < splitter->count; i++) {
        if (is_common(splitter->substreams[i]))
            return MMT_OK;
        atlases += v3c_type(splitter->substreams[i]->key) == V3C_AD;
    }
    if (atlases == 1)
        return MMT_OK;
    if (splitter->count == COUNT_OF(splitter->substreams))
        return unsupported_at(error, 0, "it would take more than 255 tracks");
    struct substream *common = calloc(1, sizeof *common);
    if (!common)
        return fail_memory(error);
    *common = (struct substream){.key = COMMON_ATLAS, .precision = V3C_MOST_SIZE_BYTES};
    splitter->substreams[splitter->count++] = common;
    return MMT_OK;
}

static int make_tracks(struct splitter *splitter, mmt_error *error)
{
    static const char *const references[] = {[V3C_AD] = "v3cs",
                                             [V3C_OVD] = "v3vo",
                                             [V3C_GVD] = "v3vg",
                                             [V3C_AVD] = "v3va",
                                             [V3C_PVD] = "v3vp"};
    struct raw_track **tracks = splitter->stream->tracks;
    int status = add_common_atlas(splitter, error);
    qsort(splitter->substreams, splitter->count, sizeof(struct substream *), compare_substreams);
    for (size_t i = 0, atlas = 0; i < splitter->count && status >= 0; i++) {
        uint32_t key = splitter->substreams[i]->key;
        if (i && v3c_type(key) == V3C_CAD)
            return unsupported_at(error, 0, "it has several kinds of common atlas data");
        status = v3c_is_video(key)
                     ? raw_add_track(splitter->stream, MMT_FOURCC('v', 'i', 'd', 'e'), error)
                     : splitter_add_atlas_track(splitter, error);
        if (status < 0 || !i)
            continue;
        tracks[i]->not_in_movie = v3c_is_video(key);
        raw_add_reference(tracks[v3c_is_video(key) ? atlas : 0], references[v3c_type(key)], i);
        atlas = v3c_is_video(key) ? atlas : i;
    }
    return status;
}

static size_t pictures_in_frame(const struct splitter *splitter, const struct substream *substream)
{
    return v3c_pictures_in_frame(splitter->group.active, substream->key);
}

/* Every sub-bitstream has to have as many frames as the first atlas. */
static int count_frames(const struct splitter *splitter, size_t *frames, bool *sync,
                        mmt_error *error)
{
    size_t first_atlas = is_common(splitter->substreams[0]);
    *frames = access_unit_count(&splitter->substreams[first_atlas]->access_units);
    *sync = true;
    for (size_t i = first_atlas; i < splitter->count; i++) {
        const struct substream *substream = splitter->substreams[i];
        if (!substream->unit || i >= splitter->stream->count)
            return unsupported_at(error, splitter->group.units[0].position,
                                  "a group has other sub-bitstreams than the first");
        size_t found = access_unit_count(&substream->access_units);
        size_t expected = *frames * pictures_in_frame(splitter, substream);
        if (found != expected)
            return fail_with(error, MMT_ERR_UNSUPPORTED,
                             "byte %" PRIu64 ": a unit has %zu pictures or frames, where the %zu "
                             "frames of the atlas call for %zu",
                             substream->unit->position, found, *frames, expected);
        *sync &= substream->sync;
    }
    /* Camera parameters are in the common atlas, so decoding cannot start without it. */
    const struct substream *first = splitter->substreams[0];
    *sync &= first->unit || !splitter->stream->tracks[0]->samples.media_size;
    return MMT_OK;
}

static int add_entry(struct splitter *splitter, size_t index, mmt_error *error)
{
    const struct substream *substream = splitter->substreams[index];
    uint32_t header = substream->key | (uint32_t)splitter->group.active->id << 23;
    struct atlas_entry entry = {.type = is_common(substream) ? "v3cb"
                                        : index              ? "v3ag"
                                                             : "v3cg",
                                .precision = substream->precision,
                                .group = index ? NULL : &splitter->group,
                                .unit_header = &header};
    buffer_clear(&splitter->entry);
    if (v3c_is_video(header))
        v3c_write_video_entry(&splitter->entry, &substream->video, header);
    else
        v3c_write_atlas_entry(&splitter->entry, &entry);
    return raw_add_entry(splitter->stream->tracks[index], &splitter->entry, error);
}

static int compare_orders(const void *a, const void *b)
{
    int64_t first = ((const struct access_unit *)a)->order;
    int64_t second = ((const struct access_unit *)b)->order;
    return (first > second) - (first < second);
}

static int compare_positions(const void *a, const void *b)
{
    uint64_t first = ((const struct access_unit *)a)->position;
    uint64_t second = ((const struct access_unit *)b)->position;
    return (first > second) - (first < second);
}

/* Replaces each order by the number of the frame that the picture is output in. */
static void number_frames(struct access_unit *pictures, size_t count, size_t in_frame)
{
    qsort(pictures, count, sizeof *pictures, compare_orders);
    for (size_t i = 0; i < count; i++)
        pictures[i].order = (int64_t)(i / in_frame);
    qsort(pictures, count, sizeof *pictures, compare_positions);
}

/* Leaves `sample` as the later frames of the group need it. */
static int end_frame(const struct splitter *splitter, struct raw_track *track, mmt_sample *sample,
                     mmt_error *error)
{
    sample->duration = splitter->stream->frame_duration;
    int status = raw_end_sample(track, *sample, error);
    sample->flags = MMT_SAMPLE_NON_SYNC;
    sample->side_data_size = 0;
    return status;
}

static int add_frames(struct splitter *splitter, size_t index, mmt_sample sample, mmt_error *error)
{
    const struct substream *substream = splitter->substreams[index];
    struct raw_track *track = splitter->stream->tracks[index];
    struct access_unit *pictures = (struct access_unit *)substream->access_units.data;
    size_t count = access_unit_count(&substream->access_units);
    size_t in_frame = pictures_in_frame(splitter, substream);
    number_frames(pictures, count, in_frame);

    int status = MMT_OK;
    for (size_t i = 0; i < count && status >= 0; i += in_frame) {
        for (size_t map = 1; map < in_frame; map++)
            if (pictures[i + map].order != pictures[i].order)
                return unsupported_at(error, pictures[i].position,
                                      "the maps of a frame are not coded one after the other");
        uint64_t end = i + in_frame < count ? pictures[i + in_frame].position
                                            : substream->unit->position + substream->unit->size;
        raw_take_bytes(track, pictures[i].position, end - pictures[i].position);
        sample.composition_offset = (int32_t)((pictures[i].order - (int64_t)(i / in_frame)) *
                                              splitter->stream->frame_duration);
        status = end_frame(splitter, track, &sample, error);
    }
    return status;
}

static int add_common_frames(struct splitter *splitter, size_t frames, mmt_sample sample,
                             mmt_error *error)
{
    const struct v3c_unit *unit = splitter->substreams[0]->unit;
    struct raw_track *track = splitter->stream->tracks[0];
    if (unit)
        raw_take_bytes(track, unit->position + V3C_HEADER_SIZE + 1,
                       unit->size - V3C_HEADER_SIZE - 1);
    int status = MMT_OK;
    for (; frames && status >= 0; frames--)
        status = end_frame(splitter, track, &sample, error);
    return status;
}

int v3c_add_to_components(struct splitter *splitter, mmt_error *error)
{
    size_t frames;
    bool sync;
    mmt_sample sample;
    int status = scan_group(splitter, error);
    if (status >= 0 && !splitter->stream->count)
        status = make_tracks(splitter, error);
    if (status < 0 || (status = count_frames(splitter, &frames, &sync, error)) < 0 ||
        (status = splitter_lead_sample(splitter, frames, sync, true, &sample, error)) < 0)
        return status;

    for (size_t i = 0; i < splitter->count && status >= 0; i++) {
        if ((status = add_entry(splitter, i, error)) < 0)
            return status;
        sample.entry_index = (uint32_t)status;
        status = is_common(splitter->substreams[i])
                     ? add_common_frames(splitter, frames, sample, error)
                     : add_frames(splitter, i, sample, error);
        sample.side_data_size = 0;
    }
    return status;
}
