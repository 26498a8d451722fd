#include "tools/ffmpeg/entry.h"

#include <libavcodec/avcodec.h>
#include <stdio.h>

#include "common/isobmff/mpu.h"
#include "common/isobmff/track.h"
#include "tools/ffmpeg/avs3.h"

bool codec_fits_mp4(const AVCodecParameters *codec)
{
    if (codec->codec_type != AVMEDIA_TYPE_VIDEO && codec->codec_type != AVMEDIA_TYPE_AUDIO)
        return false;
    return codec->codec_id == AV_CODEC_ID_AVS3 ||
           avformat_query_codec(av_guess_format("mp4", NULL, NULL), codec->codec_id,
                                FF_COMPLIANCE_EXPERIMENTAL) > 0;
}

int set_extradata(AVCodecParameters *codec, struct bytes data, mmt_error *error)
{
    uint8_t *copy = av_mallocz(data.size + AV_INPUT_BUFFER_PADDING_SIZE);
    if (!copy)
        return fail_memory(error);
    if (data.size)
        memcpy(copy, data.data, data.size);
    av_free(codec->extradata);
    codec->extradata = copy;
    codec->extradata_size = (int)data.size;
    return MMT_OK;
}

/* Writes a movie of one sample. Returns one of FFmpeg's codes. */
static int write_movie(AVFormatContext *movie, const AVCodecParameters *codec, const char *language,
                       struct bytes first)
{
    AVStream *stream = avformat_new_stream(movie, NULL);
    AVPacket *packet = av_packet_alloc();
    AVDictionary *options = NULL;
    int code = stream && packet ? av_new_packet(packet, (int)first.size) : AVERROR(ENOMEM);
    if (code >= 0 && (code = avcodec_parameters_copy(stream->codecpar, codec)) >= 0) {
        memcpy(packet->data, first.data, first.size);
        packet->pts = packet->dts = 0;
        packet->flags = AV_PKT_FLAG_KEY;
        movie->flags |= AVFMT_FLAG_BITEXACT;
        movie->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
        av_dict_set(&stream->metadata, "language", language, 0);
        av_dict_set(&options, "movflags", "empty_moov+delay_moov+frag_custom", 0);
        av_dict_set(&options, "use_editlist", "0", 0);
        av_dict_set_int(&options, "video_track_timescale", TS_TIMESCALE, 0);
        code = avformat_write_header(movie, &options);
    }
    if (code >= 0 && (code = av_write_frame(movie, packet)) >= 0)
        code = av_write_trailer(movie);
    av_dict_free(&options);
    av_packet_free(&packet);
    return code;
}

int track_of_codec(mmt_track **track, const AVCodecParameters *codec, const char *language,
                   struct bytes first, mmt_error *error)
{
    if (codec->codec_id == AV_CODEC_ID_AVS3)
        return avs3_make_track(track, first, error);
    AVFormatContext *movie = NULL;
    if (avformat_alloc_output_context2(&movie, NULL, "mp4", NULL) < 0 ||
        avio_open_dyn_buf(&movie->pb) < 0) {
        avformat_free_context(movie);
        return fail_memory(error);
    }
    int code = write_movie(movie, codec, language, first);
    uint8_t *boxes;
    size_t size = (size_t)avio_close_dyn_buf(movie->pb, &boxes);
    avformat_free_context(movie);
    bool hinted;
    int status = code < 0 ? fail_ffmpeg(error, code, "it has no MP4 form")
                          : mpu_read_metadata((struct bytes){boxes, size}, track, &hinted, error);
    av_free(boxes);
    return status >= 0 && !*track ? fail_with(error, MMT_ERR_FORMAT, "it has no MP4 form") : status;
}

static int read_boxes(void *opaque, uint8_t *out, int size)
{
    struct cursor *boxes = opaque;
    struct bytes part = cursor_take(boxes, (uint64_t)min64(size, (int64_t)boxes->left));
    memcpy(out, part.data, part.size);
    return part.size ? (int)part.size : AVERROR_EOF;
}

static int read_movie(AVCodecParameters *codec, char language[4], struct cursor boxes)
{
    enum {
        BUFFER_SIZE = 4096
    };
    uint8_t *buffer = av_malloc(BUFFER_SIZE);
    AVIOContext *io =
        buffer ? avio_alloc_context(buffer, BUFFER_SIZE, 0, &boxes, read_boxes, NULL, NULL) : NULL;
    AVFormatContext *movie = io ? avformat_alloc_context() : NULL;
    int code = AVERROR(ENOMEM);
    if (movie) {
        movie->pb = io;
        code = avformat_open_input(&movie, "", av_find_input_format("mp4"), NULL);
    }
    if (code >= 0 && movie->nb_streams) {
        const AVDictionaryEntry *named =
            av_dict_get(movie->streams[0]->metadata, "language", NULL, 0);
        snprintf(language, 4, "%s", named && strcmp(named->value, "und") != 0 ? named->value : "");
        code = avcodec_parameters_copy(codec, movie->streams[0]->codecpar);
    }
    avformat_close_input(&movie);
    av_free(io ? io->buffer : buffer);
    avio_context_free(&io);
    return code;
}

int codec_of_track(AVCodecParameters **codec, char language[4], const mmt_track *track,
                   mmt_error *error)
{
    struct buffer boxes = {0};
    stream_put_tracks(&boxes, &track, 1);
    *codec = boxes.failed ? NULL : avcodec_parameters_alloc();
    int code = *codec ? read_movie(*codec, language, cursor_over(buffer_bytes(&boxes))) : 0;
    buffer_free(&boxes);
    if (!*codec)
        return fail_memory(error);
    (*codec)->codec_tag = 0;
    if (track_entry_type(track) == fourcc("avs3"))
        (*codec)->codec_id = AV_CODEC_ID_AVS3;
    if (code < 0 || (*codec)->codec_id == AV_CODEC_ID_NONE)
        avcodec_parameters_free(codec);
    return MMT_OK;
}
