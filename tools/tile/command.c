#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/time/time.h"
#include "tools/cli/console.h"
#include "tools/cli/describe.h"
#include "tools/cli/endpoint.h"
#include "tools/cli/json_lines.h"
#include "tools/commands.h"
#include "tools/tile/tile.h"

enum {
    WORST_CRF = 51,
    BASE_CRF_STEP = 5,
    BASE_REDUCTION = 4,
};

static int parse_grid(const char *text, void *value, mmt_error *error)
{
    double columns, rows;
    const char *rest = scan_number(text, &columns);
    rest = rest && (*rest == 'x' || *rest == 'X') ? scan_number(rest + 1, &rows) : NULL;
    if (!rest || *rest || columns < 1 || rows < 1 || columns != floor(columns) ||
        rows != floor(rows))
        return fail_with(error, MMT_ERR_ARGUMENT, "expected columns and rows, such as 8x4");
    if (columns * rows >= MMT_MAX_ASSETS)
        return fail_with(error, MMT_ERR_LIMIT, "a service has at most %d assets, the base included",
                         MMT_MAX_ASSETS);
    *(struct dimensions *)value = (struct dimensions){(uint32_t)columns, (uint32_t)rows};
    return MMT_OK;
}

static int parse_stereo(const char *text, void *value, mmt_error *error)
{
    int choice = parse_choice(
        text, (const char *const[]){"mono", "top-bottom", "side-by-side", NULL}, error);
    *(enum mmt_stereo *)value = (enum mmt_stereo)choice;
    return choice;
}

static int parse_key_interval(const char *text, void *value, mmt_error *error)
{
    mmt_time *interval = value;
    int status = parse_duration(text, interval, error);
    if (status >= 0 && (*interval < 10 * MMT_MILLISECOND || *interval > 10 * MMT_SECOND))
        return fail_with(error, MMT_ERR_ARGUMENT, "expected 10ms to 10s");
    return status;
}

/* 0 would be lossless, in a profile that few decoders have. */
static int parse_crf(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 1, WORST_CRF, value, error);
}

static int parse_base_width(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 16, UINT16_MAX, value, error);
}

static int parse_preset(const char *text, void *value, mmt_error *error)
{
    static const char *const presets[] = {"ultrafast", "superfast", "veryfast", "faster",   "fast",
                                          "medium",    "slow",      "slower",   "veryslow", NULL};
    *(const char **)value = text;
    return parse_choice(text, presets, error);
}

#define AT(field) offsetof(struct tile_options, field)

static const struct option_spec specs[] = {
    {"output", "DIR", parse_text, AT(common.output), "the folder for the service; made if need be"},
    {"grid", "COLUMNSxROWS", parse_grid, AT(grid), "(default 8x4; 9x6 for a cubemap)"},
    {"projection", "erp|cubemap", parse_projection, AT(projection), "(default: as the file says)"},
    {"stereo", "mono|top-bottom|side-by-side", parse_stereo, AT(stereo),
     "(default: as the file says)"},
    {"key-interval", "TIME", parse_key_interval, AT(key_interval),
     "between key frames (default 1s)"},
    {"crf", "N", parse_crf, AT(crf), "the tiles' quality, from 1, the best, to 51 (default 23)"},
    {"base-crf", "N", parse_crf, AT(base_crf), "the base layer's (default: 5 more than --crf)"},
    {"base-width", "PIXELS", parse_base_width, AT(base_width),
     "(default: a quarter of the picture's)"},
    {"preset", "NAME", parse_preset, AT(preset), "x264's, ultrafast to veryslow (default medium)"},
    {"no-audio", NULL, parse_switch, AT(no_audio), "leave the audio out"},
    {"duration", "TIME", parse_positive_duration, AT(common.duration),
     "take only this much of the video"},
    {"stats", "FILE", parse_text, AT(common.stats), "write a summary as a JSON line"},
    {0},
};

struct asset_name tile_asset_name(const struct tile_job *job, uint32_t asset)
{
    struct asset_name name;
    uint32_t tile = asset - tile_first_tile(job), columns = job->layout.grid.width;
    if (asset >= tile_first_tile(job))
        snprintf(name.id, sizeof name.id, "tile-r%uc%u", tile / columns, tile % columns);
    else if (asset > 1)
        snprintf(name.id, sizeof name.id, "audio-%u", asset);
    else
        snprintf(name.id, sizeof name.id, "%s", asset ? "audio" : "base");
    snprintf(name.file, sizeof name.file, "%s.mp4", name.id);
    return name;
}

