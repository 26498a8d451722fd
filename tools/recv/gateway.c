#include "tools/recv/gateway.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/isobmff/stream_writer.h"
#include "common/omaf/players.h"
#include "common/time/time.h"
#include "tools/cli/companion.h"
#include "tools/cli/console.h"
#include "tools/cli/endpoint.h"
#include "tools/cli/loop.h"
#include "tools/recv/output_file.h"

#define MOST_QUEUED (32u << 20)

/* A receiver's first times may be below 0, which a fragment cannot say. */
#define BIAS (3600 * MMT_SECOND)

/* On UDP, samples that were held any longer for the other tracks would only be lasting delay. */
#define LONGEST_HOLD (500 * MMT_MILLISECOND)

struct gateway {
    struct gateway_options options;
    struct output_file file; /* not claimed for UDP */
    struct companion companion;
    int fd;
    mmt_track *tracks[MMT_MAX_ASSETS];
    bool awaits_sync[MMT_MAX_ASSETS];
    bool began;
    bool tracks_changed;
    mmt_time held_since;
    struct buffer queue;
    size_t written; /* of the queue */
    struct throttle throttle;
};

bool gateway_writes(const char *out)
{
    return looks_like_url(out) || has_extension(out, "ts");
}

int gateway_open(struct gateway **made, const struct common_options *common,
                 const struct gateway_options *options, mmt_error *error)
{
    struct gateway *gateway = *made = calloc(1, sizeof *gateway);
    if (!gateway)
        return fail_memory(error);
    gateway->options = *options;
    gateway->fd = gateway->file.fd = -1;
    bool udp = looks_like_url(common->output);
    int ends[2];
    int status = udp ? MMT_OK : output_claim(&gateway->file, common->output, error);
    if (status < 0 || (status = open_pipe(ends, error)) < 0)
        return status;
    gateway->fd = ends[1];
    if (options->live)
        fcntl(gateway->fd, F_SETFL, O_NONBLOCK);

    struct companion *companion = &gateway->companion;
    char latency[32];
    snprintf(latency, sizeof latency, "%" PRId64 "ms", options->latency / MMT_MILLISECOND);
    companion_text(companion, "--output", udp ? common->output : NULL);
    companion_number(companion, "--ttl", options->ttl);
    companion_number(companion, "--dscp", options->dscp);
    companion_text(companion, "--latency", latency);
    companion_switch(companion, "--live", options->live);
    status = companion_start(companion, "mux", common, ends[0], gateway->file.fd, error);
    close(ends[0]);
    return status;
}

int gateway_flush(struct gateway *gateway, mmt_error *error)
{
    struct buffer *queue = &gateway->queue;
    while (gateway->began && gateway->written < queue->size) {
        ssize_t size =
            write(gateway->fd, queue->data + gateway->written, queue->size - gateway->written);
        if (size < 0 && errno == EAGAIN)
            break;
        if (size < 0)
            return fail_with(error, MMT_ERR_IO, "the MPEG-TS output has failed");
        gateway->written += (size_t)size;
    }
    if (gateway->written && gateway->written >= queue->size / 2) {
        queue->size -= gateway->written;
        memmove(queue->data, queue->data + gateway->written, queue->size);
        gateway->written = 0;
    }
    return MMT_OK;
}

static void put_tracks(struct gateway *gateway, struct buffer *out)
{
    const mmt_track *tracks[MMT_MAX_ASSETS];
    size_t count = 0;
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        if (gateway->tracks[i])
            tracks[count++] = gateway->tracks[i];
    stream_put_tracks(out, tracks, count);
    gateway->tracks_changed = false;
}

/* The tracks go in front of the samples that were held, so that the first PMT has them all. */
static int begin(struct gateway *gateway, mmt_error *error)
{
    if (gateway->began || !gateway->tracks_changed)
        return MMT_OK;
    struct buffer held = gateway->queue;
    gateway->queue = (struct buffer){0};
    put_tracks(gateway, &gateway->queue);
    buffer_put(&gateway->queue, held.data, held.size);
    buffer_free(&held);
    if (gateway->queue.failed)
        return fail_memory(error);
    gateway->began = true;
    gateway->file.created = false;
    if (gateway->file.path && ftruncate(gateway->file.fd, 0) < 0 && errno != EINVAL)
        return fail_errno(error, "cannot write %s", gateway->file.path);
    return gateway_flush(gateway, error);
}

