#include "tests/unit/support/synthetic.h"

#include "tests/unit/support/unit.h"

#define VIDEO MMT_FOURCC('v', 'i', 'd', 'e')
#define SOUND MMT_FOURCC('s', 'o', 'u', 'n')

struct synthetic synthetic_video(uint32_t seconds)
{
    return (struct synthetic){.handler = VIDEO,
                              .timescale = 90000,
                              .duration = 9000,
                              .sync_interval = 10,
                              .size = 1000,
                              .sync_size = 4000,
                              .count = 10 * seconds};
}

struct synthetic synthetic_audio(uint32_t seconds)
{
    return (struct synthetic){.handler = SOUND,
                              .timescale = 48000,
                              .duration = 6000,
                              .sync_interval = 1,
                              .size = 100,
                              .count = 8 * seconds};
}

/* A position is a sample's index in its high half, and an offset within the sample in the low. */
static uint8_t byte_at(uint64_t position)
{
    uint32_t index = (uint32_t)(position >> 32);
    uint32_t offset = (uint32_t)position;
    return (uint8_t)(offset < 4 ? index >> (24 - 8 * offset)
                                : (offset + index * 7919) * UINT32_C(2654435761) >> 24);
}

mmt_sample synthetic_sample(const struct synthetic *source, uint32_t index)
{
    uint64_t seed = index;
    bool sync = index % source->sync_interval == 0;
    uint32_t size = source->size / 2 + random_below(&seed, source->size + 1);
    return (mmt_sample){.position = (uint64_t)index << 32,
                        .decode_time = source->start + (int64_t)index * source->duration,
                        .composition_offset = sync ? 0 : (int32_t)(index % 2 * source->duration),
                        .duration = source->duration,
                        .size = sync && source->sync_size ? source->sync_size : size,
                        .flags = sync ? 0 : MMT_SAMPLE_NON_SYNC};
}

static int next_sample(void *opaque, mmt_sample *sample, mmt_error *error)
{
    (void)error;
    struct synthetic *source = opaque;
    if (source->count && source->next == source->count)
        return 0;
    *sample = synthetic_sample(source, source->next++);
    return 1;
}

static int read_media(void *opaque, uint64_t position, const struct iovec *parts, int count,
                      mmt_error *error)
{
    (void)opaque, (void)error;
    for (const struct iovec *part = parts; part < parts + count; part++)
        for (size_t i = 0; i < part->iov_len; i++)
            ((uint8_t *)part->iov_base)[i] = byte_at(position++);
    return MMT_OK;
}

int synthetic_try_add(struct synthetic *source, mmt_sender *sender, const mmt_asset_settings *given,
                      mmt_error *error)
{
    uint8_t entry[86] = {0, 0, 0, source->handler == VIDEO ? 86 : 36, 't', 'e', 's', 't', [15] = 1};
    if (source->handler == VIDEO) {
        store16(entry + 32, 100); /* width and height */
        store16(entry + 34, 200);
    }
    mmt_track *track;
    int status = mmt_track_new(&track, source->handler, source->timescale, entry, entry[3], error);
    if (status < 0)
        return status;
    mmt_asset_settings settings;
    mmt_asset_defaults(&settings, sizeof settings);
    if (given)
        settings = *given;
    settings.track = track;
    settings.next_sample = next_sample;
    settings.read = read_media;
    settings.opaque = source;
    source->next = 0;
    status = mmt_sender_add_asset(sender, &settings, error);
    mmt_track_free(track);
    return status;
}

void synthetic_add(struct synthetic *source, mmt_sender *sender, const mmt_asset_settings *given)
{
    assert_true(synthetic_try_add(source, sender, given, NULL) >= 0);
}

uint32_t synthetic_identify(const struct synthetic *source, const mmt_sample *sample)
{
    assert_true(sample->size >= 4);
    uint32_t index = load32(sample->data);
    mmt_sample sent = synthetic_sample(source, index);
    assert_int_equal(sample->size, sent.size);
    assert_int_equal(sample->duration, sent.duration);
    assert_int_equal(sample->composition_offset, sent.composition_offset);
    assert_int_equal(sample->flags, sent.flags);
    for (uint32_t i = 0; i < sent.size; i++)
        if (sample->data[i] != byte_at(sent.position + i))
            fail_msg("byte %u of sample %u is wrong", i, index);
    return index;
}
