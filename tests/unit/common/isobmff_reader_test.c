/* Where and when samples are, in every form of sample table and fragment; and bad files. */
#include <unistd.h>

#include "common/isobmff/box.h"
#include "tests/unit/support/boxes.h"

/* 40 bytes, with media from byte 8. */
#define MDAT                "mdat[0 0 0 0 0 0 0 0] "
#define PROGRESSIVE(tables) MDAT "moov[" MVHD TRAK(1, "", PLAIN_ENTRY, tables) "]"
#define ONE_CHUNK(count)    " stsc[0 1 1 " #count " 1] stco[0 1 8] "
#define THREE_SAMPLES       "stts[0 1 3 10] stsz[0 2 3]" ONE_CHUNK(3)
#define FRAGMENTED_MOOV     "moov[" MVHD TRAK(1, "", PLAIN_ENTRY, "") "mvex[trex[0 1 1 10 2 0]]] "

static struct sample_list samples;

static int free_samples(void **state)
{
    (void)state;
    sample_list_free(&samples);
    return 0;
}

static void read_bytes(struct bytes file, size_t track)
{
    struct mp4_reader *reader;
    mmt_error error;
    if (open_bytes(&reader, file, &error) < 0)
        fail_msg("%s", error.message);
    read_samples(reader, track, &samples);
    mp4_reader_close(reader);
}

static void read_file(const char *boxes)
{
    struct buffer file = {0};
    put_boxes(&file, "%s", boxes);
    read_bytes(buffer_bytes(&file), 0);
    buffer_free(&file);
}

/* Pads with a `free` box, so that what follows is at a round position. */
static void pad_to(struct buffer *file, size_t position)
{
    size_t start = box_begin(file, "free");
    assert_true(file->size <= position);
    buffer_put_zeros(file, position - file->size);
    box_end(file, start);
}

static void chunks_sizes_and_times(void **state)
{
    (void)state;
    read_file(PROGRESSIVE("stts[0 3 2 10 0 99 1 5] stsz[0 0 4 1 2 3 4] stsc[0 3 1 2 1 2 0 1 3 1 1]"
                          "co64[0 4 0 8 0 0 0 30 0 20] ctts[0 2 1 20 2 -10]"));
    assert_samples(&samples, "8+1@0/10 9+2@10/10 30+3@20/5 20+4@25/5");
    assert_int_equal(sample_list_get(&samples, 0).composition_offset, 20);
    assert_int_equal(sample_list_get(&samples, 2).composition_offset, -10);
    assert_int_equal(sample_list_get(&samples, 3).composition_offset, 0);

    read_file(PROGRESSIVE("stts[0 3 1 10 1 -3 1 10] stsz[0 2 3]" ONE_CHUNK(3)));
    assert_samples(&samples, "8+2@0/10 10+2@10/1 12+2@11/6");
}

static void compact_sizes(void **state)
{
    (void)state;
    static const char *const files[] = {
        PROGRESSIVE("stts[0 1 3 10] stz2[0 4 3 x1f20]" ONE_CHUNK(3)),
        PROGRESSIVE("stts[0 1 3 10] stz2[0 8 3 x010f02]" ONE_CHUNK(3)),
        PROGRESSIVE("stts[0 1 3 10] stz2[0 16 3 x0001000f0002]" ONE_CHUNK(3)),
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        read_file(files[i]);
        assert_samples(&samples, "8+1@0/10 9+15@10/10 24+2@20/10");
    }
}

static void large_and_open_ended_boxes(void **state)
{
    (void)state;
    read_file("1 'mdat' 0 24 0 0  0 'moov'" MVHD TRAK(1, "", PLAIN_ENTRY,
                                                      "1 'stts' 0 32 0 1 1 10 stsz[0 2 1]"
                                                      "stsc[0 1 1 1 1] 0 'stco' 0 1 16"));
    assert_samples(&samples, "16+2@0/10");
}