static int plan(struct tile_job *job, mmt_error *error)
{
    struct tile_options *options = &job->options;
    enum picture_views views = options->stereo == MMT_STEREO_TOP_BOTTOM     ? PICTURE_TOP_BOTTOM
                               : options->stereo == MMT_STEREO_SIDE_BY_SIDE ? PICTURE_SIDE_BY_SIDE
                                                                            : PICTURE_MONO;
    bool cubemap = options->projection == MMT_PROJECTION_CUBEMAP;
    int status = layout_plan(&job->layout, cubemap ? PICTURE_CUBEMAP : PICTURE_EQUIRECTANGULAR,
                             views, job->picture, options->grid, error);
    if (status < 0)
        return status;
    if (tile_asset_count(job) > MMT_MAX_ASSETS)
        return fail_with(
            error, MMT_ERR_ARGUMENT,
            "the tiles, the base and the audio are %u assets; a service has at most %d",
            tile_asset_count(job), MMT_MAX_ASSETS);
    if (options->base_width > job->picture.width)
        return fail_with(error, MMT_ERR_ARGUMENT, "--base-width is above the picture's %u pixels",
                         job->picture.width);
    for (uint32_t i = 0; i < tile_asset_count(job); i++)
        if (same_file(job->input,
                      path_in(options->common.output, tile_asset_name(job, i).file).text))
            return fail_with(error, MMT_ERR_ARGUMENT, "%s is both input and output", job->input);

    job->base =
        layout_reduced(&job->layout, options->base_width ? options->base_width
                                                         : job->picture.width / BASE_REDUCTION);
    if (!options->base_crf)
        options->base_crf = (uint32_t)min64(options->crf + BASE_CRF_STEP, WORST_CRF);
    return MMT_OK;
}

static void report_plan(const struct tile_job *job)
{
    const struct tile_options *options = &job->options;
    const struct layout *layout = &job->layout;
    struct dimensions whole = layout_with_both_eyes(layout, layout->view);
    struct dimensions tile = layout_with_both_eyes(layout, layout_tile(layout, 0).size);
    say("Tiling %s: %ux%u, %s, %s", job->input, job->picture.width, job->picture.height,
        projection_name(options->projection), stereo_name(options->stereo));
    if (whole.width != job->picture.width || whole.height != job->picture.height)
        say("  scaled to %ux%u, since video is cut at even pixels", whole.width, whole.height);
    say("  %ux%u tiles of %ux%u at CRF %u, a base of %ux%u at CRF %u, key frames every %g s",
        layout->grid.width, layout->grid.height, tile.width, tile.height, options->crf,
        job->base.width, job->base.height, options->base_crf,
        seconds_of_time(options->key_interval));
}

/* FFmpeg can succeed and yet write nothing, or too little, so what it made is read back. */
static int measure(const struct tile_job *job, uint32_t asset, struct track_summary *summary,
                   mmt_error *error)
{
    struct asset_name name = tile_asset_name(job, asset);
    struct mp4_reader *reader;
    *summary = (struct track_summary){0};
    if (mp4_reader_open(&reader, path_in(job->scratch.text, name.file).text, NULL) >= 0) {
        if (mp4_reader_track_count(reader))
            *summary = mp4_reader_summary(reader, 0);
        mp4_reader_close(reader);
    }
    if (!summary->samples)
        return fail_with(
            error, MMT_ERR_FORMAT,
            "%s came out empty or cut short: the disk is full, or %s cannot be decoded", name.file,
            job->input);
    return MMT_OK;
}

struct totals {
    uint64_t base, audio, tiles; /* bytes of media */
    uint64_t frames;
};

static int check_files(const struct tile_job *job, struct totals *totals, mmt_error *error)
{
    struct track_summary base, other;
    int status = measure(job, 0, &base, error);
    *totals = (struct totals){.base = base.bytes, .frames = base.samples};
    for (uint32_t asset = 1; asset < tile_asset_count(job) && status >= 0; asset++) {
        bool is_tile = asset >= tile_first_tile(job);
        status = measure(job, asset, &other, error);
        *(is_tile ? &totals->tiles : &totals->audio) += other.bytes;
        if (status >= 0 && is_tile && other.samples != base.samples)
            status = fail_with(error, MMT_ERR_IO, "%s and the base differ in length",
                               tile_asset_name(job, asset).file);
    }
    return status;
}

