/* Movie fragments, and the side data that they and sample tables give. */
#include "common/isobmff/box.h"
#include "common/isobmff/fragment.h"
#include "tests/unit/support/boxes.h"

#define PLAIN_MOOV      TRAK(1, "", PLAIN_ENTRY, "")
#define FRAGMENT(boxes) "moof[ traf[ tfhd[0x20018 1 10 2] trun[0 3] " boxes " ]]"

struct fixture {
    mmt_track *track;
    struct sample_list samples;
    struct buffer boxes;
    mmt_error error;
};

static int set_up(void **state)
{
    *state = test_calloc(1, sizeof(struct fixture));
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    mmt_track_free(f->track);
    sample_list_free(&f->samples);
    buffer_free(&f->boxes);
    test_free(f);
    return 0;
}

static int read_fragment(struct fixture *f, const char *moov, const char *boxes)
{
    mmt_track_free(f->track);
    f->track = track_of_moov(moov);
    buffer_clear(&f->boxes);
    put_boxes(&f->boxes, "%s", boxes);
    return fragment_read(buffer_bytes(&f->boxes), f->track, &f->samples, &f->error);
}

static void assert_side_data(const struct fixture *f, size_t index, const char *records)
{
    mmt_sample sample = sample_list_get(&f->samples, index);
    assert_boxes_equal(sample_side_data(&sample), records);
}

/* Writes the samples from this one on. */
static struct bytes write_from(struct fixture *f, size_t first, bool hinted)
{
    struct sample_list subset = {0};
    for (size_t i = first; i < f->samples.count; i++) {
        mmt_sample sample = sample_list_get(&f->samples, i);
        assert_true(fragment_can_take(&subset, &sample) && sample_list_add(&subset, &sample));
    }
    buffer_clear(&f->boxes);
    assert_int_equal(fragment_write(&f->boxes, f->track, 7, &subset, hinted, NULL), MMT_OK);
    sample_list_free(&subset);
    return buffer_bytes(&f->boxes);
}

static void agreeing_samples_need_no_rows(void **state)
{
    struct fixture *f = *state;
    read_fragment(
        f, PLAIN_MOOV,
        "moof[traf[tfhd[0 1] tfdt[0 50] trun[0x700 3 10 2 0 10 2 0x10000 10 2 0x10000]]]");
    assert_boxes_equal(write_from(f, 0, true),
                       "moof[ mfhd[0 7]"
                       "traf[ tfhd[0x20038 1 10 2 0x10000] tfdt[0x1000000 0 50] trun[5 3 188 0] ]"
                       "traf[ tfhd[0x20038 2 10 34 0] tfdt[0x1000000 0 50] trun[1 3 194] ]]"
                       "116 'mdat'");
    uint32_t number;
    assert_int_equal(fragment_sequence_number(buffer_bytes(&f->boxes), &number, NULL), MMT_OK);
    assert_int_equal(number, 7);
}

static void differing_samples_get_rows(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, TRAK(1, "", "2 avc1[0 1] avc3[0 1]", ""),
                  "moof[traf[tfhd[2 1 2] trun[0xf00 3 1 2 3 4  5 6 7 -8  9 10 11 0]]]");
    assert_boxes_equal(write_from(f, 0, false),
                       "moof[ mfhd[0 7] traf[ tfhd[0x20002 1 2] tfdt[0x1000000 0 0]"
                       "trun[0x1000f01 3 148  1 2 3 4  5 6 7 -8  9 10 11 0] ]] 26 'mdat'");
}

static void groups_travel_with_their_descriptions(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, PLAIN_MOOV,
                  FRAGMENT("sbgp[0 'roll' 2 1 0 1 3] sgpd[0x1000000 'abcd' 0 2 1 'x' 2 'yz']"
                           "sbgp[0x1000000 'abcd' 9 2 1 0x10001 2 0x10002]"));
    assert_side_data(f, 0, "sbgp[1 'abcd' 9 -1 'x']");
    assert_side_data(f, 1, "sbgp[0 'roll' 0 3] sbgp[1 'abcd' 9 -1 'yz']");
    assert_boxes_contain(write_from(f, 0, false), "sbgp[0 'roll' 3 1 0 1 3 1 0]");
    assert_boxes_contain(write_from(f, 0, false), "sgpd[0x1000000 'abcd' 0 2 1 'x' 2 'yz']");
    assert_boxes_contain(write_from(f, 1, false),
                         "sbgp[0x1000000 'abcd' 9 1 2 0x10001] sgpd[0x1000000 'abcd' 2 1 'yz']");
}

static void default_groups_keep_their_meaning(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, TRAK(1, "", PLAIN_ENTRY, "sgpd[0x2000000 'roll' 2 1 1 xffff]"),
                  FRAGMENT("sbgp[0 'roll' 1 1 0] sgpd[0x2000000 'abcd' 1 2 2 'xy']"));
    assert_side_data(f, 0, "sbgp[0 'roll' 0 0] sbgp[0 'abcd' 0 -1 'y']");
    assert_side_data(f, 1, "sbgp[0 'abcd' 0 -1 'y']");
    assert_boxes_contain(write_from(f, 0, false), "sbgp[0 'roll' 2 1 0 2 1]");
}

