#include "tools/recv/dash_sink.h"

#include <inttypes.h>
#include <stdlib.h>

#include "receiver/service/descriptors.h"
#include "tools/cli/console.h"
#include "tools/recv/item_files.h"

#define DEFAULT_WINDOW (30 * MMT_SECOND)

struct dash_sink {
    const char *path;
    struct presentation *presentation;
    const mmt_receiver *receiver;
    struct spared_files spared;
    bool described[MMT_MAX_ASSETS]; /* the presentation knows the asset as it now is */
    bool ready;
    bool only_at_end; /* nobody follows a capture that is kept whole */
    bool failed;
    uint64_t left_out;
};

static const mmt_asset_group *group_of(void *sink, uint8_t id)
{
    return mmt_receiver_group(((struct dash_sink *)sink)->receiver, id);
}

int dash_sink_open(struct dash_sink **made, const char *path, const struct dash_options *options,
                   mmt_error *error)
{
    struct dash_sink *sink = *made = calloc(1, sizeof *sink);
    if (!sink)
        return fail_memory(error);
    const char *capture = options->capture;
    mmt_time window = options->window >= 0 ? options->window : capture ? 0 : DEFAULT_WINDOW;
    sink->path = path;
    sink->receiver = options->receiver;
    sink->only_at_end = capture && !window && strcmp(capture, "-") != 0;
    spared_files_add(&sink->spared, capture);
    struct presentation_settings settings = {.path = path,
                                             .options = options->presentation,
                                             .live = true,
                                             .window = window ? window : MMT_NEVER,
                                             .spared = &sink->spared,
                                             .group = group_of,
                                             .opaque = sink};
    int status = presentation_open(&sink->presentation, &settings, error);
    sink->failed = status < 0;
    return status;
}

static int add_described(struct dash_sink *sink, const mmt_event *event, mmt_error *error)
{
    const mmt_asset *asset = event->asset;
    struct dash_source source = {asset->packet_id, asset->track, asset->description, {0}};
    struct arena arena = {0};
    int status = asset_descriptors(asset, &arena, &source.descriptors, error);
    if (status >= 0)
        status = presentation_add(sink->presentation, asset->index, &source, event->sample,
                                  event->time, error);
    arena_free(&arena);
    sink->described[asset->index] = true;
    return status;
}

static void recommend(struct dash_sink *sink, const mmt_event *event)
{
    const mmt_roi *in_force = mmt_receiver_roi(sink->receiver, event->presentation_time);
    mmt_roi guide = in_force ? *in_force : (mmt_roi){0};
    guide.start -= event->presentation_time;
    presentation_recommend(sink->presentation, event->asset->index, event->sample,
                           in_force ? &guide : NULL);
}

/* Browsers stop at a picture that they cannot decode, so those after a loss are left out. */
static int take_sample(struct dash_sink *sink, const mmt_event *event, mmt_error *error)
{
    const mmt_asset *asset = event->asset;
    int status;
    if (!asset->decodable)
        status = presentation_interrupt(sink->presentation, asset->index, error);
    else if (!sink->described[asset->index])
        status = add_described(sink, event, error);
    else
        status = presentation_add(sink->presentation, asset->index, NULL, event->sample,
                                  event->time, error);
    if (status > 0 && asset->decodable && asset->description->projection)
        recommend(sink, event);
    sink->left_out += status == 0;
    return status;
}

int dash_sink_take(struct dash_sink *sink, const mmt_event *event, mmt_error *error)
{
    int status = MMT_OK;
    if (event->type == MMT_EVENT_SAMPLE)
        status = take_sample(sink, event, error);
    else if (event->type == MMT_EVENT_FILE)
        status = item_file_write(sink->path, false, event, error);
    else if (event->type == MMT_EVENT_TRACK ||
             (event->type == MMT_EVENT_ASSET && event->asset->announced))
        sink->described[event->asset->index] = false;
    sink->ready |= event->type == MMT_EVENT_READY;
    sink->failed |= status < 0;
    return status;
}

int dash_sink_flush(struct dash_sink *sink, mmt_time now, mmt_error *error)
{
    if (!sink->ready || sink->only_at_end)
        return MMT_OK;
    int status = presentation_publish(sink->presentation, now, error);
    sink->failed |= status < 0;
    return status;
}

int dash_sink_close(struct dash_sink *sink, mmt_error *error)
{
    if (!sink)
        return MMT_OK;
    int status = sink->failed ? MMT_OK : presentation_finish(sink->presentation, error);
    if (sink->left_out)
        say_warning("%" PRIu64 " samples are not in the segments, as they could not be decoded",
                    sink->left_out);
    presentation_close(sink->presentation);
    spared_files_free(&sink->spared);
    free(sink);
    return status;
}
