#include "common/isobmff/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error/error.h"

int input_open(struct input *input, const char *path, mmt_error *error)
{
    struct stat status;
    /* Without O_NONBLOCK, a named pipe would wait here for a writer. */
    *input = (struct input){.fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)};
    if (input->fd < 0 || fstat(input->fd, &status) < 0)
        return fail_errno(error, "cannot open");
    if (S_ISDIR(status.st_mode))
        return fail_with(error, MMT_ERR_FORMAT, "it is a directory, not a media file");
    if (!S_ISREG(status.st_mode))
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "it is a pipe or a device, and MP4 is read from a seekable file");
    if (status.st_size == 0)
        return fail_with(error, MMT_ERR_FORMAT, "the file is empty");
    input->size = (uint64_t)status.st_size;
    return MMT_OK;
}

void input_close(struct input *input)
{
    if (input->fd >= 0)
        close(input->fd);
    input->fd = -1;
}

static int fail_past_end(uint64_t position, mmt_error *error)
{
    return fail_with(error, MMT_ERR_FORMAT, "the file is truncated: byte %" PRIu64 " is missing",
                     position);
}

int input_read_parts(const struct input *input, uint64_t position, const struct iovec *parts,
                     int count, mmt_error *error)
{
    size_t done = 0; /* from the start of the first part */
    for (;;) {
        for (; count > 0 && done >= parts->iov_len; parts++, count--)
            done -= parts->iov_len;
        if (count <= 0)
            return MMT_OK;
        if (position >= input->size)
            return fail_past_end(position, error);
        ssize_t size =
            done ? pread(input->fd, (uint8_t *)parts->iov_base + done, parts->iov_len - done,
                         (off_t)position)
                 : preadv(input->fd, parts, count < IOV_MAX ? count : IOV_MAX, (off_t)position);
        if (size == 0)
            return fail_past_end(position, error);
        if (size < 0 && errno != EINTR)
            return fail_errno(error, "cannot read at byte %" PRIu64, position);
        if (size > 0) {
            done += (size_t)size;
            position += (uint64_t)size;
        }
    }
}

int input_read(struct input *input, uint64_t position, void *out, size_t size, mmt_error *error)
{
    if (size == 0 || size > sizeof input->window || position > input->size ||
        size > input->size - position)
        return input_read_parts(input, position, &(struct iovec){out, size}, 1, error);
    if (position < input->window_at || position + size > input->window_at + input->window_size) {
        uint64_t left = input->size - position;
        struct iovec window = {input->window, sizeof input->window};
        if (left < window.iov_len)
            window.iov_len = (size_t)left;
        input->window_size = 0;
        int status = input_read_parts(input, position, &window, 1, error);
        if (status < 0)
            return status;
        input->window_at = position;
        input->window_size = window.iov_len;
    }
    memcpy(out, input->window + (position - input->window_at), size);
    return MMT_OK;
}

int input_load(struct input *input, uint64_t position, size_t size, struct buffer *out,
               mmt_error *error)
{
    buffer_clear(out);
    void *data = buffer_extend(out, size);
    return data ? input_read(input, position, data, size, error) : fail_memory(error);
}
