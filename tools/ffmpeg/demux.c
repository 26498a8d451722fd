/* mmtcast-ffmpeg demux: any input that we take, as fragmented MP4 on standard output. */
#include <inttypes.h>
#include <libavutil/avstring.h>

#include "tools/cli/companion.h"
#include "tools/cli/track_choice.h"
#include "tools/ffmpeg/programme.h"
#include "tools/ffmpeg/source.h"

/* None of these opens another file or a URL. */
#define FORMATS                                                                                    \
    "mpegts,matroska,mpeg,flv,ogg,ivf,h264,hevc,avs3,mpegvideo,m4v,obu,aac,ac3,eac3,mp3,flac"

#define TS_CLOCK_WRAP (INT64_C(1) << 33)

enum {
    STREAM_TYPE_LATM = 0x11,
    STREAM_TYPE_AVS3 = 0xD4,
    MOST_PROBED = 1 << 20,
};

struct demux_options {
    struct common_options common;
    const char *name, *url, *start, *tracks;
    uint32_t programme;
    bool loop;
};

struct demux {
    const struct demux_options *options;
    struct source source;
    struct programme programme;
    AVFormatContext *input;
    AVPacket *packet;
    const AVProgram *chosen;
    int64_t opened_at; /* the position in the session */
    bool reopens;      /* FFmpeg has to start afresh, to learn of a new codec */
    int64_t clock;     /* the latest timestamp of MPEG-TS, with its wraps counted */
    bool has_clock;
    struct throttle throttle;
};

static int open_input(struct demux *demux, mmt_error *error)
{
    const char *name = demux->options->name;
    const AVInputFormat *format =
        demux->source.url || demux->reopens ? av_find_input_format("mpegts") : NULL;
    if (!format &&
        av_probe_input_buffer2(demux->source.io, &format, name, NULL, 0, MOST_PROBED) < 0)
        return fail_with(error, MMT_ERR_FORMAT,
                         "not an MP4, MOV or MPU file, nor MPEG-TS, Matroska or a raw stream");
    if (av_match_list(format->name, FORMATS, ',') <= 0)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "it looks like %s, which is not read",
                         format->long_name);
    if (!(demux->input = avformat_alloc_context()))
        return fail_memory(error);
    demux->input->pb = demux->source.io;
    demux->opened_at = avio_tell(demux->source.io);
    demux->reopens = false;
    AVDictionary *options = NULL;
    if (strcmp(format->name, "mpegts") == 0) {
        demux->input->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN;
        demux->input->correct_ts_overflow = 0;
        demux->input->max_probe_packets = 0; /* the PMT is believed */
        av_dict_set_int(&options, "max_packet_size", MMT_MAX_SAMPLE_SIZE / 2, 0);
    }
    int code = avformat_open_input(&demux->input, "", format, &options);
    av_dict_free(&options);
    if (code >= 0 && !is_transport_stream(demux->input))
        code = avformat_find_stream_info(demux->input, NULL);
    if (code < 0)
        return fail_with(error, MMT_ERR_FORMAT, "it looks like %s, but cannot be read: %s",
                         format->long_name, av_err2str(code));
    return MMT_OK;
}

/* Leaves none chosen while there has been no PAT. */
static int choose_programme(struct demux *demux, mmt_error *error)
{
    const AVProgram *replaces = demux->chosen;
    demux->chosen = NULL;
    const AVFormatContext *input = demux->input;
    uint32_t wanted = demux->options->programme;
    char listed[256] = "";
    int count = 0;
    for (unsigned i = 0; i < input->nb_programs; i++) {
        const AVProgram *each = input->programs[i];
        if (each->pmt_pid <= 0 || (replaces && !each->nb_stream_indexes))
            continue;
        av_strlcatf(listed, sizeof listed, "%s%d", count++ ? ", " : "", each->id);
        if (!demux->chosen && (!wanted || (uint32_t)each->id == wanted))
            demux->chosen = each;
    }
    if (!demux->chosen)
        demux->chosen = replaces;
    if (!demux->chosen && !demux->programme.began &&
        (count || (wanted && !is_transport_stream(input))))
        return fail_with(error, MMT_ERR_ARGUMENT, "it has no programme %" PRIu32 "%s%s", wanted,
                         count ? ", only " : "", listed);
    if (count > 1 && !wanted && !demux->programme.began)
        say_warning("%s: of programmes %s, the first is taken; --programme chooses",
                    demux->options->name, listed);
    return MMT_OK;
}