static void subsamples_by_flags(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, PLAIN_MOOV,
                  FRAGMENT("subs[0 2 1 x0001 x00050102 3  2 x0001 x00060000 0]"
                           "subs[0x1000002 1 3 x0001 0x10000 x0000 0]"));
    assert_side_data(f, 0, "subs[0 0 0  5 x0102 3]");
    assert_side_data(f, 1, "");
    assert_boxes_contain(write_from(f, 1, false),
                         "subs[0 1 2 x0001 x00060000 0] subs[0x1000002 1 2 x0001 0x10000 x0000 0]");
}

static void encryption_data_is_split_by_iv_size(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, TRAK(1, "", ENCRYPTED_ENTRY, "sgpd[0x1000000 'seig' 20 1 x00000110 0 0 0 0]"),
                  FRAGMENT("senc[2 3  1 1 x0001 x0001 1  2 2 2 2 x0000  x0000]"
                           "sbgp[0 'seig' 3 1 0 1 1 1 0x10001] sgpd[0 'seig' 1 0 0 0 0 0]"));
    assert_side_data(f, 0, "senc[2 0 0  1 1 x0001 x0001 1]");
    assert_side_data(f, 1, "sbgp[0 'seig' 0 1] senc[2 0 0  2 2 2 2 x0000]");
    struct bytes written = write_from(f, 1, false);
    assert_boxes_contain(written,
                         "senc[2 2  2 2 2 2 x0000 x0000] saiz[0 x00 2 x1202] saio[0 1 116]");
    assert_boxes_equal((struct bytes){written.data + 116, 8}, "2 2");
}

static void encryption_data_too_long_for_saiz(void **state)
{
    struct fixture *f = *state;
    f->track = track_of_moov(TRAK(1, "", ENCRYPTED_ENTRY, ""));
    put_boxes(&f->boxes, "330 'senc' 2 0 0  1 1 x0032");
    buffer_put_zeros(&f->boxes, 300);
    mmt_sample sample = {.side_data = f->boxes.data, .side_data_size = 330};
    assert_true(sample_list_add(&f->samples, &sample));
    struct bytes written = write_from(f, 0, false);
    assert_null(box_find(written, "moof/traf/saiz").data);
    assert_int_equal(fragment_read(written, f->track, &f->samples, NULL), MMT_OK);
    assert_int_equal(sample_list_get(&f->samples, 0).side_data_size, 330);
}

static void auxiliary_data_is_fetched_chunk_by_chunk(void **state)
{
    struct fixture *f = *state;
    struct mp4_reader *reader;
    assert_int_equal(open_boxes(&reader,
                                "mdat[3 3 1 1 2 2 'abc'] moov[" TRAK(
                                    1, "", ENCRYPTED_ENTRY,
                                    "stts[0 1 3 1] stsz[0 1 3] stsc[0 1 1 2 1] stco[0 2 0 0]"
                                    "saiz[0 x08 3] saiz[1 'mine' 5 x00 3 x010002]"
                                    "saio[0x1000001 'mine' 5 1 0 32] saio[0 2 16 8]") "]",
                                NULL),
                     MMT_OK);
    read_samples(reader, 0, &f->samples);
    mp4_reader_close(reader);
    f->track = track_of_moov(TRAK(1, "", ENCRYPTED_ENTRY, ""));
    for (int trip = 0; trip < 2; trip++) {
        assert_side_data(f, 0, "saiz[1 'mine' 5 'a'] senc[0 0 0 1 1]");
        assert_side_data(f, 1, "senc[0 0 0 2 2]");
        assert_side_data(f, 2, "saiz[1 'mine' 5 'bc'] senc[0 0 0 3 3]");
        assert_int_equal(fragment_read(write_from(f, 0, true), f->track, &f->samples, NULL), 0);
    }
}

static void pssh_outlives_the_first_sample(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, PLAIN_MOOV,
                  "moof[pssh[0 1] traf[tfhd[0 1] trun[0 2] sbgp[0 'roll' 1 2 1]] pssh[0 2]]");
    assert_side_data(f, 0, "sbgp[0 'roll' 0 1] pssh[0 0 0 pssh[0 1] pssh[0 2]]");
    assert_side_data(f, 1, "sbgp[0 'roll' 0 1]");
    assert_boxes_equal(box_find(write_from(f, 0, false), "moof/pssh"), "0 1");

    mmt_sample lost = sample_list_get(&f->samples, 0), heir = sample_list_get(&f->samples, 1);
    assert_true(side_data_inherit(&heir, &lost, &f->boxes));
    assert_same_sample(&heir, &lost);
}

