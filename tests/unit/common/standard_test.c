/* Tracks in the forms of OMAF and T/AI 109.1, and their `codecs` parameters. */
#include "common/omaf/standard.h"

#include "signalling/dash/codecs.h"
#include "tests/unit/support/boxes.h"

#define VISUAL_FIELDS "0 1 0 0 0 0 x01400090 0 0 0 0 0 0 0 0 0 0 0 0 x0000 "

static mmt_track *track_of_entry(const char *handler, struct buffer *entry)
{
    mmt_track *track;
    assert_int_equal(mmt_track_new(&track, fourcc(handler), 1000, entry->data, entry->size, NULL),
                     MMT_OK);
    return track;
}

static void a_pose_survives_each_form(void **state)
{
    (void)state;
    struct buffer entry = {0};
    put_boxes(&entry, "avc1[" VISUAL_FIELDS "]");
    mmt_track *plain = track_of_entry("vide", &entry);
    for (uint64_t seed = 1, round = 0; round < 2000; round++) {
        uint32_t step = round % 2 ? 1 : 90; /* right angles find the poles */
        struct spherical picture = {.projection = MMT_PROJECTION_EQUIRECTANGULAR}, back;
        picture.pose.azimuth = step * random_below(&seed, 360 / step);
        picture.pose.elevation = step * random_below(&seed, 180 / step + 1) - 90.0;
        picture.pose.tilt = step * random_below(&seed, 360 / step);
        struct arena arena = {0};
        mmt_track *formed;
        enum track_form form = random_below(&seed, FORM_COUNT);
        assert_int_equal(track_in_form(&formed, plain, &picture, form ? form : FORM_OMAF, NULL), 0);
        assert_int_equal(spherical_read(&back, formed, &arena, NULL), MMT_OK);
        struct bytes rotn = box_find(visual_entry_children(formed, 1), "rinf/schi/povd/rotn");
        assert_true(!rotn.data || rotn.size == (form == FORM_TAI ? 17 : 16));
        struct rotation a = rotation_of_orientation(picture.pose);
        struct rotation b = rotation_of_orientation(back.pose);
        assert_true(degrees_between(a.forward, b.forward) + degrees_between(a.up, b.up) < 1e-3);
        mmt_track_free(formed);
        arena_free(&arena);
    }
    mmt_track_free(plain);
    buffer_free(&entry);
}

static void unknown_boxes_stay_and_end_the_closed_scheme(void **state)
{
    (void)state;
    struct buffer entry = {0};
    put_boxes(&entry,
              "resv[" VISUAL_FIELDS "rinf[ frma['avc1'] schm[0 'podv' 0] csch[0 'erpv' 0] "
              "csch[0 'ecov' 0] schi[ povd[ prfr[0 x00] ovly[7]] more[8]]] avcC[x01640028]]");
    mmt_track *track = track_of_entry("vide", &entry), *formed;
    struct spherical picture = {.projection = MMT_PROJECTION_CUBEMAP};
    assert_int_equal(track_in_form(&formed, track, &picture, FORM_TAI, NULL), MMT_OK);
    assert_boxes_equal(visual_entry_children(formed, 1),
                       "avcC[x01640028] rinf[ frma['avc1'] schm[0 'podv' 0] csch[0 'ecov' 0] "
                       "schi[ povd[ prfr[0 x08] ovly[7]] more[8]]]");
    assert_string_equal(codecs_of(formed).text, "resv.podv+ecov.avc1.640028");
    mmt_track_free(formed);
    mmt_track_free(track);
    buffer_free(&entry);
}

/* The first two are the examples of ISO/IEC 14496-15 E.3. Mutated, none is ever unsafe. */
static void codecs(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"vide", "hev1[" VISUAL_FIELDS "hvcC[x0101 x60000000 xb00000000000 x5d]]",
         "hev1.1.6.L93.B0"},
        {"vide", "hev1[" VISUAL_FIELDS "hvcC[x0164 x82000000 xb02300000000 x78]]",
         "hev1.A4.41.H120.B0.23"},
        {"vide", "av01[" VISUAL_FIELDS "av1C[x81044c00]]", "av01.0.04M.10"},
        {"soun", "mp4a[0 1 0 0 0 0 0 esds[0 x0319000100 x041140 0 0 0 x0502f940]]", "mp4a.40.42"},
        {"meta", "a\"<&[0 1]", "a___"},
    };
    for (uint64_t seed = 1, i = 0; i < COUNT_OF(cases); i++) {
        for (int round = 0; round < 500; round++) {
            struct buffer entry = {0};
            put_boxes(&entry, "%s", cases[i][1]);
            for (int left = round % 4 + (round > 0); left; left--)
                entry.data[4 + random_below(&seed, (uint32_t)entry.size - 4)] ^=
                    (uint8_t)random_next(&seed);
            mmt_track *track = track_of_entry(cases[i][0], &entry);
            struct codecs_text found = codecs_of(track);
            if (!round)
                assert_string_equal(found.text, cases[i][2]);
            assert_null(strpbrk(found.text, "\"<&, /"));
            mmt_track_free(track);
            buffer_free(&entry);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pose_survives_each_form),
        cmocka_unit_test(unknown_boxes_stay_and_end_the_closed_scheme),
        cmocka_unit_test(codecs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