static bool is_in_programme(const struct demux *demux, const AVStream *stream)
{
    for (unsigned i = 0; demux->chosen && i < demux->chosen->nb_stream_indexes; i++)
        if (demux->chosen->stream_index[i] == (unsigned)stream->index)
            return true;
    return !is_transport_stream(demux->input);
}

static bool is_new(struct demux *demux, const AVStream *stream)
{
    return stream->discard != AVDISCARD_ALL && is_in_programme(demux, stream) &&
           !programme_find(&demux->programme, stream);
}

/* FFmpeg leaves these to be guessed from their data, and their stream_type in the tag. */
static void name_codec(AVCodecParameters *codec)
{
    bool avs3 = codec->codec_tag == STREAM_TYPE_AVS3;
    if (codec->codec_id || (!avs3 && codec->codec_tag != STREAM_TYPE_LATM))
        return;
    codec->codec_type = avs3 ? AVMEDIA_TYPE_VIDEO : AVMEDIA_TYPE_AUDIO;
    codec->codec_id = avs3 ? AV_CODEC_ID_AVS3 : AV_CODEC_ID_AAC_LATM;
}

static int follow_streams(struct demux *demux, mmt_error *error)
{
    struct programme *programme = &demux->programme;
    int status = MMT_OK;
    for (struct slot *slot = programme->slots; slot < programme->slots + programme->count; slot++)
        if (status >= 0 && slot->stream && !is_in_programme(demux, slot->stream))
            status = slot_release(slot, error);
    for (unsigned i = 0; i < demux->input->nb_streams && status >= 0; i++) {
        AVStream *stream = demux->input->streams[i];
        if (is_transport_stream(demux->input))
            name_codec(stream->codecpar);
        if (is_new(demux, stream))
            status = programme_adopt(programme, demux->input, stream, error);
    }
    if (status >= 0 && !programme->count)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "%s",
                         programme->choice ? "--tracks chooses no track that can be carried"
                                           : "it has no track that can be carried");
    return status;
}

/* Of all the times that this timestamp may stand for, the nearest to the last. */
static void unwrap(struct demux *demux, int64_t *time)
{
    if (*time == AV_NOPTS_VALUE)
        return;
    int64_t step = (*time - demux->clock + TS_CLOCK_WRAP / 2) & (TS_CLOCK_WRAP - 1);
    *time = demux->clock = demux->has_clock ? demux->clock + step - TS_CLOCK_WRAP / 2 : *time;
    demux->has_clock = true;
}

/* It has left the PAT, and another may take its place. */
static bool programme_has_gone(struct demux *demux)
{
    bool had_streams = false;
    for (size_t i = 0; i < demux->programme.count; i++)
        had_streams |= demux->programme.slots[i].stream != NULL;
    return had_streams && !demux->chosen->nb_stream_indexes && !demux->options->programme;
}

static int take_packet(struct demux *demux, AVPacket *packet, mmt_error *error)
{
    const AVStream *stream = demux->input->streams[packet->stream_index];
    bool from_ts = is_transport_stream(demux->input);
    int status = from_ts && (!demux->chosen || programme_has_gone(demux))
                     ? choose_programme(demux, error)
                     : MMT_OK;
    if (status >= 0 && is_new(demux, stream))
        status = follow_streams(demux, error);
    struct slot *slot = programme_find(&demux->programme, stream);
    if (status < 0 || !slot)
        return status;
    int64_t changed_at = from_ts ? demux->source.watch.changed_at[slot->id % TS_PID_COUNT] : 0;
    demux->reopens = changed_at > demux->opened_at && packet->pos >= changed_at;
    if (demux->reopens)
        return MMT_OK;
    if (packet->flags & AV_PKT_FLAG_CORRUPT &&
        throttle_allows(&demux->throttle, steady_clock(), "damaged frames"))
        say_warning("%s: a frame of track %" PRIu32 " is damaged", demux->options->name, slot->id);
    if (from_ts) {
        unwrap(demux, &packet->pts);
        unwrap(demux, &packet->dts);
    }
    slot->heard = true;
    return framer_take(&slot->framer, packet, error);
}