static void flags_come_from_five_tables(void **state)
{
    (void)state;
    enum {
        NON_SYNC = MMT_SAMPLE_NON_SYNC
    };
    static const struct {
        const char *file;
        uint32_t flags[3];
    } cases[] = {
        {PROGRESSIVE(THREE_SAMPLES), {0, 0, 0}},
        {PROGRESSIVE(THREE_SAMPLES "stss[0 1 2]"), {NON_SYNC, 0, NON_SYNC}},
        {PROGRESSIVE(THREE_SAMPLES "stss[0 2 0 2]"), {0, NON_SYNC, 0}},
        {PROGRESSIVE(THREE_SAMPLES "stss[0 0]"), {0, NON_SYNC, NON_SYNC}},
        {PROGRESSIVE(THREE_SAMPLES "stss[0 1 1] stps[0 1 3]"), {0, NON_SYNC, 0}},
        {PROGRESSIVE(THREE_SAMPLES "stss[0 1 1] sbgp[0 'rap ' 2 1 0 1 1]"), {0, 0, NON_SYNC}},
        {PROGRESSIVE(THREE_SAMPLES "stss[0 2 1 3] sdtp[0 x201814]"),
         {0x02000000, 0x01810000, 0x00400000}},
        {PROGRESSIVE(THREE_SAMPLES "padb[0 3 x1730] stdp[0 x000100020003]"),
         {0x20001, 0xE0002, 0x60003}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        read_file(cases[i].file);
        for (size_t j = 0; j < 3; j++)
            assert_int_equal(sample_list_get(&samples, j).flags, cases[i].flags[j]);
    }
}

static void pcm_frames_are_grouped(void **state)
{
    (void)state;
    static const struct {
        const char *entry;
        int stated_size;
        const char *expected;
    } cases[] = {
        {"twos[0 1 0 0 x00020010 0 0]", 4, "0+4096@0/1024 4096+512@1024/128 8+256@1152/64"},
        {"twos[0 1 0 0 x00020010 0 0]", 1, "0+4096@0/1024 4096+512@1024/128 8+256@1152/64"},
        {"ulaw[0 1 0 0 x00020010 0 0]", 1, "0+2048@0/1024 2048+256@1024/128 8+128@1152/64"},
        {"ima4[0 1 0 0 x00020010 0 0]", 1, "0+1088@0/1024 1088+136@1024/128 8+68@1152/64"},
        {"in24[0 1 0x10000 0 x00010010 0 0 1 3 3 2]", 1,
         "0+3072@0/1024 3072+384@1024/128 8+192@1152/64"},
        {"lpcm[0 1 0x20000 0 x00030010 0 0 72 0 0 1 0 24 0 3 1]", 1,
         "0+3072@0/1024 3072+384@1024/128 8+192@1152/64"},
    };
    struct buffer file = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer_clear(&file);
        pad_to(&file, 5000);
        put_boxes(&file,
                  "moov[" TRAK_OF("soun", 1, "", "1 %s",
                                  "stts[0 1 1216 1] stsz[0 %d 1216] stsc[0 1 1 1152 1]"
                                  "stco[0 2 0 8]") "]",
                  cases[i].entry, cases[i].stated_size);
        read_bytes(buffer_bytes(&file), 0);
        assert_samples(&samples, cases[i].expected);
    }
    buffer_free(&file);
}

static void every_form_of_data_offset(void **state)
{
    (void)state;
    struct buffer file = {0};
    put_boxes(&file,
              MDAT "moov[" TRAK(1, "", PLAIN_ENTRY, "stts[0 1 1 7] stsz[0 2 1]" ONE_CHUNK(1))
                  TRAK(2, "", PLAIN_ENTRY, "") "mvex[trex[0 1 1 10 2 0] trex[0 2 1 5 3 0]]]");
    pad_to(&file, 1000);
    put_boxes(&file, "moof[ traf[ tfhd[0 1] trun[1 1 500] trun[0x200 1 4] ]" /* from the moof */
                     "traf[ tfhd[0 2] trun[0 2] ]"                           /* from the last end */
                     "traf[ tfhd[0x20000 1] trun[1 1 -990] ]"
                     "traf[ tfhd[0x10008 1 100] ]" /* time without samples */
                     "traf[ tfhd[0x19 1 0 1600 3 9] trun[0 1] trun[1 1 20] ]"
                     "traf[ tfhd[0x20000 2] tfdt[0x1000000 1 0] trun[0x301 1 700 6 1] ]]");
    pad_to(&file, 2000);
    read_bytes(buffer_bytes(&file), 0);
    assert_samples(&samples,
                   "8+2@0/7 1500+2@7/10 1502+4@17/10 10+2@27/10 1600+9@137/3 1620+9@140/3");
    read_bytes(buffer_bytes(&file), 1);
    assert_samples(&samples, "1506+3@0/5 1509+3@5/5 1700+1@4294967296/6");
    buffer_free(&file);
}

