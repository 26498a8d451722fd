#include "tools/recv/stream_sink.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/time/time.h"
#include "common/volumetric/rebuilder.h"
#include "tools/cli/console.h"
#include "tools/cli/endpoint.h"
#include "tools/recv/output_file.h"

/* How long the names of the files wait for the receiver to know all the objects. */
#define LONGEST_HOLD (5 * MMT_SECOND)

struct stream_file {
    struct output_file output;
    uint16_t packet_id;
    uint64_t size;
};

struct stream_sink {
    const char *out;
    enum volumetric_codec codec;
    struct rebuilder *rebuilder;
    struct output_file claimed; /* OUT, until an only object takes it */
    struct stream_file files[MMT_MAX_ASSETS];
    mmt_time first_sample_at; /* 0 before it */
    mmt_time now;
    bool ready;
    bool wrote;
    struct throttle throttle;
};

bool stream_sink_writes(const char *out)
{
    return has_extension(out, "v3c") || has_extension(out, "avspcc");
}

static int begin_file(struct stream_sink *sink, struct stream_file *file, mmt_error *error)
{
    if (sink->claimed.path && !sink->wrote && rebuilder_object_count(sink->rebuilder) == 1) {
        file->output = sink->claimed;
        sink->claimed = (struct output_file){0};
    } else {
        char path[PATH_MAX + 32];
        const char *dot = strrchr(sink->out, '.');
        snprintf(path, sizeof path, "%.*s.%u%s", (int)(dot - sink->out), sink->out, file->packet_id,
                 dot);
        int status = output_claim(&file->output, path, error);
        if (status < 0)
            return status;
        say("Object %u goes to %s", file->packet_id, path);
    }
    file->output.created = false; /* so that closing keeps it */
    sink->wrote = true;
    /* EINVAL: it is a device or a pipe. */
    if (ftruncate(file->output.fd, 0) != 0 && errno != EINVAL)
        return fail_errno(error, "cannot write %s", file->output.path);
    return MMT_OK;
}

/* After a failure the file is cut back to its last whole run. */
static int write_run(void *opaque, size_t slot, struct bytes run, mmt_error *error)
{
    struct stream_sink *sink = opaque;
    struct stream_file *file = &sink->files[slot];
    int status = file->output.path ? MMT_OK : begin_file(sink, file, error);
    for (size_t done = 0; status >= 0 && done < run.size;) {
        ssize_t written = write(file->output.fd, run.data + done, run.size - done);
        if (written < 0 && errno != EINTR) {
            status = fail_errno(error, "cannot write %s", file->output.path);
            if (done && ftruncate(file->output.fd, (off_t)file->size) != 0)
                error_add_context(error, "the last frames are incomplete");
        }
        done += written > 0 ? (size_t)written : 0;
    }
    file->size += run.size;
    return status;
}

static void report_omission(void *opaque, size_t slot, const struct omission *omission)
{
    struct stream_sink *sink = opaque;
    if (!throttle_allows(&sink->throttle, sink->now, "omissions"))
        return;
    (omission->at_edge ? say : say_warning)(
        "Object %u: left out %.3f s to %.3f s: %s", sink->files[slot].packet_id,
        seconds_of_time(omission->start), seconds_of_time(omission->end), omission->cause.message);
}

int stream_sink_open(struct stream_sink **made, const char *out, mmt_error *error)
{
    struct stream_sink *sink = *made = calloc(1, sizeof *sink);
    if (!sink)
        return fail_memory(error);
    sink->out = out;
    sink->codec = has_extension(out, "v3c") ? VOLUMETRIC_V3C : VOLUMETRIC_AVS;
    sink->rebuilder =
        rebuilder_new(sink->codec, &(struct rebuilder_output){write_run, report_omission, sink});
    return sink->rebuilder ? output_claim(&sink->claimed, out, error) : fail_memory(error);
}

static int take_track(struct stream_sink *sink, const mmt_asset *asset, mmt_error *error)
{
    if (volumetric_codec_of(asset->track) != sink->codec &&
        throttle_allows(&sink->throttle, sink->now, "omissions"))
        say_warning("asset %u has no place in %s, and is left out", asset->packet_id, sink->out);
    sink->files[asset->index].packet_id = asset->packet_id;
    return rebuilder_set_track(sink->rebuilder, asset->index, asset->track, error);
}

int stream_sink_take(struct stream_sink *sink, const mmt_event *event, mmt_error *error)
{
    sink->now = event->time;
    sink->ready |= event->type == MMT_EVENT_READY;
    if (event->type == MMT_EVENT_TRACK)
        return take_track(sink, event->asset, error);
    if (event->type == MMT_EVENT_SAMPLE) {
        if (!sink->first_sample_at)
            sink->first_sample_at = event->time;
        sink->ready |= event->time - sink->first_sample_at > LONGEST_HOLD;
        int status = rebuilder_add(sink->rebuilder, event->asset->index, event->sample, error);
        if (status < 0)
            return status;
    }
    return sink->ready ? rebuilder_drain(sink->rebuilder, false, error) : MMT_OK;
}

static int finish(struct stream_sink *sink, mmt_error *error)
{
    sink->throttle = (struct throttle){0};
    int status = rebuilder_drain(sink->rebuilder, true, error);
    if (status < 0 || sink->wrote || !sink->first_sample_at)
        return status;
    if (rebuilder_object_count(sink->rebuilder))
        return fail_with(error, MMT_ERR_FORMAT, "%s: no whole group of frames came", sink->out);
    return fail_with(error, MMT_ERR_FORMAT, "%s: the service has no %s stream; try -o FILE.mp4",
                     sink->out, sink->codec == VOLUMETRIC_V3C ? "V3C" : "AVS point cloud");
}

int stream_sink_close(struct stream_sink *sink, mmt_error *error)
{
    if (!sink)
        return MMT_OK;
    /* Without `error` the run has already failed, and nothing more is written. */
    int status = sink->rebuilder && error ? finish(sink, error) : MMT_OK;
    for (size_t i = 0; i <= MMT_MAX_ASSETS; i++) {
        struct output_file *output = i < MMT_MAX_ASSETS ? &sink->files[i].output : &sink->claimed;
        int closed = output_close(output, status < 0 ? NULL : error);
        status = status < 0 ? status : closed;
    }
    rebuilder_free(sink->rebuilder);
    free(sink);
    return status;
}
