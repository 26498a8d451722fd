#include "tools/ffmpeg/framer.h"

#include <libavcodec/bsf.h>

#include "tools/ffmpeg/avs3.h"
#include "tools/ffmpeg/entry.h"

#define START_CODE "\0\0\1"

enum {
    START_CODE_SIZE = 3,
    ADTS_HEADER_SIZE = 7,
    AAC_FRAME_SAMPLES = 1024,
};

static bool has_nal_units(const AVCodecParameters *codec)
{
    return codec->codec_id == AV_CODEC_ID_H264 || codec->codec_id == AV_CODEC_ID_HEVC;
}

int framer_open(struct framer *framer, const AVCodecParameters *codec, bool from_ts,
                mmt_error *error)
{
    framer->codec = avcodec_parameters_alloc();
    framer->parsed = avcodec_alloc_context3(NULL);
    framer->picture = av_packet_alloc();
    if (!framer->codec || !framer->parsed || !framer->picture ||
        avcodec_parameters_copy(framer->codec, codec) < 0 ||
        avcodec_parameters_to_context(framer->parsed, codec) < 0)
        return fail_memory(error);
    bool has_record = codec->extradata_size && codec->extradata[0] == 1;
    framer->from_ts = from_ts;
    framer->in_band = from_ts || codec->codec_id == AV_CODEC_ID_AVS3 ||
                      (has_nal_units(codec) && !has_record) ||
                      (codec->codec_id == AV_CODEC_ID_AAC && !codec->extradata_size);
    /* `avc3`, like the default `hev1`, lets parameter sets stay among the samples. */
    bool avc3 = framer->in_band && codec->codec_id == AV_CODEC_ID_H264;
    framer->codec->codec_tag = avc3 ? MKTAG('a', 'v', 'c', '3') : 0;
    if (!framer->in_band)
        return MMT_OK;
    framer->parser = av_parser_init((int)codec->codec_id);
    if (!framer->parser)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "its frames cannot be told apart");
    if (!from_ts || codec->codec_type == AVMEDIA_TYPE_VIDEO)
        framer->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    return MMT_OK;
}

void framer_close(struct framer *framer)
{
    avcodec_parameters_free(&framer->codec);
    avcodec_free_context(&framer->parsed);
    av_packet_free(&framer->picture);
    av_parser_close(framer->parser);
    buffer_free(&framer->sample);
    *framer = (struct framer){.on_frame = framer->on_frame, .opaque = framer->opaque};
}

static struct frame frame_of(const AVPacket *packet)
{
    return (struct frame){.data = {packet->data, (size_t)packet->size},
                          .dts = packet->dts,
                          .pts = packet->pts,
                          .key = packet->flags & AV_PKT_FLAG_KEY};
}

/* Annex B to ISO/IEC 14496-15: a length takes the place of each start code. */
static void put_nal_units(struct buffer *out, struct bytes stream)
{
    const uint8_t *end = stream.data + stream.size;
    for (const uint8_t *code = memmem(stream.data, stream.size, START_CODE, START_CODE_SIZE);
         code;) {
        const uint8_t *unit = code + START_CODE_SIZE;
        code = memmem(unit, (size_t)(end - unit), START_CODE, START_CODE_SIZE);
        size_t size = (size_t)((code ? code : end) - unit);
        while (size && !unit[size - 1])
            size--;
        if (size) {
            buffer_u32(out, (uint32_t)size);
            buffer_put(out, unit, size);
        }
    }
}

/* Returns 1 if the picture has parameter sets, which then become the codec's extradata. */
static int take_parameter_sets(struct framer *framer, const AVPacket *picture, mmt_error *error)
{
    AVBSFContext *filter = NULL;
    AVPacket *copy = av_packet_clone(picture);
    const uint8_t *sets = NULL;
    size_t size = 0;
    if (copy && av_bsf_alloc(av_bsf_get_by_name("extract_extradata"), &filter) >= 0) {
        filter->par_in->codec_id = framer->codec->codec_id;
        if (av_bsf_init(filter) >= 0 && av_bsf_send_packet(filter, copy) >= 0 &&
            av_bsf_receive_packet(filter, copy) >= 0)
            sets = av_packet_get_side_data(copy, AV_PKT_DATA_NEW_EXTRADATA, &size);
    }
    int status = sets ? set_extradata(framer->codec, (struct bytes){sets, size}, error) : MMT_OK;
    av_bsf_free(&filter);
    av_packet_free(&copy);
    return status < 0 ? status : sets != NULL;
}

