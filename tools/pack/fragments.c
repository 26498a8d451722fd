/* The outputs that are made of movie fragments: one MP4, MPU files, and DASH. */
#include <inttypes.h>
#include <limits.h>

#include "common/isobmff/file_header.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/mpu.h"
#include "common/metadata/timed.h"
#include "common/time/time.h"
#include "signalling/base/asset_id.h"
#include "tools/pack/pack.h"

static int write_media(struct pack_job *job, const struct packed_track *track,
                       struct staged_file *file, mmt_error *error)
{
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < track->cut.samples.count; i++) {
        mmt_sample sample;
        status = pack_cut_sample(job, track, i, &sample, error);
        if (status >= 0)
            status = staged_write(file, (struct bytes){sample.data, sample.size}, error);
    }
    return status;
}

/* Writes what `boxes` holds already, then the track's cut, and empties `boxes`. */
static int write_cut(struct pack_job *job, const struct packed_track *track, uint32_t number,
                     bool hinted, struct buffer *boxes, struct staged_file *file, mmt_error *error)
{
    struct sample_list shifted = {0};
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < track->cut.samples.count; i++) {
        mmt_sample sample = sample_list_get(&track->cut.samples, i);
        sample.decode_time = time_clamp(sample.decode_time + track->shift);
        status = sample_list_add(&shifted, &sample) ? MMT_OK : fail_memory(error);
    }
    if (status >= 0)
        status = fragment_write(boxes, track->formed, number, &shifted, hinted, error);
    sample_list_free(&shifted);
    if (status >= 0)
        status = staged_write(file, buffer_bytes(boxes), error);
    buffer_clear(boxes);
    return status < 0 ? status : write_media(job, track, file, error);
}

int pack_fragmented(struct pack_job *job, mmt_error *error)
{
    struct staged_file file;
    int status;
    if ((status = pack_form_tracks(job, error)) < 0 ||
        (status = pack_start_cutting(job, error)) < 0 ||
        (status = staged_open(&file, job->output, &job->spared, error)) < 0)
        return status;
    const mmt_track *tracks[MMT_MAX_ASSETS] = {0};
    for (size_t i = 0; i < job->count; i++)
        tracks[i] = job->tracks[i].formed;
    struct buffer boxes = {0};
    file_header_write(&boxes, FILE_FRAGMENTED, tracks, job->count, &job->notes);
    status = boxes.failed ? fail_memory(error) : staged_write(&file, buffer_bytes(&boxes), error);
    buffer_clear(&boxes);
    uint32_t number = 0;
    for (struct packed_track *track; status >= 0 && (track = pack_earliest(job));)
        if ((status = write_cut(job, track, ++number, false, &boxes, &file, error)) >= 0)
            status = pack_next_cut(track, error);
    buffer_free(&boxes);
    return staged_close(&file, status, error);
}

static int write_hints(const struct cut *cut, struct staged_file *file, mmt_error *error)
{
    struct mpu_hint hint = {.movie_fragment_sequence_number = cut->number,
                            .offset = BOX_HEADER_SIZE};
    int status = MMT_OK;
    for (uint32_t i = 0; status >= 0 && i < cut->samples.count; i++) {
        uint8_t bytes[MPU_HINT_SIZE];
        hint.sequence_number = cut->samples_before + i;
        hint.sample_number = i + 1;
        hint.length = sample_list_get(&cut->samples, i).size;
        mpu_write_hint(bytes, &hint);
        hint.offset += hint.length;
        status = staged_write(file, (struct bytes){bytes, sizeof bytes}, error);
    }
    return status;
}

void pack_name_mpu(const struct pack_job *job, uint16_t packet_id, uint32_t number, char *path,
                   size_t size)
{
    const char *joint = job->output[strlen(job->output) - 1] == '/' ? "" : "/";
    snprintf(path, size, "%s%s%u-%06" PRIu32 ".mpu", job->output, joint, packet_id, number);
}

static int write_mpu(struct pack_job *job, struct packed_track *track, mmt_error *error)
{
    struct mpu_identity identity = {track->cut.mpu, ASSET_ID_TEXT,
                                    bytes_of_text(track->settings.id), track->settings.packet_id};
    char path[PATH_MAX + 32];
    pack_name_mpu(job, track->settings.packet_id, identity.sequence_number, path, sizeof path);
    struct staged_file file;
    int status = identity.sequence_number ? MMT_OK : make_folder_of(path, error);
    if (status < 0 || (status = staged_open(&file, path, &job->spared, error)) < 0)
        return status;
    struct buffer boxes = {0};
    status = mpu_write_metadata(&boxes, track->formed, &identity, error);
    while (status >= 0 && track->cut.samples.count && track->cut.mpu == identity.sequence_number)
        if ((status = write_cut(job, track, track->cut.number, true, &boxes, &file, error)) >= 0 &&
            (status = write_hints(&track->cut, &file, error)) >= 0)
            status = pack_next_cut(track, error);
    buffer_free(&boxes);
    return staged_close(&file, status, error);
}

int pack_mpus(struct pack_job *job, mmt_error *error)
{
    int status = pack_form_tracks(job, error);
    if (status >= 0)
        status = pack_start_cutting(job, error);
    for (struct packed_track *track; status >= 0 && (track = pack_earliest(job));)
        status = write_mpu(job, track, error);
    return status;
}

static const mmt_asset_group *group_of(void *job, uint8_t id)
{
    return ((struct pack_job *)job)->groups[id];
}

/* A manifest has room for one viewport, so it gets the first guide that `send` would announce. */
static void recommend(struct pack_job *job, const struct packed_track *track,
                      const mmt_sample *sample, struct presentation *presentation)
{
    const mmt_track *own = track->announced.track;
    struct arena arena = {0};
    mmt_roi read;
    bool interpolate;
    job->has_recommended =
        job->guide || (track_is_metadata(own, "rcvp rvp2") &&
                       timed_guide_read(own, sample, &arena, &read, &interpolate));
    if (job->has_recommended)
        presentation_recommend(presentation, (size_t)(track - job->tracks), sample,
                               job->guide ? job->guide : &read);
    arena_free(&arena);
}

static int present_cut(struct pack_job *job, struct packed_track *track,
                       struct presentation *presentation, mmt_error *error)
{
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < track->cut.samples.count; i++) {
        mmt_sample sample;
        bool first = !i && !track->cut.mpu && !track->cut.samples_before;
        status = pack_cut_sample(job, track, i, &sample, error);
        if (status >= 0)
            status = presentation_add(presentation, (size_t)(track - job->tracks),
                                      first ? &track->announced : NULL, &sample, 0, error);
        if (status > 0 && !job->has_recommended)
            recommend(job, track, &sample, presentation);
    }
    return status < 0 ? status : pack_next_cut(track, error);
}

int pack_dash(struct pack_job *job, mmt_error *error)
{
    struct presentation_settings settings = {.path = job->output,
                                             .options = job->options->presentation,
                                             .window = MMT_NEVER,
                                             .spared = &job->spared,
                                             .group = group_of,
                                             .opaque = job};
    struct presentation *presentation;
    int status = presentation_open(&presentation, &settings, error);
    if (status >= 0)
        status = pack_start_cutting(job, error);
    for (struct packed_track *track; status >= 0 && (track = pack_earliest(job));)
        status = present_cut(job, track, presentation, error);
    if (status >= 0 && (status = presentation_finish(presentation, error)) == 0)
        status = fail_with(error, MMT_ERR_FORMAT, "none of the chosen tracks has a sample");
    presentation_close(presentation);
    return status;
}
