/*
 * Boxes written out as text: `type[ ... ]` is a box, a decimal number is 32 bits, `x0a0b` is bytes
 * in hex, and 'text' is itself. The text is a printf format.
 */
#ifndef TESTS_UNIT_SUPPORT_BOXES_H
#define TESTS_UNIT_SUPPORT_BOXES_H

#include "common/error/error.h"
#include "common/isobmff/reader.h"
#include "common/isobmff/sample_list.h"
#include "tests/unit/support/unit.h"

/* A video `trak` with this id, children before `mdia`, sample entry and sample tables. */
#define TRAK(id, children, entry, tables) TRAK_OF("vide", id, children, entry, tables)
#define TRAK_OF(handler, id, children, entry, tables)                                              \
    "trak[ tkhd[0 0 0 " #id " 0 77] " children " mdia[ mdhd[0 0 0 1000 77 0] hdlr[0 0 '" handler   \
    "' 0 0 0 x00] minf[ stbl[ stsd[0 " entry "] " tables " ]]]] "
#define PLAIN_ENTRY     "1 avc1[0 1]"
#define ENCRYPTED_ENTRY "1 encv[0 1 sinf[ frma['avc1'] schi[ tenc[0 x00000108 0 0 0 0] ]]]"
#define MVHD            "mvhd[0 0 0 600 77] "

PRINTF_LIKE(2, 3) void put_boxes(struct buffer *out, const char *format, ...);

void assert_boxes_equal(struct bytes actual, const char *expected);
void assert_boxes_contain(struct bytes actual, const char *expected);
void assert_error_says(const mmt_error *error, int code, const char *words);

/* The first track of a `moov` with these children. The caller frees it. */
mmt_track *track_of_moov(const char *children);

/* A file in memory with these bytes, which the caller closes. */
int memory_file(struct bytes content);
void load_file(int fd, struct buffer *out);

int open_descriptor(struct mp4_reader **reader, int fd, mmt_error *error);
int open_bytes(struct mp4_reader **reader, struct bytes content, mmt_error *error);
int open_boxes(struct mp4_reader **reader, const char *boxes, mmt_error *error);

/* Replaces the list with all of a track's samples. */
void read_samples(struct mp4_reader *reader, size_t track, struct sample_list *samples);

/* `expected` has "position+size@time/duration" for each sample, with spaces between. */
void assert_samples(const struct sample_list *samples, const char *expected);

/* Compares all but the position. Side data records may come in any order. */
void assert_same_sample(const mmt_sample *a, const mmt_sample *b);

#endif
