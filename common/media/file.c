#include "common/media/file.h"

#include <math.h>
#include <stdlib.h>

#include "common/avspcc/split.h"
#include "common/items/source.h"
#include "common/media/source.h"
#include "common/v3c/split.h"

enum {
    PROBE_SIZE = 1024,
    FASTEST_FRAME_RATE = 240,
};

static const struct raw_format *const raw_formats[] = {&v3c_format, &avspcc_format};

const char *const media_layout_names[] = {"single", "component", "slice", "slice-component", NULL};

struct media_file {
    const struct media_source *source;
    void *reader;
    bool syncs_start_groups;
};

/* Takes up to six digits. Gives how many there were. */
static int scan_digits(const char **text, uint32_t *number)
{
    int digits = 0;
    for (*number = 0; digits < 6 && **text >= '0' && **text <= '9'; digits++)
        *number = *number * 10 + (uint32_t)(*(*text)++ - '0');
    return digits;
}

/* 29.97 and its kin stand for a whole number over 1.001. */
static struct frame_rate rate_of_decimal(double value)
{
    double whole = round(value * 1.001);
    if (value != whole && fabs(whole / 1.001 - value) < 0.005)
        return (struct frame_rate){(uint32_t)whole * 1000, 1001};
    return (struct frame_rate){(uint32_t)round(value * 1000), 1000};
}

int frame_rate_parse(const char *text, struct frame_rate *rate, mmt_error *error)
{
    *rate = (struct frame_rate){.seconds = 1};
    scan_digits(&text, &rate->frames);
    if (*text == '/') {
        text++;
        scan_digits(&text, &rate->seconds);
    } else if (*text == '.') {
        uint32_t fraction;
        text++;
        double scale = pow(10, scan_digits(&text, &fraction));
        *rate = rate_of_decimal(rate->frames + fraction / scale);
    }
    if (*text || !rate->seconds || rate->frames < rate->seconds ||
        rate->frames > FASTEST_FRAME_RATE * rate->seconds)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected 1 to %d frames a second, such as 25, 29.97 or 30000/1001",
                         FASTEST_FRAME_RATE);
    return MMT_OK;
}

/* NULL leaves the file to the MP4 reader, which says what is wrong with it, if anything. */
static const struct raw_format *recognise(const char *path)
{
    const struct raw_format *found = NULL;
    struct input input;
    uint8_t data[PROBE_SIZE];
    if (input_open(&input, path, NULL) == MMT_OK && input_check_format(&input, NULL) < 0) {
        struct bytes start = {data, input.size < sizeof data ? (size_t)input.size : sizeof data};
        bool readable = input_read(&input, 0, data, start.size, NULL) == MMT_OK;
        for (size_t i = 0; readable && !found && i < COUNT_OF(raw_formats); i++)
            found = raw_formats[i]->recognises(start) ? raw_formats[i] : NULL;
    }
    input_close(&input);
    return found;
}

bool media_is_raw(const char *path)
{
    return recognise(path) != NULL;
}

int media_adopt(struct media_file **file, const struct media_source *source, void *reader,
                mmt_error *error)
{
    *file = malloc(sizeof **file);
    if (!*file) {
        source->close(reader);
        return fail_memory(error);
    }
    **file = (struct media_file){source, reader, false};
    return MMT_OK;
}

size_t media_one_track(const void *reader)
{
    (void)reader;
    return 1;
}

int media_read_memory(struct bytes media, uint64_t position, const struct iovec *parts, int count,
                      mmt_error *error)
{
    struct cursor rest = cursor_over(media);
    cursor_skip(&rest, position);
    for (int i = 0; i < count; i++) {
        struct bytes part = cursor_take(&rest, parts[i].iov_len);
        if (part.size)
            memcpy(parts[i].iov_base, part.data, part.size);
    }
    return rest.overrun ? fail_with(error, MMT_ERR_ARGUMENT, "a read passes the end") : MMT_OK;
}

int media_open(struct media_file **file, const char *path, const struct media_options *options,
               mmt_error *error)
{
    struct item_source *items;
    int has_items = options->carousel_rate ? item_source_open(&items, path, false, error) : 0;
    *file = NULL;
    if (has_items)
        return has_items < 0 ? has_items : media_adopt(file, &item_media_source, items, error);

    const struct raw_format *format = recognise(path);
    struct raw_stream *stream = NULL;
    struct mp4_reader *reader = NULL;
    struct media_file *made = malloc(sizeof *made);
    if (!made)
        return fail_memory(error);
    int status = format ? raw_stream_open(&stream, path, format, options, error)
                        : mp4_reader_open(&reader, path, error);
    if (status < 0) {
        free(made);
        return status;
    }
    *made = format ? (struct media_file){&raw_source, stream, format->syncs_start_groups}
                   : (struct media_file){&mp4_source, reader, false};
    *file = made;
    return MMT_OK;
}

void media_close(struct media_file *file)
{
    if (file)
        file->source->close(file->reader);
    free(file);
}

size_t media_track_count(const struct media_file *file)
{
    return file->source->track_count(file->reader);
}

const mmt_track *media_track(const struct media_file *file, size_t track)
{
    return file->source->track(file->reader, track);
}

struct track_summary media_summary(const struct media_file *file, size_t track)
{
    return file->source->summary(file->reader, track);
}

int media_next(struct media_file *file, size_t track, mmt_sample *sample, mmt_error *error)
{
    return file->source->next(file->reader, track, sample, error);
}

void media_rewind(struct media_file *file, size_t track)
{
    file->source->rewind(file->reader, track);
}

int media_read(struct media_file *file, uint64_t position, const struct iovec *parts, int count,
               mmt_error *error)
{
    return file->source->read(file->reader, position, parts, count, error);
}

bool media_syncs_start_groups(const struct media_file *file)
{
    return file->syncs_start_groups;
}