static int read_packets(struct demux *demux, mmt_error *error)
{
    int status = choose_programme(demux, error);
    if (status >= 0 && demux->input->nb_streams && is_in_programme(demux, demux->input->streams[0]))
        status = follow_streams(demux, error);
    for (int code = 0; status >= 0 && code != AVERROR_EOF && !demux->reopens;
         av_packet_unref(demux->packet)) {
        code = av_read_frame(demux->input, demux->packet);
        /* MPEG-TS finds its packets again after rubbish, which it reports as it goes. */
        bool goes_on = is_transport_stream(demux->input) &&
                       (code == AVERROR_INVALIDDATA || code == AVERROR(EAGAIN));
        if (code >= 0)
            status = take_packet(demux, demux->packet, error);
        else if (avio_feof(demux->source.io))
            code = AVERROR_EOF;
        else if (code != AVERROR_EOF && !goes_on)
            status = fail_ffmpeg(error, code, "cannot read on");
    }
    return status;
}

static int read_input(struct demux *demux, mmt_error *error)
{
    struct programme *programme = &demux->programme;
    int status = open_input(demux, error);
    if (status >= 0)
        status = read_packets(demux, error);
    else if (demux->source.url && status == MMT_ERR_FORMAT)
        status = MMT_OK;
    for (size_t i = 0; i < programme->count && status >= 0; i++)
        if (programme->slots[i].track)
            status = slot_release(&programme->slots[i], error);
    if (status >= 0 && (programme->out.size || (!demux->source.url && !demux->reopens)))
        status = programme_finish(programme, error);
    if (!programme->began) {
        programme_free(programme);
        programme->count = 0;
    }
    avformat_close_input(&demux->input);
    demux->chosen = NULL;
    return status;
}

static int run_session(struct demux *demux, mmt_error *error)
{
    int status = source_begin(&demux->source, error);
    for (bool reads = status >= 0; reads; reads = status >= 0 && demux->reopens)
        status = read_input(demux, error);
    if (status >= 0 && demux->source.failure.code)
        return *error = demux->source.failure, error->code;
    return status;
}

static int run(void *given)
{
    const struct demux_options *options = given;
    struct demux demux = {
        .options = options,
        .source = {.name = options->name, .url = options->url},
        .programme = {.name = options->name, .choice = options->tracks, .live = options->url},
        .packet = av_packet_alloc(),
    };
    mmt_error error;
    int status = demux.packet ? source_open(&demux.source, options->start, &options->common, &error)
                              : fail_memory(&error);
    while (status >= 0 && (status = run_session(&demux, &error)) >= 0 &&
           (options->url || options->loop))
        if (options->url && throttle_allows(&demux.throttle, steady_clock(), "interruptions"))
            say_warning("%s: %s; waiting for it", options->name,
                        demux.programme.began ? "the input has stopped" : "no MPEG-TS came");
    av_packet_free(&demux.packet);
    programme_free(&demux.programme);
    source_close(&demux.source);
    if (status >= 0)
        return EXIT_DONE;
    struct buffer note = {0};
    stream_put_note(&note, NOTE_FAILURE, bytes_of_text(error.message));
    write_out(buffer_bytes(&note), NULL);
    buffer_free(&note);
    return EXIT_FAILED;
}

static void set_defaults(void *options)
{
    ((struct demux_options *)options)->name = "the input";
}

#define AT(field) offsetof(struct demux_options, field)

static const struct option_spec specs[] = {
    {"name", "TEXT", parse_text, AT(name), "what to call the input"},
    {"url", "URL", parse_text, AT(url), "the input, if it is not standard input"},
    {"start", "HEX", parse_text, AT(start), "bytes that were taken from standard input"},
    {"tracks", "LIST", parse_text, AT(tracks), "as for send"},
    {"programme", "N", parse_programme, AT(programme), "as for send"},
    {"loop", NULL, parse_switch, AT(loop), "as for send"},
    {0},
};

const struct command demux_command = {
    .name = "demux",
    .operands = "[OPTION...]",
    .summary = "Turn an input into fragmented MP4",
    .details = "",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct demux_options),
    .set_defaults = set_defaults,
    .run = run,
};