static int take_ready(struct gateway *gateway, mmt_time now, mmt_error *error)
{
    if (!gateway->began && !gateway->file.path && gateway->options.live && gateway->queue.size &&
        now - gateway->held_since > LONGEST_HOLD) {
        buffer_clear(&gateway->queue);
        memset(gateway->awaits_sync, true, sizeof gateway->awaits_sync);
    }
    return begin(gateway, error);
}

static int take_track(struct gateway *gateway, const mmt_asset *asset, mmt_error *error)
{
    mmt_track **place = &gateway->tracks[asset->index];
    int status = *place ? begin(gateway, error) : MMT_OK;
    mmt_track_free(*place);
    *place = stream_track_copy(asset->track, gateway_track_id(asset->packet_id, asset->index));
    gateway->tracks_changed = true;
    if (!*place)
        return fail_memory(error);
    return status >= 0 && gateway->options.unwrap
               ? track_suit_players(*place, (struct plain_view){0}, true, error)
               : status;
}

static int take_sample(struct gateway *gateway, const mmt_event *event, mmt_error *error)
{
    bool *awaits_sync = &gateway->awaits_sync[event->asset->index];
    int status = gateway->queue.size >= MOST_QUEUED ? begin(gateway, error) : MMT_OK;
    if (status < 0 || (status = gateway_flush(gateway, error)) < 0)
        return status;
    bool full = gateway->queue.size - gateway->written >= MOST_QUEUED;
    *awaits_sync = full || (*awaits_sync && !sample_is_sync(event->sample));
    if (full && throttle_allows(&gateway->throttle, event->time, "drops"))
        say_warning("the MPEG-TS output cannot keep up; dropping samples");
    if (*awaits_sync) {
        *gateway->options.dropped += full || *gateway->options.dropped; /* not those of the start */
        return MMT_OK;
    }
    if (!gateway->queue.size)
        gateway->held_since = event->time;
    if (gateway->began && gateway->tracks_changed)
        put_tracks(gateway, &gateway->queue);
    const mmt_track *track = gateway->tracks[event->asset->index];
    mmt_sample sample = *event->sample;
    sample.side_data_size = 0;
    sample.decode_time =
        max64(0, time_clamp(sample.decode_time + ticks_of_time(BIAS, mmt_track_timescale(track))));
    status = stream_put_sample(&gateway->queue, track, &sample, error);
    return status < 0 ? status : gateway_flush(gateway, error);
}

int gateway_take(struct gateway *gateway, const mmt_event *event, mmt_error *error)
{
    switch (event->type) {
    case MMT_EVENT_SAMPLE:
        return take_sample(gateway, event, error);
    case MMT_EVENT_TRACK:
        return take_track(gateway, event->asset, error);
    case MMT_EVENT_READY:
        return take_ready(gateway, event->time, error);
    default:
        return MMT_OK;
    }
}

int gateway_close(struct gateway *gateway, mmt_error *error)
{
    if (!gateway)
        return MMT_OK;
    int status = MMT_OK;
    /* What waits for its time on UDP could take longer than an operator will. */
    if (interrupted() && !gateway->file.path)
        companion_kill(&gateway->companion);
    if (gateway->companion.pid) {
        fcntl(gateway->fd, F_SETFL, 0);
        status = gateway->began ? gateway_flush(gateway, error) : begin(gateway, error);
    }
    if (gateway->fd >= 0)
        close(gateway->fd);
    int ended = companion_wait(&gateway->companion, status < 0 ? NULL : error);
    output_close(&gateway->file, NULL);
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        mmt_track_free(gateway->tracks[i]);
    buffer_free(&gateway->queue);
    free(gateway);
    return status < 0 ? status : ended;
}
