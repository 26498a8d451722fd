#include "tools/ffmpeg/playout.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/isobmff/track.h"
#include "tools/cli/companion.h"
#include "tools/cli/describe.h"
#include "tools/ffmpeg/entry.h"

/* From its turn, a sample has so long to leave, and is decoded so long after. */
#define TIME_TO_LEAVE  (300 * MMT_MILLISECOND)
#define TIME_TO_DECODE (400 * MMT_MILLISECOND)
#define LATE           (250 * MMT_MILLISECOND)

/* A track further behind the others than this is not waited for. */
#define LONGEST_SKEW (3 * MMT_SECOND)

/* Longer gaps are closed. In a live stream a gap has already been waited out as it passed. */
#define LONGEST_GAP      (10 * MMT_SECOND)
#define LONGEST_LIVE_GAP (500 * MMT_MILLISECOND)

#define MOST_MEMORY (64u << 20)

struct waiting {
    TAILQ_ENTRY(waiting) link;
    size_t stream;
    mmt_time decode, composition;
    AVPacket *packet;
    AVCodecParameters *codec; /* if it changes here */
    size_t memory;
};

void playout_init(struct playout *playout)
{
    TAILQ_INIT(&playout->queue);
    ts_pacer_init(&playout->pacer);
    playout->newest = -TIME_LIMIT;
}

static void free_waiting(struct waiting *waiting)
{
    av_packet_free(&waiting->packet);
    avcodec_parameters_free(&waiting->codec);
    free(waiting);
}

void playout_free(struct playout *playout)
{
    for (struct waiting *each = TAILQ_FIRST(&playout->queue), *next; each; each = next) {
        next = TAILQ_NEXT(each, link);
        free_waiting(each);
    }
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++) {
        mmt_track_free(playout->tracks[i].track);
        avcodec_parameters_free(&playout->tracks[i].coming);
    }
    ts_muxer_free(&playout->muxer);
    ts_pacer_free(&playout->pacer);
}

static int set_track(struct playout *playout, const mmt_track *track, mmt_error *error)
{
    size_t index = gateway_asset_index(track_id(track));
    struct playout_track *known = &playout->tracks[index];
    if (known->track && track_interchangeable(known->track, track))
        return MMT_OK;
    mmt_track_free(known->track);
    avcodec_parameters_free(&known->coming);
    if (!(known->track = track_copy(track)))
        return fail_memory(error);
    uint32_t type = track_entry_type(track);
    bool encrypted = type == fourcc("encv") || type == fourcc("enca");
    int status = encrypted ? MMT_OK : codec_of_track(&known->coming, known->language, track, error);
    known->carried = known->coming && codec_fits_ts(known->coming);
    if (status >= 0 && !known->carried &&
        (!playout->running || throttle_allows(&playout->throttle, playout->pacer.now, "warnings")))
        say_warning("asset %u (%s) is left out: MPEG-TS cannot carry it%s",
                    gateway_packet_id(track_id(track)), phrase_of_track(track).text,
                    type == fourcc("resv") ? " without --unwrap" : "");
    if (known->carried && !playout->muxer.streams[index].codec) {
        ts_muxer_set(&playout->muxer, index, known->coming, known->language);
        known->coming = NULL;
    }
    return status;
}

int playout_set_tracks(struct playout *playout, const struct stream_reader *reader,
                       mmt_error *error)
{
    int status = MMT_OK;
    for (size_t i = 0; i < reader->track_count && status >= 0; i++)
        status = set_track(playout, reader->tracks[i].track, error);
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        if (status < 0 || playout->muxer.streams[i].codec)
            return status;
    return fail_with(error, MMT_ERR_UNSUPPORTED, "MPEG-TS can carry none of the tracks");
}