static void a_fragment_ends_where_it_must(void **state)
{
    struct fixture *f = *state;
    read_fragment(f, PLAIN_MOOV, FRAGMENT(""));
    assert_true(fragment_can_take(&f->samples, &(mmt_sample){.decode_time = 30}));
    assert_false(fragment_can_take(&f->samples, &(mmt_sample){.decode_time = 31}));
    assert_false(
        fragment_can_take(&f->samples, &(mmt_sample){.decode_time = 30, .entry_index = 2}));

    mmt_sample next = {.decode_time = 30};
    for (unsigned kinds = 0; kinds <= SIDE_MAX_KINDS + 1; kinds++) {
        buffer_clear(&f->boxes);
        put_boxes(&f->boxes, kinds ? "sbgp[0 %u 0 1]" : "senc[0 0 %u 1]", kinds);
        next.side_data = f->boxes.data;
        next.side_data_size = (uint32_t)f->boxes.size;
        bool taken = fragment_can_take(&f->samples, &next);
        assert_int_equal(taken, kinds >= 1 && kinds <= SIDE_MAX_KINDS);
        assert_true(!taken || sample_list_add(&f->samples, &next));
    }
}

static void malformed_side_data_is_refused(void **state)
{
    struct fixture *f = *state;
    static const char *const cases[] = {
        "x00",
        "4 'sbgp' 0 0 0",
        "99 'sbgp' 0 0 0",
        "what[0 0 0]",
        "sbgp[0 'roll' 0]",
        "sbgp[0 'roll' 0 0x10001]",
        "sbgp[0 'roll' 0 1] sbgp[0 'roll' 0 2]",
        "subs[0 0 0 1]",
        "senc[1 0 0]",
        "pssh[0 0 0 traf[]]",
    };
    f->track = track_of_moov(PLAIN_MOOV);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer_clear(&f->boxes);
        put_boxes(&f->boxes, "%s", cases[i]);
        mmt_sample sample = {.side_data = f->boxes.data, .side_data_size = (uint32_t)f->boxes.size};
        assert_int_equal(side_data_check(&sample, NULL), MMT_ERR_ARGUMENT);
        sample_list_clear(&f->samples);
        assert_true(sample_list_add(&f->samples, &sample));
        assert_int_equal(fragment_write(&f->boxes, f->track, 1, &f->samples, false, NULL),
                         MMT_ERR_ARGUMENT);
    }
}

static void bad_fragments_are_refused_by_name(void **state)
{
    struct fixture *f = *state;
    static const struct {
        const char *boxes;
        int code;
        const char *words;
    } cases[] = {
        {"99 'moof'", MMT_ERR_FORMAT, "no whole `moof`"},
        {"moof[traf[tfhd[0 1] trun[0x100 2 1]]]", MMT_ERR_FORMAT, "`trun`"},
        {"moof[traf[tfhd[0 1] trun[0 0x100001]]]", MMT_ERR_LIMIT, "1048576 samples"},
        {FRAGMENT("sbgp[0 'roll' 1 1 0x10001]"), MMT_ERR_FORMAT, "no description"},
        {FRAGMENT("senc[2 3 x0001]"), MMT_ERR_FORMAT, "`senc`"},
        {FRAGMENT("saiz[0 x08 3] saio[0 1 999]"), MMT_ERR_UNSUPPORTED, "outside"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(read_fragment(f, PLAIN_MOOV, cases[i].boxes), cases[i].code);
        assert_error_says(&f->error, cases[i].code, cases[i].words);
        assert_int_equal(f->samples.count, 0);
    }
}

static void reading_keeps_to_the_budget(void **state)
{
    struct fixture *f = *state;
    struct budget budget = {.limit = 10000};
    sample_list_init(&f->samples, &budget);
    assert_int_equal(read_fragment(f, PLAIN_MOOV, "moof[traf[tfhd[0 1] trun[0 1000]]]"),
                     MMT_ERR_MEMORY);
    assert_int_equal(budget.used, 0);
    assert_int_equal(read_fragment(f, PLAIN_MOOV, FRAGMENT("sbgp[0 'roll' 1 3 1]")), MMT_OK);
    assert_int_equal(budget.used, f->samples.entries.capacity + f->samples.side_data.capacity);
    sample_list_free(&f->samples);
    sample_list_init(&f->samples, NULL);
}

#define FIXTURE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(agreeing_samples_need_no_rows),
        FIXTURE_TEST(differing_samples_get_rows),
        FIXTURE_TEST(groups_travel_with_their_descriptions),
        FIXTURE_TEST(default_groups_keep_their_meaning),
        FIXTURE_TEST(subsamples_by_flags),
        FIXTURE_TEST(encryption_data_is_split_by_iv_size),
        FIXTURE_TEST(encryption_data_too_long_for_saiz),
        FIXTURE_TEST(auxiliary_data_is_fetched_chunk_by_chunk),
        FIXTURE_TEST(pssh_outlives_the_first_sample),
        FIXTURE_TEST(a_fragment_ends_where_it_must),
        FIXTURE_TEST(malformed_side_data_is_refused),
        FIXTURE_TEST(bad_fragments_are_refused_by_name),
        FIXTURE_TEST(reading_keeps_to_the_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
