#include "tools/ffmpeg/programme.h"

#include <inttypes.h>

#include "common/isobmff/track.h"
#include "tools/cli/companion.h"
#include "tools/cli/track_choice.h"
#include "tools/ffmpeg/entry.h"

/* How much media is held for a stream that has sent nothing, and for one without a key frame. */
#define WAIT_FOR_PACKETS   (2 * MMT_SECOND)
#define WAIT_FOR_KEY_FRAME (12 * MMT_SECOND)
#define MOST_HELD          (64u << 20)

/* Live sound from further before the first picture would only be delay. */
#define LONGEST_PRELUDE MMT_SECOND

#define SYNC_FLAGS     0x02000000u /* it depends on no other */
#define NON_SYNC_FLAGS (0x01000000u | MMT_SAMPLE_NON_SYNC)

bool is_transport_stream(const AVFormatContext *input)
{
    return strcmp(input->iformat->name, "mpegts") == 0;
}

static void leave_out(struct programme *programme, AVStream *stream, uint32_t id, const char *why)
{
    const AVCodecParameters *codec = stream->codecpar;
    const char *type = av_get_media_type_string(codec->codec_type);
    char tag[24];
    snprintf(tag, sizeof tag, "of type 0x%02" PRIx32, codec->codec_tag);
    stream->discard = AVDISCARD_ALL;
    if (!programme->began ||
        throttle_allows(&programme->throttle, steady_clock(), "tracks left out"))
        say_warning("%s: track %" PRIu32 " (%s %s) is left out: %s", programme->name, id,
                    type ? type : "data", codec->codec_id ? avcodec_get_name(codec->codec_id) : tag,
                    why);
}

static void unbind(struct slot *slot)
{
    slot->stream = NULL;
    slot->described = false;
}

static int write_tracks(const struct programme *programme, mmt_error *error)
{
    const mmt_track *tracks[MMT_MAX_ASSETS];
    size_t count = 0;
    for (size_t i = 0; i < programme->count; i++)
        if (programme->slots[i].track)
            tracks[count++] = programme->slots[i].track;
    struct buffer boxes = {0};
    uint8_t origin[8];
    store64(origin, (uint64_t)programme->earliest);
    if (!programme->began)
        stream_put_note(&boxes, NOTE_ORIGIN, (struct bytes){origin, sizeof origin});
    stream_put_tracks(&boxes, tracks, count);
    int status = boxes.failed ? fail_memory(error) : write_out(buffer_bytes(&boxes), error);
    buffer_free(&boxes);
    return status;
}

static int flush(struct programme *programme, mmt_error *error)
{
    int status = MMT_OK;
    if (!programme->began) {
        for (struct slot *slot = programme->slots; slot < programme->slots + programme->count;
             slot++) {
            if (!slot->track && slot->stream) {
                leave_out(programme, slot->stream, slot->id,
                          slot->heard ? "it has no frame that decoding can start at"
                                      : "it has no data");
                unbind(slot);
            }
        }
        uint32_t ids[MMT_MAX_ASSETS];
        for (size_t i = 0; i < programme->count; i++)
            ids[i] = programme->slots[i].id;
        track_choice_warn_of_absent(programme->choice, programme->name, ids, programme->count);
        status = write_tracks(programme, error);
        programme->began = true;
    }
    if (status >= 0)
        status = write_out(buffer_bytes(&programme->out), error);
    buffer_clear(&programme->out);
    return status;
}

/* Whether to go on holding, now that there is a sample of this time too. */
static bool holds_on(struct programme *programme, mmt_time time)
{
    if (programme->latest == 0)
        programme->earliest = programme->latest = time;
    programme->earliest = min64(programme->earliest, time);
    programme->latest = max64(programme->latest, time);
    mmt_time held = programme->latest - programme->earliest;
    bool waits = false, has_video = false, awaits_video = false;
    for (const struct slot *slot = programme->slots; slot < programme->slots + programme->count;
         slot++) {
        bool video = slot->type == AVMEDIA_TYPE_VIDEO;
        has_video |= video && slot->track;
        awaits_video |= video && slot->heard && !slot->track;
        waits |= slot->stream && !slot->track &&
                 programme->waited + held < (slot->heard ? WAIT_FOR_KEY_FRAME : WAIT_FOR_PACKETS);
    }
    if (waits && programme->live && awaits_video && !has_video && held > LONGEST_PRELUDE) {
        buffer_clear(&programme->out);
        programme->waited += held;
        programme->latest = 0;
    }
    return waits && programme->out.size < MOST_HELD;
}

static int describe(struct slot *slot, const struct frame *frame, mmt_error *error)
{
    struct programme *programme = slot->programme;
    const AVDictionaryEntry *language = av_dict_get(slot->stream->metadata, "language", NULL, 0);
    mmt_track *made = NULL;
    mmt_error why;
    int status = slot->track && !programme->began ? flush(programme, error) : MMT_OK;
    if (status < 0)
        return status;
    if (track_of_codec(&made, slot->framer.codec, language ? language->value : NULL, frame->data,
                       &why) < 0) {
        leave_out(programme, slot->stream, slot->id, why.message);
        unbind(slot);
        return MMT_OK;
    }
    mmt_track *track = stream_track_copy(made, (uint32_t)(slot - programme->slots) + 1);
    mmt_track_free(made);
    if (!track)
        return fail_memory(error);
    if (slot->track && mmt_track_timescale(slot->track) != mmt_track_timescale(track)) {
        slot->stamper.last = rescale(slot->stamper.last, mmt_track_timescale(slot->track),
                                     mmt_track_timescale(track));
        slot->stamper.duration = 0;
    }
    mmt_track_free(slot->track);
    slot->track = track;
    slot->described = true;
    slot->form = slot->framer.form;
    return programme->began ? write_tracks(programme, error) : MMT_OK;
}

