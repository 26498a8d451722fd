/* Spherical boxes under mutation, and bounding regions against brute force. */
#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/omaf/coverage.h"
#include "common/omaf/players.h"
#include "tests/unit/support/boxes.h"

#define VISUAL_FIELDS "0 1 0 0 0 0 x00c00080 0 0 0 0 0 0 0 0 0 0 0 0 x0000 "
#define REGION        "0 0 0 x005a0000 x002d0000 x00 "
#define PACKING       "x8001 400 200 x00c00080 x00 100 50 10 20 x00 x0060004000000000 "

static const char *const entries[] = {
    "resv[" VISUAL_FIELDS "rinf[ frma['avc1'] schi[ stvi[0 0 4 2 x0400] povd[ prfr[0 x01] "
    "rotn[0 x00 7 0 0] rwpk[0 " PACKING "] ]]] srqr[0 x0101000009 " REGION "] ]",
    "resv[" VISUAL_FIELDS "rinf[ frma['avc1'] povd[ prfr[0 x00] ] covi[0 " REGION "] "
    "rwpk[0 x0101000100 x00 x0010001000000000 x00 x0010001000000000] ] pasp[1 1] ]",
    "avc1[" VISUAL_FIELDS "st3d[0 x01] sv3d[ proj[ prhd[0 5 0 0] equi[0 1 x40000000 3 4] ]]]",
    "avc1[" VISUAL_FIELDS "st3d[0 x02] sv3d[ svhd[0 x00] proj[ cbmp[0 0 1] ]]]",
};

static void read_and_rewrite(struct bytes entry, bool is_sound)
{
    mmt_track *track;
    struct arena arena = {0};
    struct spherical spherical;
    assert_int_equal(mmt_track_new(&track, fourcc("vide"), 1, entry.data, entry.size, NULL), 0);
    assert_int_equal(spherical_read(&spherical, track, &arena, NULL), MMT_OK);
    if (is_sound)
        assert_true(spherical.projection && spherical.packing.num_regions && !spherical.unread);
    struct plain_view view = {MMT_PROJECTION_EQUIRECTANGULAR, MMT_STEREO_TOP_BOTTOM};
    assert_true(track_suit_players(track, view, true, NULL) >= 0);

    size_t size;
    const uint8_t *rewritten = mmt_track_sample_entry(track, 1, &size);
    struct bytes stsd = box_find(track_boxes(track), "mdia/minf/stbl/stsd");
    assert_int_equal(load32(rewritten), size);
    assert_int_equal(stsd.size, 8 + size);
    arena_free(&arena);
    mmt_track_free(track);
}

static void damaged_boxes_leave_a_sound_track(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (size_t round = 0; round < 8000; round++) {
        struct buffer entry = {0};
        put_boxes(&entry, "%s", entries[round % COUNT_OF(entries)]);
        bool is_sound = round < COUNT_OF(entries);
        for (uint32_t left = is_sound ? 0 : 1 + random_below(&seed, 4); left; left--) {
            uint32_t at = 32 + random_below(&seed, (uint32_t)entry.size - 32);
            entry.data[at] = random_below(&seed, 3) ? (uint8_t)random_next(&seed) : 0;
        }
        read_and_rewrite(buffer_bytes(&entry), is_sound);
        buffer_free(&entry);
    }
}

static struct spherical read_projected(const char *boxes, struct arena *arena)
{
    struct buffer entry = {0};
    put_boxes(&entry, "resv[" VISUAL_FIELDS "rinf[ schi[ povd[ %s ]]]]", boxes);
    mmt_track *track;
    struct spherical spherical;
    assert_int_equal(mmt_track_new(&track, fourcc("vide"), 1, entry.data, entry.size, NULL), 0);
    assert_int_equal(spherical_read(&spherical, track, arena, NULL), MMT_OK);
    mmt_track_free(track);
    buffer_free(&entry);
    return spherical;
}

