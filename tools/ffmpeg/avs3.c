#include "tools/ffmpeg/avs3.h"

enum {
    START_CODE_SIZE = 4,
    SEQUENCE_START_CODE = 0x1B0,
    DPI_72 = 0x480000,
};

struct bytes avs3_sequence_header(struct bytes picture)
{
    if (picture.size < START_CODE_SIZE || load32(picture.data) != SEQUENCE_START_CODE)
        return (struct bytes){0};
    const uint8_t *next =
        memmem(picture.data + START_CODE_SIZE, picture.size - START_CODE_SIZE, "\0\0\1", 3);
    return (struct bytes){picture.data, next ? (size_t)(next - picture.data) : picture.size};
}

bool avs3_picture_size(struct bytes sequence_header, int *width, int *height)
{
    struct cursor fields = cursor_over(sequence_header);
    cursor_skip(&fields, START_CODE_SIZE + 2); /* profile_id, level_id */
    /* progressive_sequence, field_coded_sequence, two library flags, and each size after a marker
     */
    uint64_t bits = cursor_u64(&fields);
    *width = (int)(bits >> 45 & 0x3FFF);
    *height = (int)(bits >> 30 & 0x3FFF);
    return !fields.overrun && !(bits >> 60 & 3);
}

int avs3_make_track(mmt_track **track, struct bytes picture, mmt_error *error)
{
    struct bytes header = avs3_sequence_header(picture);
    int width, height;
    if (!avs3_picture_size(header, &width, &height) || header.size > UINT16_MAX)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "it has library pictures, or a malformed sequence header");
    struct buffer out = {0};
    size_t entry = box_begin(&out, "avs3");
    buffer_u64(&out, 1); /* data_reference_index */
    buffer_put_zeros(&out, 16);
    buffer_u16(&out, (uint16_t)width);
    buffer_u16(&out, (uint16_t)height);
    buffer_u32(&out, DPI_72);
    buffer_u32(&out, DPI_72);
    buffer_u32(&out, 0);
    buffer_u16(&out, 1);        /* frame_count */
    buffer_put_zeros(&out, 32); /* compressorname */
    buffer_u16(&out, 24);       /* depth */
    buffer_u16(&out, UINT16_MAX);

    size_t configuration = box_begin(&out, "av3c");
    buffer_u8(&out, 1); /* configurationVersion */
    buffer_u16(&out, (uint16_t)header.size);
    buffer_put(&out, header.data, header.size);
    buffer_u8(&out, 0xFC); /* library_dependency_idc 0 */
    box_end(&out, configuration);
    box_end(&out, entry);
    int status =
        out.failed ? fail_memory(error)
                   : mmt_track_new(track, fourcc("vide"), TS_TIMESCALE, out.data, out.size, error);
    buffer_free(&out);
    return status;
}