int playout_add(struct playout *playout, const mmt_track *track, const mmt_sample *sample,
                mmt_error *error)
{
    size_t stream = gateway_asset_index(track_id(track));
    struct playout_track *known = &playout->tracks[stream];
    if (!known->carried || !sample->size)
        return MMT_OK;
    struct waiting *added = calloc(1, sizeof *added);
    if (!added)
        return fail_memory(error);
    if (!(added->packet = av_packet_alloc()) ||
        av_new_packet(added->packet, (int)sample->size) < 0) {
        free_waiting(added);
        return fail_memory(error);
    }
    memcpy(added->packet->data, sample->data, sample->size);
    added->packet->flags = sample_is_sync(sample) ? AV_PKT_FLAG_KEY : 0;
    uint32_t timescale = mmt_track_timescale(track);
    mmt_time time = time_of_ticks(sample->decode_time + track_edit_shift(track), timescale);
    mmt_time offset = time_of_ticks(sample->composition_offset, timescale);
    known->reordering = max64(known->reordering, min64(-offset, MMT_SECOND));
    added->stream = stream;
    added->decode = time - known->reordering;
    added->composition = time_clamp(time + offset);
    added->codec = known->coming;
    known->coming = NULL;
    added->memory = sample->size + sizeof *added + sizeof *added->packet;
    playout->memory += added->memory;
    playout->newest = max64(playout->newest, added->decode);

    struct waiting *before = TAILQ_LAST(&playout->queue, waiting_list);
    while (before && before->stream != stream && before->decode > added->decode)
        before = TAILQ_PREV(before, waiting_list, link);
    if (before)
        TAILQ_INSERT_AFTER(&playout->queue, before, added, link);
    else
        TAILQ_INSERT_HEAD(&playout->queue, added, link);
    return MMT_OK;
}

bool playout_holds(const struct playout *playout, mmt_time duration)
{
    const struct waiting *first = TAILQ_FIRST(&playout->queue);
    return first && (playout->memory >= MOST_MEMORY || playout->newest - first->decode >= duration);
}

bool playout_is_empty(const struct playout *playout)
{
    return TAILQ_EMPTY(&playout->queue) && !playout->pacer.packets.count;
}

/* When it is the sample's turn, on the pacer's clock. */
static mmt_time turn_of(struct playout *playout, const struct waiting *sample)
{
    mmt_time now = playout->pacer.now;
    mmt_time wait = sample->decode + playout->shift - now;
    mmt_time gap = playout->live ? LONGEST_LIVE_GAP : LONGEST_GAP;
    bool late = wait < -LATE && playout->newest - sample->decode < LONGEST_SKEW;
    bool early = wait > playout->buffer + gap && sample->decode - playout->last_released > gap;
    if (!playout->running || late || early)
        playout->shift = time_clamp(now + playout->buffer - sample->decode);
    playout->running = true;
    return sample->decode + playout->shift;
}

static int release(struct playout *playout, struct waiting *sample, mmt_time turn, mmt_error *error)
{
    if (sample->codec)
        ts_muxer_set(&playout->muxer, sample->stream, sample->codec,
                     playout->tracks[sample->stream].language);
    sample->codec = NULL;
    if (playout->pacer.now - turn > LATE) {
        if (throttle_allows(&playout->throttle, playout->pacer.now, "warnings"))
            say_warning("a sample is too far behind the other tracks for MPEG-TS, and is left out");
        return MMT_OK;
    }
    mmt_time shift = playout->shift + TIME_TO_DECODE;
    playout->last_released = sample->decode;
    sample->packet->dts = ticks_of_time(sample->decode + shift, TS_TIMESCALE);
    sample->packet->pts = ticks_of_time(sample->composition + shift, TS_TIMESCALE);
    return ts_muxer_write(&playout->muxer, sample->stream, sample->packet, &playout->pacer,
                          turn + TIME_TO_LEAVE, error);
}

int playout_take(struct playout *playout, uint8_t out[TS_DATAGRAM_SIZE], mmt_error *error)
{
    int status = MMT_OK;
    for (struct waiting *first = TAILQ_FIRST(&playout->queue), *next; first && status >= 0;
         first = next) {
        mmt_time turn = turn_of(playout, first);
        if (turn > playout->pacer.now ||
            playout->pacer.packets.count > MOST_MEMORY / TS_PACKET_SIZE)
            break;
        next = TAILQ_NEXT(first, link);
        TAILQ_REMOVE(&playout->queue, first, link);
        playout->memory -= first->memory;
        status = release(playout, first, turn, error);
        free_waiting(first);
    }
    return status < 0 ? status : (int)ts_pacer_take(&playout->pacer, out);
}