static int take_frame(void *opaque, const struct frame *frame, mmt_error *error)
{
    struct slot *slot = opaque;
    struct programme *programme = slot->programme;
    if (!slot->stream || !frame->data.size)
        return MMT_OK;
    if (frame->data.size > MMT_MAX_SAMPLE_SIZE)
        return fail_with(error, MMT_ERR_LIMIT, "a frame is over the limit of 64 MiB");
    bool untimed = slot->framer.from_ts && !slot->stamper.running && frame->dts == AV_NOPTS_VALUE;
    bool is_new =
        !slot->described || memcmp(&slot->form, &slot->framer.form, sizeof slot->form) != 0;
    int status = is_new && frame->key && !untimed ? describe(slot, frame, error) : MMT_OK;
    if (status < 0 || !slot->described)
        return status;

    uint32_t timescale = mmt_track_timescale(slot->track);
    mmt_sample sample = {.data = frame->data.data,
                         .size = (uint32_t)frame->data.size,
                         .flags = frame->key ? SYNC_FLAGS : NON_SYNC_FLAGS};
    if (slot->stamper.frame_rate.num <= 0)
        slot->stamper.frame_rate = slot->framer.parsed->framerate;
    stamp(&slot->stamper, frame, timescale, &sample);
    status = stream_put_sample(&programme->out, slot->track, &sample, error);
    if (status < 0 ||
        (!programme->began && holds_on(programme, time_of_ticks(sample.decode_time, timescale))))
        return status;
    return flush(programme, error);
}

struct slot *programme_find(struct programme *programme, const AVStream *stream)
{
    for (size_t i = 0; i < programme->count; i++)
        if (programme->slots[i].stream == stream)
            return &programme->slots[i];
    return NULL;
}

/* The one that had this id, else the first of its kind without a stream, else a new one. */
static struct slot *slot_for(struct programme *programme, enum AVMediaType type, uint32_t id)
{
    struct slot *found = NULL;
    for (struct slot *slot = programme->slots; slot < programme->slots + programme->count; slot++)
        if (!slot->stream && slot->track && slot->type == type && (!found || slot->id == id))
            found = slot;
    if (found || programme->began || programme->count == MMT_MAX_ASSETS)
        return found;
    found = &programme->slots[programme->count++];
    *found = (struct slot){
        .programme = programme, .type = type, .framer = {.on_frame = take_frame, .opaque = found}};
    return found;
}

static struct stamper stamper_for(AVFormatContext *input, AVStream *stream)
{
    const AVCodecParameters *codec = stream->codecpar;
    struct stamper stamper = {.time_base = stream->time_base};
    if (codec->codec_type != AVMEDIA_TYPE_VIDEO || is_transport_stream(input))
        return stamper;
    stamper.frame_rate = av_guess_frame_rate(input, stream, NULL);
    stamper.reorder_depth = codec->video_delay;
    if (input->iformat->flags & AVFMT_NOTIMESTAMPS)
        stamper.order_step =
            codec->codec_id == AV_CODEC_ID_H264 ? 2 : codec->codec_id == AV_CODEC_ID_HEVC;
    return stamper;
}

int programme_adopt(struct programme *programme, AVFormatContext *input, AVStream *stream,
                    mmt_error *error)
{
    const AVCodecParameters *codec = stream->codecpar;
    bool from_ts = is_transport_stream(input);
    uint32_t id = (uint32_t)(from_ts ? stream->id : stream->index + 1);
    uint32_t handler = codec->codec_type == AVMEDIA_TYPE_VIDEO   ? fourcc("vide")
                       : codec->codec_type == AVMEDIA_TYPE_AUDIO ? fourcc("soun")
                                                                 : 0;
    stream->discard = AVDISCARD_ALL;
    if (!track_is_chosen(programme->choice, id, handler))
        return MMT_OK;
    bool fits = codec_fits_mp4(codec) && !(stream->disposition & AV_DISPOSITION_ATTACHED_PIC);
    struct slot *slot = fits ? slot_for(programme, codec->codec_type, id) : NULL;
    if (!slot) {
        leave_out(programme, stream, id,
                  !fits              ? "it cannot be carried"
                  : programme->began ? "it was not there at the start"
                                     : "a service has at most 255");
        return MMT_OK;
    }
    mmt_error why;
    framer_close(&slot->framer);
    int status = framer_open(&slot->framer, codec, from_ts, &why);
    if (status == MMT_ERR_MEMORY)
        return fail_memory(error);
    if (status < 0) {
        leave_out(programme, stream, id, why.message);
        return MMT_OK;
    }
    stream->discard = AVDISCARD_DEFAULT;
    slot->stream = stream;
    slot->id = id;
    slot->stamper = stamper_for(input, stream);
    return MMT_OK;
}

int slot_release(struct slot *slot, mmt_error *error)
{
    int status = slot->stream ? framer_take(&slot->framer, NULL, error) : MMT_OK;
    unbind(slot);
    return status;
}

int programme_finish(struct programme *programme, mmt_error *error)
{
    if (!programme->began && !programme->out.size)
        return fail_with(error, MMT_ERR_FORMAT, "it has no sample that can be sent");
    return flush(programme, error);
}

void programme_free(struct programme *programme)
{
    for (size_t i = 0; i < programme->count; i++) {
        framer_close(&programme->slots[i].framer);
        mmt_track_free(programme->slots[i].track);
    }
    buffer_free(&programme->out);
}
