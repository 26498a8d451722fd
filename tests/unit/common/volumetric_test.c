/* Whatever the V3C and AVS splitters accept, however mutated, is rebuilt byte for byte. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/isobmff/input.h"
#include "common/media/file.h"
#include "common/volumetric/rebuilder.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/unit.h"

#ifndef MUTATIONS
#define MUTATIONS 4000
#endif

struct trip {
    enum volumetric_codec codec;
    enum media_layout layout;
    uint64_t *damage; /* if set, the seed for spoiling and dropping samples on the way */
    struct buffer out;
    size_t tracks, omissions;
    mmt_error error;
};

static int keep_run(void *opaque, size_t slot, struct bytes run, mmt_error *error)
{
    (void)slot, (void)error;
    buffer_put(&((struct trip *)opaque)->out, run.data, run.size);
    return MMT_OK;
}

static void count_omission(void *opaque, size_t slot, const struct omission *omission)
{
    (void)slot, (void)omission;
    ((struct trip *)opaque)->omissions++;
}

static void pass_on(struct trip *trip, struct media_file *file, struct rebuilder *rebuilder,
                    size_t track, mmt_sample sample)
{
    size_t size = (size_t)sample.size + sample.side_data_size;
    uint8_t *copy = malloc(size + 1);
    assert_non_null(copy);
    if (sample.data)
        memcpy(copy, sample.data, sample.size);
    else
        assert_int_equal(
            media_read(file, sample.position, &(struct iovec){copy, sample.size}, 1, NULL), 0);
    if (sample.side_data_size)
        memcpy(copy + sample.size, sample.side_data, sample.side_data_size);
    sample.data = copy;
    sample.side_data = copy + sample.size;

    uint32_t harm = trip->damage ? random_below(trip->damage, 24) : UINT32_MAX;
    if (harm < 3 && size)
        copy[random_below(trip->damage, (uint32_t)size)] = (uint8_t)random_next(trip->damage);
    if (harm == 3)
        sample.duration = (uint32_t)random_next(trip->damage) * random_below(trip->damage, 2);
    if (harm == 4)
        sample.size = random_below(trip->damage, sample.size + 1);
    if (harm != 5)
        assert_int_equal(rebuilder_add(rebuilder, track, &sample, NULL), MMT_OK);
    assert_int_equal(rebuilder_drain(rebuilder, false, NULL), MMT_OK);
    free(copy);
}

static int travel(struct trip *trip, struct bytes stream)
{
    char path[32];
    int fd = memfd_create("stream", 0);
    assert_int_equal(write(fd, stream.data, stream.size), stream.size);
    snprintf(path, sizeof path, "/dev/fd/%d", fd);
    struct media_file *file;
    int status =
        media_open(&file, path, &(struct media_options){.layout = trip->layout}, &trip->error);
    close(fd);
    if (status < 0)
        return status;

    struct rebuilder *rebuilder =
        rebuilder_new(trip->codec, &(struct rebuilder_output){keep_run, count_omission, trip});
    trip->tracks = media_track_count(file);
    for (size_t i = 0; i < trip->tracks; i++)
        assert_int_equal(rebuilder_set_track(rebuilder, i, media_track(file, i), NULL), MMT_OK);
    for (size_t i = 0; i < trip->tracks; i++)
        for (mmt_sample sample; media_next(file, i, &sample, NULL) > 0;)
            pass_on(trip, file, rebuilder, i, sample);
    assert_int_equal(rebuilder_drain(rebuilder, true, NULL), MMT_OK);
    rebuilder_free(rebuilder);
    media_close(file);
    return MMT_OK;
}

static void mutate(struct buffer *stream, uint64_t *seed)
{
    uint32_t at = random_below(seed, (uint32_t)stream->size);
    uint32_t kind = random_below(seed, 12);
    if (kind == 0)
        stream->size = at + 1;
    else if (kind < 5)
        stream->data[at] ^= (uint8_t)(1 << random_below(seed, 8));
    else
        stream->data[at] = (uint8_t)random_below(seed, kind < 10 ? 12 : 256);
}

static void assert_survives(struct bytes source, enum volumetric_codec codec, size_t tracks,
                            int rounds)
{
    uint64_t seed = source.size;
    struct buffer stream = {0};
    int accepted = 0;
    for (int round = 0; round < rounds; round++) {
        buffer_clear(&stream);
        buffer_put(&stream, source.data, source.size);
        for (int left = round ? 1 + round % 3 : 0; left; left--)
            mutate(&stream, &seed);
        struct trip trip = {.codec = codec,
                            .layout = round % (codec == VOLUMETRIC_AVS ? 5 : 2),
                            .damage = round % 7 == 6 ? &seed : NULL};
        int status = travel(&trip, buffer_bytes(&stream));
        if (!round)
            assert_int_equal(trip.tracks, tracks);
        if (status < 0 && !strstr(trip.error.message, "not an MP4"))
            assert_mentions(trip.error.message, ": byte ");
        if (status >= 0 && !trip.damage &&
            (trip.omissions || !bytes_equal(buffer_bytes(&trip.out), buffer_bytes(&stream))))
            fail_msg("round %d did not come back the same", round);
        accepted += status >= 0;
        buffer_free(&trip.out);
    }
    assert_true(accepted > rounds / 10);
    buffer_free(&stream);
}

