#include "common/isobmff/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/isobmff/box.h"

enum {
    /* A signal cuts a write to a file short only between pages, and none is smaller than this. */
    SMALLEST_PAGE = 4096
};

int output_open(struct output *output, int fd, mmt_error *error)
{
    struct stat status;
    int flags = fcntl(fd, F_GETFL);
    if (flags < 0 || fstat(fd, &status) < 0)
        return fail_errno(error, "cannot write the output");
    *output = (struct output){.fd = fd};
    if (!S_ISREG(status.st_mode))
        return MMT_OK;
    off_t position = flags & O_APPEND ? status.st_size : lseek(fd, 0, SEEK_CUR);
    output->end = (uint64_t)position;
    output->rewritable = position >= 0;
    if (flags & O_APPEND) {
        /* A file with the append-only attribute refuses this. */
        output->rewritable =
            fcntl(fd, F_SETFL, flags & ~O_APPEND) == 0 && fcntl(fd, F_SETFL, flags) == 0;
        output->append_flags = flags;
    }
    return MMT_OK;
}

/* These two leave the cause of a failure in errno. */
static bool write_all(int fd, struct iovec *parts, size_t count)
{
    while (count) {
        ssize_t written = writev(fd, parts, count < IOV_MAX ? (int)count : IOV_MAX);
        if (written < 0) {
            if (errno == EAGAIN)
                poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
            else if (errno != EINTR)
                return false;
            continue;
        }
        size_t done = (size_t)written;
        for (; count && done >= parts->iov_len; parts++, count--)
            done -= parts->iov_len;
        if (count) {
            parts->iov_base = (uint8_t *)parts->iov_base + done;
            parts->iov_len -= done;
        }
    }
    return true;
}

static bool write_at(const struct output *output, uint64_t position, const void *data, size_t size)
{
    /* With O_APPEND, Linux's pwrite appends too. */
    if (output->append_flags && fcntl(output->fd, F_SETFL, output->append_flags & ~O_APPEND) < 0)
        return false;
    ssize_t written;
    do {
        errno = EIO;
        written = pwrite(output->fd, data, size, (off_t)position);
    } while (written < 0 && errno == EINTR);
    if (output->append_flags && fcntl(output->fd, F_SETFL, output->append_flags) < 0)
        return false;
    return written == (ssize_t)size;
}

static int fail_write(mmt_error *error)
{
    if (errno == EPIPE)
        return fail_errno(error, "the program that read the output has closed it");
    return fail_errno(error, "cannot write the output");
}

bool output_is_one_page(uint64_t position, size_t size)
{
    return position % SMALLEST_PAGE + size <= SMALLEST_PAGE;
}

int output_replace(const struct output *output, uint64_t position, const void *data, size_t size,
                   mmt_error *error)
{
    return write_at(output, position, data, size) ? MMT_OK : fail_write(error);
}

int output_write(struct output *output, struct iovec *parts, size_t count, mmt_error *error)
{
    if (!output->rewritable)
        return write_all(output->fd, parts, count) ? MMT_OK : fail_write(error);

    uint64_t end = output->end;
    for (size_t i = 0; i < count; i++)
        end += parts[i].iov_len;
    /* The next header must lie within one page, so that it is written and replaced whole. */
    uint8_t padding[BOX_HEADER_SIZE] = {0, 0, 0, BOX_HEADER_SIZE, 'f', 'r', 'e', 'e'};
    if (!output_is_one_page(end, BOX_HEADER_SIZE)) {
        parts[count++] = (struct iovec){padding, sizeof padding};
        end += sizeof padding;
    }

    uint8_t header[BOX_HEADER_SIZE];
    memcpy(header, parts[0].iov_base, sizeof header);
    memcpy(parts[0].iov_base, OUTPUT_DISGUISE, sizeof header);
    if (write_all(output->fd, parts, count) &&
        write_at(output, output->end, header, sizeof header)) {
        output->end = end;
        return MMT_OK;
    }
    int status = fail_write(error);
    /* If this fails too, what was written stays behind its disguise. */
    if (ftruncate(output->fd, (off_t)output->end) == 0)
        lseek(output->fd, (off_t)output->end, SEEK_SET);
    return status;
}