static int move_into_place(const struct tile_job *job, const char *file, mmt_error *error)
{
    struct path place = path_in(job->options.common.output, file);
    if (rename(path_in(job->scratch.text, file).text, place.text) != 0)
        return fail_errno(error, "cannot write %s", place.text);
    return MMT_OK;
}

/* An earlier description goes first and ours comes last, so none ever names the wrong files. */
static int publish(const struct tile_job *job, mmt_error *error)
{
    unlink(path_in(job->options.common.output, SERVICE_FILE).text);
    int status = MMT_OK;
    for (uint32_t asset = 0; asset < tile_asset_count(job) && status >= 0; asset++)
        status = move_into_place(job, tile_asset_name(job, asset).file, error);
    return status < 0 ? status : move_into_place(job, SERVICE_FILE, error);
}

static void report_result(const struct tile_job *job, const struct totals *totals)
{
    say("Wrote %s: %s of tiles, %s of base (%.1f%% of the tiles), %s%s",
        path_in(job->options.common.output, SERVICE_FILE).text, phrase_of_size(totals->tiles).text,
        phrase_of_size(totals->base).text, 100 * (double)totals->base / (double)totals->tiles,
        job->audio_count ? phrase_of_size(totals->audio).text : "",
        job->audio_count ? " of audio" : "no audio");
}

static int write_stats(const struct tile_job *job, const struct totals *totals, mmt_error *error)
{
    json_object *line = json_object_new_object();
    json_put_text(line, "type", "summary");
    json_put_count(line, "tiles", layout_count(&job->layout));
    json_put_count(line, "frames", totals->frames);
    json_put_count(line, "tile_bytes", totals->tiles);
    json_put_count(line, "base_bytes", totals->base);
    json_put_count(line, "audio_bytes", totals->audio);
    return json_lines_write_only(job->options.common.stats, line, error);
}

static int make_service(struct tile_job *job, mmt_error *error)
{
    const char *folder = job->options.common.output;
    bool created = mkdir(folder, 0777) == 0;
    if (!created && errno != EEXIST)
        return fail_errno(error, "cannot make the folder %s", folder);
    struct totals totals = {0};
    int status;
    if ((status = scratch_open(&job->scratch, folder, ".unfinished-", error)) >= 0 &&
        (status = tile_copy_audio(job, error)) >= 0 &&
        (status = tile_encode_video(job, error)) >= 0 &&
        (status = check_files(job, &totals, error)) >= 0 &&
        (status = tile_write_service(job, error)) >= 0 && (status = publish(job, error)) >= 0)
        report_result(job, &totals);
    scratch_remove(&job->scratch);
    if (status < 0 && created)
        rmdir(folder);
    return status < 0 ? status : write_stats(job, &totals, error);
}

static void set_defaults(void *given)
{
    struct tile_options *defaults = given;
    defaults->stereo = MMT_STEREO_OTHER;
    defaults->key_interval = MMT_SECOND;
    defaults->crf = 23;
    defaults->preset = "medium";
}

static int run(void *given)
{
    struct tile_job job = {.options = *(struct tile_options *)given};
    const struct common_options *common = &job.options.common;
    if (common->operand_count != 1)
        return usage_error(&tile_command, "give one 360-degree video");
    if (!common->output || !*common->output)
        return usage_error(&tile_command, "there is no folder to write: add -o DIR");
    job.input = common->operands[0];
    if (same_file(job.input, common->stats))
        return usage_error(&tile_command, "%s is both input and output", job.input);

    mmt_error error;
    int status = tile_open_source(&job, &error);
    if (status >= 0 && plan(&job, &error) < 0) {
        tile_close_source(&job);
        return usage_error(&tile_command, "%s", error.message);
    }
    if (status >= 0) {
        report_plan(&job);
        status = make_service(&job, &error);
    }
    if (status < 0)
        say_error("%s", error.message);
    tile_close_source(&job);
    return status < 0 ? EXIT_FAILED : EXIT_DONE;
}

const struct command tile_command = {
    .name = "tile",
    .operands = "VIDEO -o DIR [OPTION...]",
    .summary = "Cut a 360-degree video into a base layer and tiles",
    .details = "VIDEO is an MP4 or MOV file. It is encoded as H.264 by the ffmpeg program.\n"
               "Send the result with 'mmtcast send DIR/service.xml'.\n",
    .options = specs,
    .options_size = sizeof(struct tile_options),
    .set_defaults = set_defaults,
    .run = run,
};
