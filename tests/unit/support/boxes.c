#include "tests/unit/support/boxes.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/isobmff/box.h"
#include "common/isobmff/mpu.h"
#include "tests/unit/support/shell.h"

/* Stops at the bracket that closes the enclosing box. */
static const char *put_until_closed(struct buffer *out, const char *text)
{
    while (*text && *text != ']') {
        char *end;
        if (*text == ' ') {
            text++;
        } else if (*text == '\'') {
            size_t size = strcspn(text + 1, "'");
            buffer_put(out, text + 1, size);
            text += size + 2;
        } else if (*text == 'x') {
            for (text++; isxdigit((unsigned char)*text); text += 2)
                put_hex(out, (char[]){text[0], text[1], 0});
        } else if (isalpha((unsigned char)*text)) {
            assert_int_equal(text[4], '[');
            size_t start = box_begin(out, text);
            text = put_until_closed(out, text + 5);
            assert_int_equal(*text++, ']');
            box_end(out, start);
        } else {
            buffer_u32(out, (uint32_t)strtoll(text, &end, 0));
            assert_true(end > text);
            text = end;
        }
    }
    return text;
}

void put_boxes(struct buffer *out, const char *format, ...)
{
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    assert_in_range(vsnprintf(text, sizeof text, format, arguments), 0, sizeof text - 1);
    va_end(arguments);
    assert_int_equal(*put_until_closed(out, text), 0);
}

void assert_boxes_equal(struct bytes actual, const char *expected)
{
    struct buffer boxes = {0};
    put_boxes(&boxes, "%s", expected);
    assert_int_equal(actual.size, boxes.size);
    assert_memory_equal(actual.data, boxes.data, boxes.size);
    buffer_free(&boxes);
}

void assert_boxes_contain(struct bytes actual, const char *expected)
{
    struct buffer boxes = {0};
    put_boxes(&boxes, "%s", expected);
    if (!memmem(actual.data, actual.size, boxes.data, boxes.size))
        fail_msg("missing: %s", expected);
    buffer_free(&boxes);
}

void assert_error_says(const mmt_error *error, int code, const char *words)
{
    assert_mentions(error->message, words);
    assert_int_equal(error->code, code);
}

mmt_track *track_of_moov(const char *children)
{
    struct buffer moov = {0};
    mmt_track *track;
    bool hinted;
    put_boxes(&moov, "moov[%s]", children);
    assert_int_equal(mpu_read_metadata(buffer_bytes(&moov), &track, &hinted, NULL), MMT_OK);
    buffer_free(&moov);
    return track;
}

int memory_file(struct bytes content)
{
    int fd = memfd_create("boxes", 0);
    assert_true(fd >= 0);
    if (content.size)
        assert_int_equal(write(fd, content.data, content.size), content.size);
    return fd;
}

void load_file(int fd, struct buffer *out)
{
    uint8_t block[4096];
    buffer_clear(out);
    for (ssize_t size; (size = pread(fd, block, sizeof block, (off_t)out->size)) > 0;)
        buffer_put(out, block, (size_t)size);
}

int open_descriptor(struct mp4_reader **reader, int fd, mmt_error *error)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    return mp4_reader_open(reader, path, error);
}

int open_bytes(struct mp4_reader **reader, struct bytes content, mmt_error *error)
{
    int fd = memory_file(content);
    int status = open_descriptor(reader, fd, error);
    close(fd);
    return status;
}

int open_boxes(struct mp4_reader **reader, const char *boxes, mmt_error *error)
{
    struct buffer file = {0};
    put_boxes(&file, "%s", boxes);
    int status = open_bytes(reader, buffer_bytes(&file), error);
    buffer_free(&file);
    return status;
}

void read_samples(struct mp4_reader *reader, size_t track, struct sample_list *samples)
{
    int status;
    sample_list_clear(samples);
    mp4_reader_rewind(reader, track);
    for (mmt_sample sample; (status = mp4_reader_next(reader, track, &sample, NULL)) > 0;)
        assert_true(sample_list_add(samples, &sample));
    assert_int_equal(status, 0);
    assert_int_equal(samples->count, mp4_reader_summary(reader, track).samples);
    assert_int_equal(samples->media_size, mp4_reader_summary(reader, track).bytes);
}

void assert_samples(const struct sample_list *samples, const char *expected)
{
    char text[1024] = "";
    for (size_t i = 0; i < samples->count; i++) {
        mmt_sample sample = sample_list_get(samples, i);
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s%" PRIu64 "+%" PRIu32 "@%" PRId64 "/%" PRIu32,
                 i ? " " : "", sample.position, sample.size, sample.decode_time, sample.duration);
    }
    assert_string_equal(text, expected);
}

void assert_same_sample(const mmt_sample *a, const mmt_sample *b)
{
    assert_int_equal(a->decode_time, b->decode_time);
    assert_int_equal(a->composition_offset, b->composition_offset);
    assert_int_equal(a->duration, b->duration);
    assert_int_equal(a->size, b->size);
    assert_int_equal(a->flags, b->flags);
    assert_int_equal(a->entry_index, b->entry_index);
    assert_int_equal(a->side_data_size, b->side_data_size);
    struct cursor records = cursor_over(sample_side_data(a));
    for (struct side_record record; side_record_next(&records, &record);)
        assert_true(bytes_equal(record.payload, side_data_find(b, &record.kind)));
}
