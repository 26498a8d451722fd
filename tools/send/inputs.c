/* Sorts the operands into files, which are read in place, and feeds, which are read as they come.
 */
#include "common/isobmff/track.h"
#include "common/time/time.h"
#include "tools/cli/track_choice.h"
#include "tools/send/send.h"

static int add_chosen_tracks(struct send_job *job, const char *path, mmt_error *error)
{
    struct media_options quiet = job->options.media;
    quiet.on_notice = NULL;
    struct media_file *file;
    size_t before = playlist_count(job->playlist);
    uint32_t ids[MMT_MAX_ASSETS];
    size_t count = 0;
    int status = media_open(&file, path, &quiet, error);
    for (size_t i = 0; status >= 0 && i < media_track_count(file); i++) {
        const mmt_track *track = media_track(file, i);
        if (!track_is_chosen(job->options.tracks, track_id(track), mmt_track_handler(track)))
            continue;
        status = playlist_add(job->playlist, path, track_id(track), error);
        if (count < COUNT_OF(ids))
            ids[count++] = track_id(track);
    }
    media_close(file);
    if (status >= 0 && playlist_count(job->playlist) == before)
        return fail_with(error, MMT_ERR_ARGUMENT, "%s: --tracks chooses none of its tracks", path);
    if (status >= 0)
        track_choice_warn_of_absent(job->options.tracks, path, ids, count);
    return status;
}

int send_add_input(struct send_job *job, const char *input, mmt_error *error)
{
    const struct send_options *options = &job->options;
    const char *path = strcmp(input, "-") ? input : "/dev/stdin";
    if (!is_feed(input))
        return options->tracks ? add_chosen_tracks(job, path, error)
                               : playlist_add(job->playlist, path, ALL_TRACKS, error);
    job->feeds.options = (struct feed_options){
        .common = &options->common,
        .tracks = options->tracks,
        .programme = options->programme,
        .loop = options->loop,
        .to_capture = job->destination.capture,
        .speed = options->sender.speed,
        .projection = options->projection,
        .stereo = options->stereo,
    };
    return feeds_add(&job->feeds, input, playlist_count(job->playlist), error);
}

int send_add_feeds(struct send_job *job, size_t files_before, mmt_error *error)
{
    uint32_t largest_id = 0;
    for (size_t i = 0; job->feeds.count && i < playlist_count(job->playlist); i++)
        largest_id =
            (uint32_t)max64(largest_id, track_largest_id(playlist_asset(job->playlist, i).track));
    return feeds_add_assets(&job->feeds, job->sender, files_before, largest_id, error);
}