static void each_layout_of_a_box_means_the_same(void **state)
{
    (void)state;
    /* OMAF's; T/AI's with angles; and T/AI's with a quaternion, beside those of OMAF's drafts. */
    static const char *const layouts[] = {
        "prfr[0 x01] rotn[0 x005a0000 0 0] covi[0 x010100 " REGION "] "
        "rwpk[0 x0001 400 200 x00c00080 x00 100 50 10 20 xa0 x0060004000020004]",
        "prfr[0 x08] rotn[0 x00 x005a0000 0 0] covi[0 x010100 " REGION "] "
        "rwpk[0 x0001 400 200 x00c00080 x00 100 50 10 20 xa0 x0060004000020004]",
        "prfr[0 x08] rotn[0 x01 0 0 x2d413ccd] covi[0 " REGION "] "
        "rwpk[0 x01 x019000c8 x00 x00640032000a0014 x05 x0060004000020004]",
    };
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        struct arena arena = {0};
        struct spherical read = read_projected(layouts[i], &arena);
        assert_null(read.unread);
        assert_int_equal(read.projection, MMT_PROJECTION_CUBEMAP);
        assert_float_equal(read.pose.azimuth, 90, 1e-4);
        assert_int_equal(read.coverage.coverage_shape_type, SPHERE_SHAPE_AZIMUTH_ELEVATION);
        assert_int_equal(read.coverage.regions->sphere_region.elevation_range, 45 << 16);
        assert_int_equal(read.packing.proj_picture_height, 200);
        assert_int_equal(read.packing.packed_picture_width, 0xC0);
        assert_int_equal(read.packing.regions->proj_reg_left, 20);
        assert_int_equal(read.packing.regions->transform_type, 5);
        assert_int_equal(read.packing.regions->packed_reg_left, 4);
        arena_free(&arena);
    }
}

static void a_box_that_cannot_be_read_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"prfr[0 x02]", "prfr"},
        {"prfr[0 x00] rotn[0 0 0]", "rotn"},
        {"prfr[0 x00] rotn[0 x02 0 0 0]", "rotn"},
        {"prfr[0 x00] rwpk[0 x01 x019000c8 x00 x00640032000a0014 x08 x0060004000020004]", "rwpk"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct arena arena = {0};
        const char *unread = read_projected(cases[i][0], &arena).unread;
        assert_string_equal(unread ? unread : "", cases[i][1]);
        arena_free(&arena);
    }
}

static struct prepared_region prepared(mmt_sphere_region given)
{
    struct prepared_region result;
    region_prepare_public(&result, &given);
    return result;
}

static void the_bound_holds_every_point_of_the_coverage(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (unsigned round = 0; round < 100; round++) {
        mmt_sphere_region regions[2];
        for (size_t i = 0; i < COUNT_OF(regions); i++) {
            regions[i].shape = (enum mmt_shape)(round % 2);
            regions[i].azimuth = random_below(&seed, 360);
            regions[i].elevation = random_below(&seed, 120) - 60.0;
            regions[i].tilt = random_below(&seed, 360);
            regions[i].azimuth_range = 5 + random_below(&seed, 90);
            regions[i].elevation_range = 5 + random_below(&seed, 50);
        }
        struct arena arena = {0};
        struct content_coverage coverage;
        assert_true(coverage_of_regions(&coverage, regions, COUNT_OF(regions), &arena));
        struct sphere_region wire = coverage_bound(&coverage);
        struct prepared_region bound = prepared(region_of_wire(&wire, 1));
        struct prepared_region parts[] = {prepared(regions[0]), prepared(regions[1])};
        for (int azimuth = 0; azimuth < 360; azimuth += 3) {
            for (int elevation = -89; elevation < 90; elevation += 3) {
                struct vector point = direction_of(azimuth + 0.3, elevation + 0.3);
                if (region_contains(&parts[0], point) || region_contains(&parts[1], point))
                    assert_true(region_contains(&bound, point));
            }
        }
        arena_free(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damaged_boxes_leave_a_sound_track),
        cmocka_unit_test(each_layout_of_a_box_means_the_same),
        cmocka_unit_test(a_box_that_cannot_be_read_is_named),
        cmocka_unit_test(the_bound_holds_every_point_of_the_coverage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
