#include <stdlib.h>
#include <sys/stat.h>

#include "signalling/model/pose.h"
#include "signalling/model/selection.h"
#include "tools/cli/json_lines.h"
#include "tools/commands.h"
#include "tools/pack/pack.h"
#include "tools/recv/item_files.h"

#define AT(field) offsetof(struct pack_options, field)

static const struct option_spec specs[] = {
    {"output", "OUT", parse_text, AT(send.common.output), "FILE.mp4, FILE.mpd, FILE.heic or DIR/"},
    {"fragmented", NULL, parse_switch, AT(fragmented), "write FILE.mp4 in fragments"},
    {"dialect", "omaf|tai|plain", parse_dialect, AT(presentation.forms),
     "the boxes of 360-degree video (default omaf; in DASH, all)"},
    {"segment", "TIME", parse_positive_duration, AT(presentation.segment),
     "the length of DASH segments, as far as sync samples allow (default 1s)"},
    {"duration", "TIME", parse_positive_duration, AT(send.common.duration),
     "take only this much of the inputs"},
    {"projection", "erp|cubemap", parse_projection, AT(send.projection),
     "mark the video as 360-degree (default: what the file says)"},
    {"stereo", "top-bottom|side-by-side", parse_stereo, AT(send.stereo),
     "mark the video as stereo"},
    {"layout", "NAME", parse_layout, AT(send.media.layout),
     "tracks of a volumetric stream: single, component, slice or slice-component"},
    {"frame-rate", "RATE", parse_frame_rate, AT(send.media.frame_rate),
     "of a volumetric stream (default 30)"},
    {"viewport", "AZ,EL", parse_viewport, AT(viewport),
     "keep only the tracks that are needed to look there, in degrees"},
    {"position", "X,Y,Z", parse_position, AT(viewport), "and from there, in metres"},
    {"viewpoint", "ID", parse_viewpoint, AT(viewpoint), "keep the tracks of this viewpoint alone"},
    {"fov", "WxH", parse_fov, AT(viewport), "how much is seen (default 90x90)"},
    {"margin", "DEGREES", parse_margin, AT(margin), "what to keep around that (default 3)"},
    {"bit-rate", "RATE", parse_bit_rate, AT(bit_rate), "keep lower qualities to stay under this"},
    {"stats", "FILE", parse_text, AT(send.common.stats), "write a summary as a JSON line"},
    {0},
};

typedef int packer(struct pack_job *job, mmt_error *error);

static int pack_picture(struct pack_job *job, mmt_error *error)
{
    if (job->item_count != 1)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "%s takes the still items of one file, but %zu files have any",
                         job->output, job->item_count);
    if (job->count)
        say_warning("%s takes only still items, so the tracks are left out", job->output);
    return MMT_OK;
}

/* NULL if the output is of no kind that we write. */
static packer *packer_of(const struct pack_options *options)
{
    const char *output = options->send.common.output;
    struct stat file;
    if (!*output || looks_like_url(output))
        return NULL;
    if (output[strlen(output) - 1] == '/' || (stat(output, &file) == 0 && S_ISDIR(file.st_mode)))
        return pack_mpus;
    if (names_item_file(output))
        return pack_picture;
    if (has_extension(output, "mpd"))
        return pack_dash;
    if (has_extension(output, "mp4") || has_extension(output, "mov") ||
        has_extension(output, "m4a"))
        return options->fragmented ? pack_fragmented : pack_progressive;
    return NULL;
}

static int check_usage(const struct pack_options *options)
{
    const struct common_options *common = &options->send.common;
    if (!common->operand_count)
        return usage_error(&pack_command, "there is no input");
    if (!common->output)
        return usage_error(&pack_command, "there is no output: add -o OUT");
    if (!packer_of(options))
        return usage_error(&pack_command, "%s: give FILE.mp4, FILE.mpd, FILE.heic or DIR/",
                           common->output);
    if (options->presentation.segment && packer_of(options) != pack_dash)
        return usage_error(&pack_command, "--segment is for FILE.mpd");
    if (options->bit_rate && !options->viewport.given)
        return usage_error(&pack_command, "--bit-rate needs --viewport or --position");
    for (int i = 0; i < common->operand_count; i++) {
        const char *input = common->operands[i];
        if (looks_like_url(input) || strcmp(input, "-") == 0)
            return usage_error(&pack_command, "%s: pack takes files, not live inputs", input);
        if (same_file(input, common->output) || same_file(input, common->stats))
            return usage_error(&pack_command, "%s is both input and output", input);
    }
    return EXIT_DONE;
}

static void set_defaults(void *given)
{
    struct pack_options *defaults = given;
    send_command.set_defaults(&defaults->send);
    defaults->viewport.pose.horizontal_fov = defaults->viewport.pose.vertical_fov = DEFAULT_FOV;
    defaults->margin = DEFAULT_MARGIN;
}

static int write_outputs(struct pack_job *job, mmt_error *error)
{
    packer *pack = packer_of(job->options);
    if (!job->count && pack != pack_mpus && pack != pack_picture)
        return fail_with(
            error, MMT_ERR_ARGUMENT,
            "there are only still items; give FILE.heic, FILE.avif, FILE.heif or DIR/");
    int status = pack(job, error);
    if (status >= 0 && job->count && pack != pack_picture)
        say("Packed %zu track%s into %s", job->count, job->count == 1 ? "" : "s", job->output);
    return status < 0 ? status : pack_items(job, pack == pack_mpus, error);
}

static int write_stats(const struct pack_job *job, mmt_error *error)
{
    json_object *line = json_object_new_object();
    json_put_text(line, "type", "summary");
    json_put_count(line, "tracks", job->count);
    json_put_count(line, "item_files", job->item_count);
    return json_lines_write_only(job->options->send.common.stats, line, error);
}

static int run(void *given)
{
    const struct pack_options *options = given;
    if (check_usage(options) != EXIT_DONE)
        return EXIT_USAGE;
    struct pack_job *job = calloc(1, sizeof *job);
    if (!job) {
        say_error("out of memory");
        return EXIT_FAILED;
    }
    job->options = options;
    job->output = options->send.common.output;
    job->input.options = options->send;
    mmt_error error;
    int status = pack_open(job, &error);
    if (status >= 0)
        status = write_outputs(job, &error);
    if (status >= 0)
        status = write_stats(job, &error);
    if (status < 0)
        say_error("%s", error.message);
    pack_close(job);
    free(job);
    return status < 0 ? EXIT_FAILED : EXIT_DONE;
}

const struct command pack_command = {
    .name = "pack",
    .operands = "INPUT... -o OUT [OPTION...]",
    .summary = "Write what send would carry as MP4, MPU files or DASH",
    .details = "INPUT is any file that send takes, a service.xml included.\n"
               "FILE.mp4 gets all the tracks, DIR/ gets an .mpu file for each MPU, and FILE.mpd\n"
               "gets a DASH manifest with its segments beside it. Still items go in DIR/, in\n"
               "FILE.heic, or beside the other outputs.\n",
    .options = specs,
    .options_size = sizeof(struct pack_options),
    .set_defaults = set_defaults,
    .run = run,
};
