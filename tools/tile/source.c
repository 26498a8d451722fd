/* What is in the input, and whether it can be tiled. */
#include "common/isobmff/track.h"
#include "common/omaf/coverage.h"
#include "tools/cli/console.h"
#include "tools/tile/tile.h"
#include "tools/tile/unpack.h"

enum {
    LARGEST_SIDE = 16384
};

static int choose_tracks(struct tile_job *job, mmt_error *error)
{
    size_t videos = 0;
    for (size_t i = 0; i < mp4_reader_track_count(job->reader); i++) {
        const mmt_track *track = mp4_reader_track(job->reader, i);
        uint32_t handler = mmt_track_handler(track);
        bool audio = handler == MMT_FOURCC('s', 'o', 'u', 'n');
        if (!mp4_reader_summary(job->reader, i).samples || (audio && job->options.no_audio))
            continue;
        if (handler == MMT_FOURCC('v', 'i', 'd', 'e') && videos++ == 0)
            job->video = i;
        else if (audio && job->audio_count < COUNT_OF(job->audio))
            job->audio[job->audio_count++] = i;
        else
            job->tracks_left_out++;
    }
    return videos ? MMT_OK : fail_with(error, MMT_ERR_FORMAT, "it has no video");
}

/* What the user says replaces the metadata, the packing that goes with it included. */
static int settle_format(struct tile_job *job, mmt_error *error)
{
    struct tile_options *options = &job->options;
    struct spherical *source = &job->spherical;
    if ((options->projection && options->projection != source->projection) ||
        (options->stereo != MMT_STEREO_OTHER && options->stereo != source->stereo)) {
        source->packing = (struct region_wise_packing){0};
        source->coverage = (struct content_coverage){0};
    }
    if (!options->projection && !source->projection) {
        say_warning("%s does not say that it is 360-degree video; taking it as equirectangular "
                    "(--projection says so, or otherwise)",
                    job->input);
        options->projection = MMT_PROJECTION_EQUIRECTANGULAR;
    }
    if (!options->projection)
        options->projection = source->projection;
    if (options->stereo == MMT_STEREO_OTHER)
        options->stereo = source->stereo;

    if (!projection_is_mapped(options->projection))
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "its projection is neither equirectangular nor a cubemap");
    if (options->stereo == MMT_STEREO_OTHER)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "its stereo is neither top-bottom nor side by side");
    if (!coverage_is_whole(&source->coverage))
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "its video covers only a part of the sphere; 'mmtcast send' takes such "
                         "files, tiled ones too, as they are");
    return MMT_OK;
}

static int settle_size(struct tile_job *job, mmt_error *error)
{
    const struct region_wise_packing *packing = &job->spherical.packing;
    job->picture = (struct dimensions){job->spherical.width, job->spherical.height};
    if (packing_rearranges(packing))
        job->picture =
            (struct dimensions){packing->proj_picture_width, packing->proj_picture_height};
    if (!job->picture.width || !job->picture.height || job->picture.width > LARGEST_SIDE ||
        job->picture.height > LARGEST_SIDE)
        return fail_with(error, MMT_ERR_LIMIT, "its picture is %ux%u; a side has 1 to %d pixels",
                         job->picture.width, job->picture.height, LARGEST_SIDE);
    return packing_rearranges(packing) ? unpack_check(packing, job->options.stereo, error) : MMT_OK;
}

static int examine(struct tile_job *job, mmt_error *error)
{
    int status = choose_tracks(job, error);
    if (status < 0)
        return status;
    const mmt_track *video = mp4_reader_track(job->reader, job->video);
    if (track_entry_type(video) == MMT_FOURCC('e', 'n', 'c', 'v'))
        return fail_with(error, MMT_ERR_UNSUPPORTED, "its video is encrypted");
    if ((status = spherical_read(&job->spherical, video, &job->arena, error)) < 0 ||
        (status = settle_format(job, error)) < 0)
        return status;
    if (job->spherical.unread)
        say_warning("%s: its `%s` box cannot be read", job->input, job->spherical.unread);
    struct orientation pose = job->spherical.pose;
    if (fabs(pose.azimuth) + fabs(pose.elevation) + fabs(pose.tilt) > REGION_TOLERANCE)
        say_warning("%s: its metadata turns the sphere, which is not done to the tiles",
                    job->input);
    if (job->tracks_left_out)
        say_warning("%s: only its first video track and its audio are taken; %zu more left out",
                    job->input, job->tracks_left_out);
    return settle_size(job, error);
}

int tile_open_source(struct tile_job *job, mmt_error *error)
{
    int status = mp4_reader_open(&job->reader, job->input, error);
    if (status < 0)
        return status;
    status = examine(job, error);
    return status < 0 ? fail_within(error, status, "%s", job->input) : MMT_OK;
}

void tile_close_source(struct tile_job *job)
{
    mp4_reader_close(job->reader);
    arena_free(&job->arena);
}
