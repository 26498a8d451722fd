#include "common/avspcc/frame.h"

enum {
    PAYLOAD_AFTER_HEADER = AVS_GEOMETRY_PAYLOAD - AVS_GEOMETRY_SLICE
};

/* The first start code from `position` on, or the end of the file. */
static int find_start_code(struct frame_reader *reader, uint64_t *position, mmt_error *error)
{
    for (;;) {
        uint64_t window_end = reader->window_at + reader->window_size;
        if (*position >= reader->window_at && *position <= window_end) {
            size_t offset = (size_t)(*position - reader->window_at);
            struct bytes rest = {reader->window + offset, reader->window_size - offset};
            size_t found = start_code_in(rest);
            if (found < rest.size || window_end == reader->input->size) {
                *position += found;
                return MMT_OK;
            }
            *position += rest.size > 2 ? rest.size - 2 : 0; /* one may straddle the edge */
        }
        uint64_t left = reader->input->size - *position;
        reader->window_at = *position;
        reader->window_size = left < sizeof reader->window ? (size_t)left : sizeof reader->window;
        int status =
            input_read(reader->input, *position, reader->window, reader->window_size, error);
        if (status < 0)
            return status;
    }
}

static int read_code(struct frame_reader *reader, uint8_t *code, mmt_error *error)
{
    if (reader->input->size - reader->next < START_CODE_SIZE)
        return fail_at(error, reader->next,
                       "the file is truncated: it ends at byte %" PRIu64 ", in a start code",
                       reader->input->size);
    int status = input_read(reader->input, reader->next + START_CODE_SIZE - 1, code, 1, error);
    if (status >= 0 && *code >= AVS_CODES)
        return fail_at(error, reader->next, "start code 0x%02X is unknown", *code);
    return status;
}

static int last_code(const struct frame_reader *reader)
{
    return reader->count ? frame_unit(reader, reader->count - 1)->code : -1;
}

static bool is_slice_header(int code)
{
    return code >= AVS_GEOMETRY_SLICE && code <= AVS_REFLECTANCE_SLICE;
}

/* What the unit lacks before it, or NULL. */
static const char *missing_before(const struct frame_reader *reader, int code, bool in_frame)
{
    int last = last_code(reader);
    if (is_slice_header(last) && code != last + PAYLOAD_AFTER_HEADER)
        return "the payload of the slice header";
    if (!reader->in_sequence && code != AVS_SEQUENCE_HEADER)
        return "a sequence header";
    if (code >= AVS_GEOMETRY_PAYLOAD && last != code && last != code - PAYLOAD_AFTER_HEADER)
        return "a slice header";
    if (avspcc_is_slice_data((unsigned)code) && !in_frame)
        return "a frame header";
    bool needs_slice = avspcc_is_attribute_data((unsigned)code) || code == AVS_SEQUENCE_END ||
                       (in_frame && code != AVS_USER_DATA && code != AVS_GEOMETRY_SLICE);
    if (code == AVS_SEQUENCE_HEADER && reader->count)
        return "a whole frame";
    return needs_slice && !reader->slices ? "a geometry slice" : NULL;
}

static int take_unit(struct frame_reader *reader, uint8_t code, mmt_error *error)
{
    if (reader->count == FRAME_MAX_UNITS)
        return fail_with(error, MMT_ERR_LIMIT,
                         "byte %" PRIu64 ": a frame is over the limit of %u units", reader->next,
                         FRAME_MAX_UNITS);
    uint64_t end = reader->next + START_CODE_SIZE;
    int status = find_start_code(reader, &end, error);
    if (status < 0)
        return status;
    reader->slices += code == AVS_GEOMETRY_SLICE;
    struct avspcc_unit unit = {reader->next, end - reader->next, code,
                               reader->slices ? reader->slices - 1 : 0};
    buffer_put(&reader->units, &unit, sizeof unit);
    if (reader->units.failed)
        return fail_memory(error);
    reader->count++;
    reader->next = end;
    reader->in_sequence = code != AVS_SEQUENCE_END;
    return MMT_OK;
}

/* User data after a slice stays with that frame. */
static bool starts_next_frame(const struct frame_reader *reader, uint8_t code)
{
    bool is_header = code <= AVS_FRAME_HEADER && code != AVS_SEQUENCE_END;
    return reader->slices && !is_slice_header(last_code(reader)) &&
           (is_header || !reader->in_sequence);
}

int frame_next(struct frame_reader *reader, mmt_error *error)
{
    buffer_clear(&reader->units);
    reader->count = reader->slices = 0;
    bool in_frame = false;
    while (reader->next < reader->input->size) {
        uint8_t code;
        int status = read_code(reader, &code, error);
        if (status < 0)
            return status;
        if (starts_next_frame(reader, code))
            return 1;
        const char *missing = missing_before(reader, code, in_frame);
        if (missing)
            return fail_at(error, reader->next, "%s is missing before this unit", missing);
        if ((status = take_unit(reader, code, error)) < 0)
            return status;
        in_frame |= code == AVS_FRAME_HEADER;
    }
    if (reader->count && (!reader->slices || is_slice_header(last_code(reader))))
        return fail_at(error, reader->next,
                       "the file is truncated: it ends inside the frame from byte %" PRIu64,
                       frame_unit(reader, 0)->position);
    return reader->count > 0;
}
