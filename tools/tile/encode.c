/* One run of FFmpeg decodes the source and encodes the base and every tile. */
#include "common/isobmff/track.h"
#include "common/omaf/coverage.h"
#include "common/time/time.h"
#include "tools/child/ffmpeg.h"
#include "tools/tile/tile.h"
#include "tools/tile/unpack.h"

/* A frame this much short of the interval still ends it, whatever its time was rounded to. */
#define KEY_FRAME_SLACK (2 * MMT_MILLISECOND)

static void append_crop(struct arguments *graph, const struct tile *tile, uint32_t x, uint32_t y)
{
    arguments_append(graph, "crop=%u:%u:%u:%u", tile->size.width, tile->size.height, tile->left + x,
                     tile->top + y);
}

/* From the copy [inN] of the picture to [outN]. */
static void append_tile(struct arguments *graph, const struct layout *layout, uint32_t n)
{
    struct tile tile = layout_tile(layout, n);
    arguments_append(graph, ";[in%u]", n);
    if (layout->views == PICTURE_MONO) {
        append_crop(graph, &tile, 0, 0);
    } else {
        bool stacked = layout->views == PICTURE_TOP_BOTTOM;
        arguments_append(graph, "split[a%u][b%u];[a%u]", n, n, n);
        append_crop(graph, &tile, 0, 0);
        arguments_append(graph, "[l%u];[b%u]", n, n);
        append_crop(graph, &tile, stacked ? 0 : layout->view.width,
                    stacked ? layout->view.height : 0);
        arguments_append(graph, "[r%u];[l%u][r%u]%s", n, n, n, stacked ? "vstack" : "hstack");
    }
    arguments_append(graph, "[out%u]", n);
}

static void add_graph(struct arguments *graph, const struct tile_job *job)
{
    const struct layout *layout = &job->layout;
    struct dimensions whole = layout_with_both_eyes(layout, layout->view);
    uint32_t count = layout_count(layout);

    arguments_add(graph, "[0:i:%u]", track_id(mp4_reader_track(job->reader, job->video)));
    if (packing_rearranges(&job->spherical.packing))
        unpack_append_filters(graph, &job->spherical.packing, job->options.stereo);
    arguments_append(graph, "scale=%u:%u,format=yuv420p,setsar=0,split=%u[whole]", whole.width,
                     whole.height, count + 1);
    for (uint32_t n = 0; n < count; n++)
        arguments_append(graph, "[in%u]", n);
    arguments_append(graph, ";[whole]scale=%u:%u:flags=area,setsar=0[base]", job->base.width,
                     job->base.height);
    for (uint32_t n = 0; n < count; n++)
        append_tile(graph, layout, n);
}

/*
 * Key frames fall where the times say and nowhere else, so they are the same in every output.
 * FFmpeg may feed its encoders in turn; with two threads each, they still all work at once.
 * Whatever is in the `moov` is sent again with every MPU, and NAL type 6 is x264's SEI text.
 */
static void add_output(struct arguments *arguments, const struct tile_job *job, uint32_t asset)
{
    const struct tile_options *options = &job->options;
    if (asset == 0)
        arguments_add_words(arguments, "-map [base] -crf %u", options->base_crf);
    else
        arguments_add_words(arguments, "-map [out%u] -crf %u", asset - tile_first_tile(job),
                            options->crf);
    arguments_add_words(arguments,
                        "-c:v libx264 -preset %s -threads 2 -forced-idr 1 "
                        "-x264-params keyint=infinite:scenecut=0 -force_key_frames "
                        "expr:if(n_forced,gte(t-prev_forced_t,%f),1) "
                        "-bsf:v filter_units=remove_types=6 -map_metadata -1 -map_chapters -1 "
                        "-fflags +bitexact -flags +bitexact -empty_hdlr_name 1 "
                        "-movflags frag_keyframe+delay_moov+default_base_moof+skip_trailer -f mp4",
                        options->preset, seconds_of_time(options->key_interval - KEY_FRAME_SLACK));
    ffmpeg_add_file(arguments, path_in(job->scratch.text, tile_asset_name(job, asset).file).text);
}

int tile_encode_video(const struct tile_job *job, mmt_error *error)
{
    struct ffmpeg_job ffmpeg = {.activity = "Encoding",
                                .encoder = "libx264",
                                .frames = mp4_reader_summary(job->reader, job->video).samples};
    struct arguments *arguments = &ffmpeg.arguments;
    ffmpeg_begin(arguments);
    mmt_time duration = job->options.common.duration;
    if (duration != MMT_NEVER)
        arguments_add_words(arguments, "-t %f", seconds_of_time(duration));
    /* The video keeps its times, so that it stays in step with the audio that we copy. */
    arguments_add_words(arguments, "-copyts -noautorotate -f mov -i");
    ffmpeg_add_file(arguments, job->input);
    arguments_add(arguments, "-filter_complex");
    add_graph(arguments, job);
    add_output(arguments, job, 0);
    for (uint32_t asset = tile_first_tile(job); asset < tile_asset_count(job); asset++)
        add_output(arguments, job, asset);
    return ffmpeg_run(&ffmpeg, error);
}