static void mpus_laid_end_to_end_continue_in_time(void **state)
{
    (void)state;
    struct buffer file = {0};
    for (int i = 0; i < 3; i++) {
        put_boxes(&file, "ftyp['mpuf' 0]" FRAGMENTED_MOOV
                         "moof[ traf[tfhd[1 1 0 0] tfdt[0 0] trun[0 1]] traf[tfhd[0 2] trun[0 1]] ]"
                         "44 'mdat' x0000"); /* the hint sample is counted but absent */
    }
    read_bytes(buffer_bytes(&file), 0);
    assert_samples(&samples, "0+2@0/10 0+2@10/10 0+2@20/10");
    buffer_free(&file);
}

static void harmless_endings_are_accepted(void **state)
{
    (void)state;
    read_file(PROGRESSIVE(THREE_SAMPLES) "'trailing text'");
    assert_int_equal(samples.count, 3);
    read_file(FRAGMENTED_MOOV "moof[traf[tfhd[0 1] trun[0 1]]] 0 'fr'");
    assert_int_equal(samples.count, 1);
}

static void bad_files_are_refused_by_name(void **state)
{
    (void)state;
    static const struct {
        const char *file;
        int code;
        const char *words;
    } cases[] = {
        {"", MMT_ERR_FORMAT, "is empty"},
        {"'hello, world'", MMT_ERR_FORMAT, "not an MP4"},
        {"x1a45dfa3 0 0", MMT_ERR_FORMAT, "Matroska"},
        {"xd4c3b2a1 0 0", MMT_ERR_FORMAT, "capture"},
        {"'<?xml version'", MMT_ERR_FORMAT, "XML"},
        {"ftyp['isom' 0]" MDAT, MMT_ERR_FORMAT, "no `moov`"},
        {"ftyp['heic' 0] meta[0]", MMT_ERR_FORMAT, "still items"},
        {"styp['msdh' 0] moof[]", MMT_ERR_FORMAT, "initialisation segment"},
        {"ftyp['isom' 0] 99 'mdat'", MMT_ERR_FORMAT, "ends at byte 24, inside the `mdat`"},
        {"ftyp['isom' 0] 3 'mdat' 0 0", MMT_ERR_FORMAT, "byte 16 has an impossible size"},
        {FRAGMENTED_MOOV "99 'moof' 0", MMT_ERR_FORMAT, "inside the `moof`"},
        {"moov[" MVHD "]", MMT_ERR_FORMAT, "no media track"},
        {"moov[cmov[]]", MMT_ERR_UNSUPPORTED, "compressed"},
        {"moov[trak[99 'tkhd']]", MMT_ERR_FORMAT, "`tkhd` box does not fit in its `trak`"},
        {"moov[trak[]]", MMT_ERR_FORMAT, "no `tkhd`"},
        {PROGRESSIVE("stts[0 1 1 1] stsz[0 9999 1]" ONE_CHUNK(1)), MMT_ERR_FORMAT,
         "sample 1: the file is truncated"},
        {PROGRESSIVE("stts[0 1 1 1] stsz[0 0x4000001 1]" ONE_CHUNK(1)), MMT_ERR_LIMIT, "64 MiB"},
        {PROGRESSIVE("stts[0 1 1 1] stsz[0 0 -1]" ONE_CHUNK(1)), MMT_ERR_FORMAT, "`stsz`"},
        {PROGRESSIVE("stts[0 1 1 1] stsz[0 1 -1]" ONE_CHUNK(1)), MMT_ERR_FORMAT, "fewer samples"},
        {PROGRESSIVE("stts[0 1 1 1] stsz[0 1 1] stsc[0 1 1 1 2] stco[0 1 8]"), MMT_ERR_FORMAT,
         "sample entry 2"},
        {FRAGMENTED_MOOV "moof[traf[tfhd[0x10 1 0] trun[0 -1]]]", MMT_ERR_LIMIT, "more samples"},
        {FRAGMENTED_MOOV "moof[traf[tfhd[0x10 1 0] trun[0 300]] traf[tfhd[0x10 1 0] trun[0 300]]]",
         MMT_ERR_LIMIT, "the file claims more samples"},
        {FRAGMENTED_MOOV "moof[traf[tfhd[0 1] tfdt[0x1000000 -1 0] trun[0 1]]]", MMT_ERR_LIMIT,
         "decode time"},
        {FRAGMENTED_MOOV "moov[" TRAK(1, "", "1 hvc1[0 1]", "") "]", MMT_ERR_UNSUPPORTED,
         "second one"},
        {MDAT "moov[trak[tkhd[0 0 0 1 0 0] mdia[mdhd[0 0 0 1 0] hdlr[0 0 'vide'] minf["
              "dinf[dref[0 1 url [0 'other.mov']]] stbl[stsd[0 " PLAIN_ENTRY "]" THREE_SAMPLES
              "]]]]]",
         MMT_ERR_UNSUPPORTED, "external file"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct mp4_reader *reader;
        mmt_error error = {0};
        int status = open_boxes(&reader, cases[i].file, &error);
        assert_error_says(&error, cases[i].code, cases[i].words);
        assert_error_says(&error, status, "/proc/self/fd/");
        assert_null(reader);
    }
}

static void things_that_are_no_mp4_file(void **state)
{
    (void)state;
    struct mp4_reader *reader;
    mmt_error error;
    mp4_reader_open(&reader, "no-such-file.mp4", &error);
    assert_error_says(&error, MMT_ERR_IO, "no-such-file.mp4: cannot open: No such file");
    mp4_reader_open(&reader, ".", &error);
    assert_error_says(&error, MMT_ERR_FORMAT, "directory");

    int ends[2];
    assert_int_equal(pipe(ends), 0);
    open_descriptor(&reader, ends[0], &error);
    assert_error_says(&error, MMT_ERR_UNSUPPORTED, "seekable");
    close(ends[0]);
    close(ends[1]);

    uint8_t packets[3 * 188] = {[0] = 0x47, [188] = 0x47, [376] = 0x47};
    open_bytes(&reader, (struct bytes){packets, sizeof packets}, &error);
    assert_error_says(&error, MMT_ERR_FORMAT, "MPEG-TS");
}

static void bytes_are_scattered_and_a_shrunken_file_is_noticed(void **state)
{
    (void)state;
    struct buffer file = {0};
    put_boxes(&file, "mdat['abcdef'] moov[" TRAK(1, "", PLAIN_ENTRY, THREE_SAMPLES) "]");
    int fd = memory_file(buffer_bytes(&file));
    struct mp4_reader *reader;
    mmt_error error;
    assert_int_equal(open_descriptor(&reader, fd, NULL), MMT_OK);
    char text[8] = "..-....";
    struct iovec parts[] = {{text, 2}, {text, 0}, {text + 3, 4}};
    assert_int_equal(mp4_reader_read(reader, 8, parts, 3, NULL), MMT_OK);
    assert_string_equal(text, "ab-cdef");
    assert_int_equal(ftruncate(fd, 12), 0);
    mp4_reader_read(reader, 8, parts, 3, &error);
    assert_error_says(&error, MMT_ERR_FORMAT, "byte 12 is missing");
    mp4_reader_close(reader);
    close(fd);
    buffer_free(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chunks_sizes_and_times),
        cmocka_unit_test(compact_sizes),
        cmocka_unit_test(large_and_open_ended_boxes),
        cmocka_unit_test(flags_come_from_five_tables),
        cmocka_unit_test(pcm_frames_are_grouped),
        cmocka_unit_test(every_form_of_data_offset),
        cmocka_unit_test(mpus_laid_end_to_end_continue_in_time),
        cmocka_unit_test(harmless_endings_are_accepted),
        cmocka_unit_test(bad_files_are_refused_by_name),
        cmocka_unit_test(things_that_are_no_mp4_file),
        cmocka_unit_test(bytes_are_scattered_and_a_shrunken_file_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, free_samples);
}