static int inspect_picture(struct framer *framer, const AVPacket *picture, struct frame *frame,
                           mmt_error *error)
{
    AVCodecParserContext *parser = framer->parser;
    const AVCodecContext *parsed = framer->parsed;
    uint8_t *whole;
    int size;
    av_parser_parse2(parser, framer->parsed, &whole, &size, picture->data, picture->size, 0, 0, 0);
    frame->order = parser->output_picture_number;
    frame->key = parser->key_frame == 1 ||
                 (parser->key_frame == -1 && parser->pict_type == AV_PICTURE_TYPE_I);
    struct frame_form form = {.width = parser->width > 0 ? parser->width : parsed->width,
                              .height = parser->height > 0 ? parser->height : parsed->height,
                              .pixel_format = parser->format,
                              .profile = parsed->profile};
    if (!frame->key || memcmp(&form, &framer->form, sizeof form) == 0)
        return MMT_OK;
    int status = form.width > 0 ? take_parameter_sets(framer, picture, error) : 0;
    frame->key =
        status > 0 || (form.width > 0 && !framer->form.width && framer->codec->extradata_size);
    if (frame->key)
        framer->form = form;
    return status;
}

static int emit_picture(struct framer *framer, const AVPacket *picture, mmt_error *error)
{
    struct frame frame = frame_of(picture);
    if (framer->codec->codec_id == AV_CODEC_ID_AVS3) {
        struct bytes header = avs3_sequence_header(frame.data);
        frame.key = header.size;
        if (frame.key)
            avs3_picture_size(header, &framer->form.width, &framer->form.height);
    } else if (inspect_picture(framer, picture, &frame, error) < 0) {
        return MMT_ERR_MEMORY;
    }
    framer->codec->width = framer->form.width;
    framer->codec->height = framer->form.height;
    if (has_nal_units(framer->codec)) {
        buffer_clear(&framer->sample);
        put_nal_units(&framer->sample, frame.data);
        frame.data = buffer_bytes(&framer->sample);
    }
    return framer->sample.failed ? fail_memory(error)
                                 : framer->on_frame(framer->opaque, &frame, error);
}

static int take_video(struct framer *framer, const AVPacket *packet, mmt_error *error)
{
    AVPacket *picture = framer->picture;
    bool continues =
        packet && framer->from_ts && packet->pts == AV_NOPTS_VALUE &&
        !memmem(packet->data, (size_t)min64(packet->size, 4), START_CODE, START_CODE_SIZE);
    framer->joins_packets |= continues;
    if (continues) {
        int size = picture->size;
        if (!size || size > (int)MMT_MAX_SAMPLE_SIZE - packet->size)
            return MMT_OK;
        if (av_grow_packet(picture, packet->size) < 0)
            return fail_memory(error);
        memcpy(picture->data + size, packet->data, (size_t)packet->size);
        return MMT_OK;
    }
    int status = picture->size ? emit_picture(framer, picture, error) : MMT_OK;
    av_packet_unref(picture);
    if (status < 0 || !packet)
        return status;
    if (!framer->joins_packets)
        return emit_picture(framer, packet, error);
    return av_packet_ref(picture, packet) < 0 ? fail_memory(error) : MMT_OK;
}

/* The header of ISO/IEC 14496-3 1.A.2 becomes an AudioSpecificConfig. Returns 0 if there is none.
 */
