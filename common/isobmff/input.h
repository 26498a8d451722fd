/* A regular file that is read at any position. Its errors leave naming the file to the caller. */
#ifndef COMMON_ISOBMFF_INPUT_H
#define COMMON_ISOBMFF_INPUT_H

#include <sys/uio.h>

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

struct input {
    int fd;
    uint64_t size;
    uint64_t window_at;
    size_t window_size;
    uint8_t window[2048]; /* read ahead, for runs of small boxes */
};

/* Close it whether or not this fails. */
int input_open(struct input *input, const char *path, mmt_error *error);
void input_close(struct input *input);

int input_read(struct input *input, uint64_t position, void *out, size_t size, mmt_error *error);
int input_read_parts(const struct input *input, uint64_t position, const struct iovec *parts,
                     int count, mmt_error *error);

/* Replaces the buffer's contents. */
int input_load(struct input *input, uint64_t position, size_t size, struct buffer *out,
               mmt_error *error);

/* Fails, saying what the file seems to be, unless it starts as ISOBMFF and QuickTime files do. */
int input_check_format(struct input *input, mmt_error *error);

/* Whether it is not ISOBMFF, nor of a kind that is known to hold no audio or video. */
bool input_may_be_other_media(struct input *input);

/* Whether these bytes start as ISOBMFF and QuickTime files do. */
bool starts_with_box(struct bytes start);

#endif