/* Headers by x265, with the slice data cut off. */
#define HEVC_START                                                                                 \
    "00000018 40010c01ffff01600000030090000003000003001eba0240"                                    \
    "00000028 42010101600000030090000003000003001ea020810596e92930bc05a020000003002000000303"      \
    "21 00000006 4401c073c089 00000005 2801ac7680"
#define HEVC_NEXT(order) "00000006 0201d0" order "7883"
#define HEVC_TWO         HEVC_START HEVC_NEXT("09")
#define HEVC_FOUR        HEVC_TWO HEVC_NEXT("11") HEVC_NEXT("19")
#define TWO_FRAMES                                                                                 \
    "00 06 480181040830 04 4a01c5e0 04 2e0168aa 04 2e0168bb 04 5a010102 03 0201e8 03 0201e9"

static void put_unit(struct buffer *stream, const char *hex)
{
    size_t start = stream->size;
    buffer_u8(stream, 0);
    put_hex(stream, hex);
    stream->data[start] = (uint8_t)(stream->size - start - 1);
}

static void v3c_mutations(void **state)
{
    (void)state;
    struct buffer stream = {0};
    buffer_u8(&stream, 0);
    for (int group = 0; group < 3; group++) {
        if (group != 1)
            put_unit(&stream,
                     "00000000 0101010000ffff1e00000000002808014044e02007009c902002080390");
        if (group != 2)
            put_unit(&stream, "30000000 00 04 60010203");
        put_unit(&stream, "08000000" TWO_FRAMES);
        put_unit(&stream, "10000000" HEVC_TWO);
        put_unit(&stream, "18000000" HEVC_FOUR);
        put_unit(&stream, "20000000" HEVC_FOUR);
    }
    assert_survives(buffer_bytes(&stream), VOLUMETRIC_V3C, 5, MUTATIONS);
    buffer_free(&stream);
}

static void real_v3c_mutations(void **state)
{
    (void)state;
    struct input input;
    struct buffer stream = {0};
    assert_int_equal(input_open(&input, shared_file("data/v3c/longdress_1_frame.bin"), NULL), 0);
    assert_int_equal(input_load(&input, 0, (size_t)input.size, &stream, NULL), 0);
    input_close(&input);
    assert_survives(buffer_bytes(&stream), VOLUMETRIC_V3C, 4, MUTATIONS / 8);
    buffer_free(&stream);
}

static void put_codes(struct buffer *stream, const char *codes)
{
    for (; *codes; codes++) {
        buffer_u32(stream, 0x100u | (uint32_t)(*codes <= '9' ? *codes - '0' : *codes - 'a' + 10));
        buffer_u8(stream, (uint8_t)(0x80 | stream->size));
    }
}

static void avs_mutations(void **state)
{
    (void)state;
    struct buffer stream = {0};
    put_codes(&stream, "02354697a8b697a8b"
                       "45697a8b1"
                       "0234697a8b697a8b");
    assert_survives(buffer_bytes(&stream), VOLUMETRIC_AVS, 2, MUTATIONS);
    buffer_free(&stream);
}

static void avs_start_codes_at_the_edge_of_a_read(void **state)
{
    (void)state;
    for (size_t size = 65505; size < 65525; size++) {
        struct buffer stream = {0};
        put_codes(&stream, "02469");
        memset(buffer_extend(&stream, size), 0x55, size);
        put_codes(&stream, "69");
        struct trip trip = {.codec = VOLUMETRIC_AVS, .layout = LAYOUT_SLICE};
        assert_int_equal(travel(&trip, buffer_bytes(&stream)), MMT_OK);
        assert_int_equal(trip.tracks, 3);
        assert_true(bytes_equal(buffer_bytes(&trip.out), buffer_bytes(&stream)));
        buffer_free(&trip.out);
        buffer_free(&stream);
    }
}

static void frame_rates(void **state)
{
    (void)state;
    const struct {
        const char *text;
        uint32_t frames, seconds;
    } good[] = {{"25", 25, 1},         {"29.97", 30000, 1001},      {"23.976", 24000, 1001},
                {"12.5", 12500, 1000}, {"60000/1001", 60000, 1001}, {"1.0", 1000, 1000}};
    const char *bad[] = {"", "0", "241", "-1", "30/0", "1/2", "30x", "1e1", "99999999999"};
    struct frame_rate rate;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_int_equal(frame_rate_parse(good[i].text, &rate, NULL), MMT_OK);
        assert_int_equal(rate.frames, good[i].frames);
        assert_int_equal(rate.seconds, good[i].seconds);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(frame_rate_parse(bad[i], &rate, NULL), MMT_ERR_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(v3c_mutations), cmocka_unit_test(real_v3c_mutations),
        cmocka_unit_test(avs_mutations), cmocka_unit_test(avs_start_codes_at_the_edge_of_a_read),
        cmocka_unit_test(frame_rates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