static int take_adts_header(struct framer *framer, struct frame *frame, mmt_error *error)
{
    static const int rates[16] = {96000, 88200, 64000, 48000, 44100, 32000, 24000,
                                  22050, 16000, 12000, 11025, 8000,  7350};
    const uint8_t *header = frame->data.data;
    if (frame->data.size <= ADTS_HEADER_SIZE + 2 || (load16(header) & 0xFFF6) != 0xFFF0)
        return 0;
    int type = (header[2] >> 6) + 1, rate = header[2] >> 2 & 15;
    int layout = load16(header + 2) >> 6 & 7;
    size_t size = load32(header + 2) >> 5 & 0x1FFF;
    if (!rates[rate] || !layout || header[6] & 3 || size != frame->data.size)
        return 0;
    size_t header_size = ADTS_HEADER_SIZE + (header[1] & 1 ? 0 : 2);
    frame->data = (struct bytes){header + header_size, size - header_size};
    frame->audio_samples = AAC_FRAME_SAMPLES;
    struct frame_form form = {
        .profile = type, .sample_rate = rates[rate], .channels = layout == 7 ? 8 : layout};
    if (memcmp(&form, &framer->form, sizeof form) == 0)
        return 1;
    framer->form = form;
    uint8_t configuration[2];
    store16(configuration, (uint16_t)(type << 11 | rate << 7 | layout << 3));
    return set_extradata(framer->codec, (struct bytes){configuration, 2}, error) < 0
               ? MMT_ERR_MEMORY
               : 1;
}

static int emit_sound(struct framer *framer, struct frame frame, mmt_error *error)
{
    AVCodecParameters *codec = framer->codec;
    frame.key = true;
    if (codec->codec_id == AV_CODEC_ID_AAC) {
        int status = take_adts_header(framer, &frame, error);
        if (status <= 0)
            return status;
    } else {
        codec->codec_id = framer->parsed->codec_id; /* MPEG audio's layer is known only now */
        frame.audio_samples = framer->parser->duration;
        bool opus = codec->codec_id == AV_CODEC_ID_OPUS;
        framer->form =
            (struct frame_form){.sample_rate = opus ? 48000 : framer->parsed->sample_rate,
                                .channels = framer->parsed->ch_layout.nb_channels};
    }
    codec->sample_rate = framer->form.sample_rate;
    av_channel_layout_uninit(&codec->ch_layout);
    av_channel_layout_default(&codec->ch_layout, framer->form.channels ? framer->form.channels : 2);
    return codec->sample_rate > 0 ? framer->on_frame(framer->opaque, &frame, error) : MMT_OK;
}

/* The PMT gives no layer for MPEG audio, and FFmpeg's parser doubts a first frame of layer II. */
static void expect_layer(struct framer *framer, const AVPacket *packet)
{
    if (framer->parsed->codec_id == AV_CODEC_ID_MP3 && !framer->form.sample_rate &&
        packet->size >= 2 && (load16(packet->data) & 0xFFE6) == 0xFFE4)
        framer->parsed->codec_id = AV_CODEC_ID_MP2;
}

static int split_sound(struct framer *framer, const AVPacket *packet, mmt_error *error)
{
    if (packet)
        expect_layer(framer, packet);
    static const uint8_t nothing[AV_INPUT_BUFFER_PADDING_SIZE];
    struct frame rest = packet
                            ? frame_of(packet)
                            : (struct frame){{nothing, 0}, AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0, 0, 0};
    int status = MMT_OK;
    do {
        uint8_t *data;
        int size;
        int used = av_parser_parse2(framer->parser, framer->parsed, &data, &size, rest.data.data,
                                    (int)rest.data.size, rest.pts, rest.dts, 0);
        if (used <= 0 && !size)
            break;
        rest.data = (struct bytes){rest.data.data + used, rest.data.size - (size_t)used};
        rest.pts = rest.dts = AV_NOPTS_VALUE;
        int64_t time = framer->parser->pts;
        if (size)
            status = emit_sound(
                framer, (struct frame){.data = {data, (size_t)size}, .dts = time, .pts = time},
                error);
    } while (rest.data.size && status >= 0);
    return status;
}

int framer_take(struct framer *framer, const AVPacket *packet, mmt_error *error)
{
    bool video = framer->codec->codec_type == AVMEDIA_TYPE_VIDEO;
    if (packet && !packet->size)
        return MMT_OK;
    if (framer->in_band && video)
        return take_video(framer, packet, error);
    if (framer->from_ts)
        return split_sound(framer, packet, error);
    if (!packet)
        return MMT_OK;
    struct frame frame = frame_of(packet);
    if (framer->in_band)
        return emit_sound(framer, frame, error);
    frame.audio_samples = video ? 0 : av_get_audio_frame_duration2(framer->codec, packet->size);
    return framer->on_frame(framer->opaque, &frame, error);
}
