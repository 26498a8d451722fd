/* Media files: MP4, MPU metadata and fragments, a pipe, and raw V3C and AVS streams. */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/isobmff/fragment.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/stream_reader.h"
#include "common/isobmff/writer.h"
#include "common/media/file.h"
#include "common/omaf/spherical.h"
#include "common/volumetric/rebuilder.h"
#include "tests/fuzz/fuzz.h"

/* A few bytes can describe millions of samples, and the first ones show all that there is. */
enum {
    MOST_SAMPLES = 300,
    MOST_TRACKS = 16,
};

/* What a sender and a receiver go on to do with a track and its samples. */
struct onward {
    const mmt_track *track;
    struct sample_list samples;
    struct mp4_writer *writer;
    int fd;
};

static void onward_open(struct onward *onward, const mmt_track *track)
{
    *onward = (struct onward){.track = track, .fd = open("/dev/null", O_WRONLY)};
    struct arena arena = {0};
    struct buffer metadata = {0};
    mmt_error error = {0};
    succeeded(spherical_read(&(struct spherical){0}, track, &arena, &error), &error);
    if (succeeded(mpu_write_metadata(&metadata, track, &(struct mpu_identity){0}, &error),
                  &error)) {
        mmt_track *again = NULL;
        succeeded(mpu_read_metadata(buffer_bytes(&metadata), &again, &(bool){0}, &error), &error);
        mmt_track_free(again);
    }
    if (!succeeded(mp4_writer_open(&onward->writer, onward->fd, &track, 1, 0, &error), &error))
        onward->writer = NULL;
    buffer_free(&metadata);
    arena_free(&arena);
}

static void onward_add(struct onward *onward, const mmt_sample *sample)
{
    mmt_error error = {0};
    touch_sample(sample);
    if (sample->decode_time >= 0 && fragment_can_take(&onward->samples, sample))
        sample_list_add(&onward->samples, sample);
    if (onward->writer && sample->data)
        succeeded(mp4_writer_add(onward->writer, 0, sample, &error), &error);
}

static void onward_close(struct onward *onward)
{
    struct buffer moof = {0};
    struct sample_list again = {0};
    mmt_error error = {0};
    if (onward->samples.count &&
        succeeded(fragment_write(&moof, onward->track, 1, &onward->samples, true, &error),
                  &error) &&
        succeeded(fragment_read(buffer_bytes(&moof), onward->track, &again, &error), &error))
        require(again.count == onward->samples.count &&
                again.media_size == onward->samples.media_size);
    if (onward->writer)
        succeeded(mp4_writer_flush(onward->writer, &error), &error);
    mp4_writer_free(onward->writer);
    close(onward->fd);
    sample_list_free(&again);
    sample_list_free(&onward->samples);
    buffer_free(&moof);
}

static void read_track(struct media_file *file, size_t track, struct rebuilder *rebuilder)
{
    struct onward onward;
    struct buffer data = {0};
    mmt_sample sample;
    mmt_error error = {0};
    int64_t last_time = INT64_MIN;
    onward_open(&onward, media_track(file, track));
    succeeded(rebuilder_set_track(rebuilder, track, onward.track, &error), &error);
    for (int i = 0; i < MOST_SAMPLES && media_next(file, track, &sample, &error) > 0; i++) {
        require(sample.decode_time >= last_time && sample.size <= MMT_MAX_SAMPLE_SIZE);
        last_time = sample.decode_time;
        if (!sample.data) {
            buffer_clear(&data);
            struct iovec part = {buffer_extend(&data, sample.size), sample.size};
            require(media_read(file, sample.position, &part, 1, &error) == MMT_OK);
            sample.data = data.data;
        }
        onward_add(&onward, &sample);
        succeeded(rebuilder_add(rebuilder, track, &sample, &error), &error);
    }
    onward_close(&onward);
    buffer_free(&data);
}

static int take_run(void *opaque, size_t slot, struct bytes run, mmt_error *error)
{
    (void)opaque, (void)slot, (void)error;
    touch(run.data, run.size);
    return MMT_OK;
}

static void take_omission(void *opaque, size_t slot, const struct omission *omission)
{
    (void)opaque, (void)slot;
    touch(omission, sizeof *omission);
}

static void read_file(struct bytes input, enum media_layout layout, enum volumetric_codec codec)
{
    struct media_file *file;
    mmt_error error = {0};
    struct media_options options = {.layout = layout};
    if (!succeeded(media_open(&file, file_holding(input), &options, &error), &error))
        return;
    struct rebuilder *rebuilder =
        rebuilder_new(codec, &(struct rebuilder_output){take_run, take_omission, NULL});
    for (size_t i = 0; i < media_track_count(file) && i < MOST_TRACKS; i++)
        read_track(file, i, rebuilder);
    succeeded(rebuilder_drain(rebuilder, true, &error), &error);
    rebuilder_free(rebuilder);
    media_close(file);
}

/* Volumetric tracks in an MP4 are also how the rebuilders get input that no splitter made. */
void fuzz_mp4(struct bytes input)
{
    bool is_v3c = memmem(input.data, input.size, "v3c", 3);
    read_file(input, LAYOUT_DEFAULT, is_v3c ? VOLUMETRIC_V3C : VOLUMETRIC_AVS);
}

void fuzz_v3c(struct bytes input)
{
    for (enum media_layout layout = LAYOUT_SINGLE; layout <= LAYOUT_COMPONENT; layout++)
        read_file(input, layout, VOLUMETRIC_V3C);
}

void fuzz_avs(struct bytes input)
{
    for (enum media_layout layout = LAYOUT_SINGLE; layout <= LAYOUT_SLICE_COMPONENT; layout++)
        read_file(input, layout, VOLUMETRIC_AVS);
}

/* An MPU's metadata, and after it that of a fragment. */
void fuzz_mpu(struct bytes input)
{
    mmt_track *track = NULL;
    mmt_error error = {0};
    mpu_read_hint(input, &(struct mpu_hint){0});
    succeeded(fragment_sequence_number(input, &(uint32_t){0}, &error), &error);
    if (!succeeded(mpu_read_metadata(input, &track, &(bool){0}, &error), &error) || !track)
        return;
    struct sample_list samples = {0};
    struct onward onward;
    onward_open(&onward, track);
    succeeded(fragment_read(input, track, &samples, &error), &error);
    for (size_t i = 0; i < samples.count && i < MOST_SAMPLES; i++) {
        mmt_sample sample = sample_list_get(&samples, i);
        sample.data = sample.size <= input.size ? input.data : NULL;
        onward_add(&onward, &sample);
    }
    onward_close(&onward);
    sample_list_free(&samples);
    mmt_track_free(track);
}

void fuzz_pipe(struct bytes input)
{
    int fd = open(file_holding(input), O_RDONLY);
    struct stream_reader *reader = calloc(1, sizeof *reader);
    require(fd >= 0 && reader);
    mmt_error error = {0};
    for (int samples = 0; samples < MOST_SAMPLES;) {
        struct stream_item item;
        int type = stream_reader_next(reader, &item, &error);
        if (!succeeded(type, &error))
            break;
        if (type == STREAM_NOTE)
            touch(item.note.data, item.note.size);
        if (type == STREAM_SAMPLE) {
            touch_sample(&item.sample);
            stream_reader_pop(reader, &item);
            samples++;
        }
        if (type == STREAM_NOTHING &&
            (reader->ended || !succeeded(stream_reader_fill(reader, fd, &error), &error)))
            break;
    }
    stream_reader_free(reader);
    free(reader);
    close(fd);
}
