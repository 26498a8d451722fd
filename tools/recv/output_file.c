#include "tools/recv/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/error/error.h"

enum {
    PIPE_SIZE = 1 << 20 /* lets a player pause for a moment without holding up reception */
};

static bool is_stdout(const struct output_file *output)
{
    return strcmp(output->path, "-") == 0;
}

static int in_context(const struct output_file *output, int status, mmt_error *error)
{
    if (status >= 0)
        return status;
    return fail_within(error, status, "%s", is_stdout(output) ? "standard output" : output->path);
}

int output_claim(struct output_file *output, const char *path, mmt_error *error)
{
    *output = (struct output_file){.path = strdup(path), .fd = STDOUT_FILENO};
    if (!output->path)
        return fail_memory(error);
    if (!is_stdout(output)) {
        output->fd = open(path, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
        output->created = output->fd >= 0;
        if (output->fd < 0 && errno == EEXIST)
            output->fd = open(path, O_WRONLY | O_CLOEXEC | O_CREAT, 0666);
    }
    if (output->fd < 0)
        return fail_errno(error, "cannot write %s", path);
    fcntl(output->fd, F_SETPIPE_SZ, PIPE_SIZE);
    return MMT_OK;
}

int output_begin(struct output_file *output, const mmt_track *const *tracks, size_t count,
                 size_t late_count, mmt_error *error)
{
    /* EINVAL: it is a device or a pipe. */
    if (!is_stdout(output) && !output->created && ftruncate(output->fd, 0) != 0 && errno != EINVAL)
        return fail_errno(error, "cannot write %s", output->path);
    int status = mp4_writer_open(&output->writer, output->fd, tracks, count, late_count, error);
    return in_context(output, status, error);
}

int output_add_track(struct output_file *output, const mmt_track *track, mmt_error *error)
{
    return in_context(output, mp4_writer_add_track(output->writer, track, error), error);
}

int output_add(struct output_file *output, size_t track, const mmt_sample *sample, mmt_error *error)
{
    return in_context(output, mp4_writer_add(output->writer, track, sample, error), error);
}

int output_flush(struct output_file *output, mmt_error *error)
{
    if (!output->writer)
        return MMT_OK;
    return in_context(output, mp4_writer_flush(output->writer, error), error);
}

int output_close(struct output_file *output, mmt_error *error)
{
    if (!output->path)
        return MMT_OK;
    int status = output_flush(output, error);
    if (!is_stdout(output) && output->fd >= 0 && close(output->fd) != 0 && status >= 0)
        status = fail_errno(error, "cannot write %s", output->path);
    if (output->created && !output->writer)
        unlink(output->path);
    mp4_writer_free(output->writer);
    free(output->path);
    *output = (struct output_file){0};
    return status;
}

int write_file(const char *path, const uint8_t *data, size_t size, mmt_error *error)
{
    FILE *file = fopen(path, "we");
    if (!file)
        return fail_errno(error, "cannot write %s", path);
    bool written = !size || fwrite(data, size, 1, file) == 1;
    if (fclose(file) == 0 && written)
        return MMT_OK;
    int status = fail_errno(error, "cannot write %s", path);
    unlink(path);
    return status;
}
