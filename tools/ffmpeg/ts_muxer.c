#include "tools/ffmpeg/ts_muxer.h"

enum {
    FIRST_PID = 0x100
};

bool codec_fits_ts(const AVCodecParameters *codec)
{
    static const enum AVCodecID carried[] = {
        AV_CODEC_ID_H264,       AV_CODEC_ID_HEVC,  AV_CODEC_ID_AVS3, AV_CODEC_ID_MPEG1VIDEO,
        AV_CODEC_ID_MPEG2VIDEO, AV_CODEC_ID_MPEG4, AV_CODEC_ID_AAC,  AV_CODEC_ID_MP2,
        AV_CODEC_ID_MP3,        AV_CODEC_ID_AC3,   AV_CODEC_ID_EAC3, AV_CODEC_ID_OPUS,
    };
    for (size_t i = 0; i < COUNT_OF(carried); i++)
        if (codec->codec_id == carried[i])
            return true;
    return false;
}

static void close_output(struct ts_muxer *muxer)
{
    if (muxer->output && muxer->output->pb) {
        uint8_t *rest;
        avio_close_dyn_buf(muxer->output->pb, &rest);
        av_free(rest);
    }
    avformat_free_context(muxer->output);
    muxer->output = NULL;
}

void ts_muxer_set(struct ts_muxer *muxer, size_t index, AVCodecParameters *codec,
                  const char language[4])
{
    struct ts_stream *stream = &muxer->streams[index];
    bool same_in_pmt = stream->codec && stream->codec->codec_id == codec->codec_id &&
                       strcmp(stream->language, language) == 0;
    muxer->changed |= !same_in_pmt;
    avcodec_parameters_free(&stream->codec);
    stream->codec = codec;
    memcpy(stream->language, language, sizeof stream->language);
    close_output(muxer);
}

/* Returns one of FFmpeg's codes. The PCR is on the first video, as FFmpeg's PMT says. */
static int open_output(struct ts_muxer *muxer, struct ts_pacer *pacer)
{
    int code = avformat_alloc_output_context2(&muxer->output, NULL, "mpegts", NULL);
    if (code >= 0)
        code = avio_open_dyn_buf(&muxer->output->pb);
    const AVStream *clocked = NULL;
    for (int i = 0; i < MMT_MAX_ASSETS && code >= 0; i++) {
        struct ts_stream *each = &muxer->streams[i];
        if (!each->codec)
            continue;
        AVStream *stream = avformat_new_stream(muxer->output, NULL);
        if (!stream)
            return AVERROR(ENOMEM);
        each->index = stream->index;
        stream->id = FIRST_PID + i;
        av_dict_set(&stream->metadata, "language", *each->language ? each->language : NULL, 0);
        code = avcodec_parameters_copy(stream->codecpar, each->codec);
        if (!clocked || (clocked->codecpar->codec_type != AVMEDIA_TYPE_VIDEO &&
                         each->codec->codec_type == AVMEDIA_TYPE_VIDEO))
            clocked = stream;
    }
    if (code < 0 || !clocked)
        return code < 0 ? code : AVERROR(EINVAL);
    muxer->version += muxer->changed && pacer->pcr_pid;
    muxer->changed = false;
    pacer->pcr_pid = (uint16_t)clocked->id;
    AVDictionary *options = NULL;
    av_dict_set_int(&options, "tables_version", muxer->version % 32, 0);
    av_dict_set(&options, "mpegts_copyts", "1", 0);
    av_dict_set(&muxer->output->metadata, "service_provider", "mmtcast", 0);
    code = avformat_write_header(muxer->output, &options);
    av_dict_free(&options);
    return code;
}

int ts_muxer_write(struct ts_muxer *muxer, size_t index, AVPacket *packet, struct ts_pacer *pacer,
                   mmt_time deadline, mmt_error *error)
{
    struct ts_stream *stream = &muxer->streams[index];
    int code = muxer->output ? 0 : open_output(muxer, pacer);
    if (code < 0)
        return fail_ffmpeg(error, code, "cannot make MPEG-TS of these tracks");
    packet->stream_index = stream->index;
    packet->dts = stream->last_dts = max64(packet->dts, stream->last_dts + 1);
    packet->pts = max64(packet->pts, packet->dts);
    code = av_write_frame(muxer->output, packet);
    if (code < 0 && throttle_allows(&muxer->throttle, pacer->now, "malformed samples"))
        say_warning("a sample is not valid %s, and is left out",
                    avcodec_get_name(stream->codec->codec_id));
    av_write_frame(muxer->output, NULL);

    uint8_t *packets;
    size_t size = (size_t)avio_close_dyn_buf(muxer->output->pb, &packets);
    muxer->output->pb = NULL;
    int status = ts_pacer_add(pacer, (struct bytes){packets, size}, deadline, error);
    av_free(packets);
    return status >= 0 && avio_open_dyn_buf(&muxer->output->pb) < 0 ? fail_memory(error) : status;
}

void ts_muxer_free(struct ts_muxer *muxer)
{
    close_output(muxer);
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        avcodec_parameters_free(&muxer->streams[i].codec);
}
