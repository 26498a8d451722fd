/* MPEG-TS, Matroska and raw streams: the companion turns each into a temporary MP4 first. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/pack/pack.h"

enum {
    NOTE_HEADER_SIZE = BOX_HEADER_SIZE + 4
};

/* The companion's last box says why it gave up. Without one, the error stays as it is. */
static int explain(int output, int status, mmt_error *error)
{
    char tail[sizeof error->message + NOTE_HEADER_SIZE];
    off_t end = lseek(output, 0, SEEK_END), most = (off_t)sizeof tail;
    ssize_t size = pread(output, tail, sizeof tail, end > most ? end - most : 0);
    for (ssize_t at = 0; at + NOTE_HEADER_SIZE <= size; at++)
        if (load32((uint8_t *)tail + at) == (size_t)(size - at) &&
            !memcmp(tail + at + BOX_HEADER_SIZE, NOTE_FAILURE, 4))
            return fail_with(error, status, "%.*s", (int)(size - at - NOTE_HEADER_SIZE),
                             tail + at + NOTE_HEADER_SIZE);
    return status;
}

static int convert(const struct pack_job *job, const char *input, int output, mmt_error *error)
{
    struct stat file;
    if (stat(input, &file) != 0 || !S_ISREG(file.st_mode))
        return fail_with(error, MMT_ERR_UNSUPPORTED, "pack takes files, not live inputs");
    /* A note may come first, which a file is not known by. */
    if (write(output, "\0\0\0\10free", BOX_HEADER_SIZE) != BOX_HEADER_SIZE)
        return fail_errno(error, "cannot write a temporary file");
    int fd = open(input, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return fail_errno(error, "cannot open it");
    const struct send_options *options = &job->input.options;
    struct companion companion = {0};
    companion_text(&companion, "--name", input);
    companion_number(&companion, "--programme", options->programme);
    int status = companion_start(&companion, "demux", &options->common, fd, output, error);
    close(fd);
    if (status >= 0 && (status = companion_wait(&companion, error)) < 0)
        return explain(output, status, error);
    return status;
}

int pack_convert_inputs(struct pack_job *job, mmt_error *error)
{
    struct common_options *common = &job->input.options.common;
    char **given = common->operands;
    common->operands = arena_take(&job->arena, (size_t)common->operand_count, sizeof *given);
    if (!common->operands)
        return fail_memory(error);
    for (int i = 0; i < common->operand_count; i++) {
        common->operands[i] = given[i];
        if (!is_feed(given[i]))
            continue;
        if (job->converted_count == COUNT_OF(job->converted))
            return fail_with(error, MMT_ERR_LIMIT, "over the limit of %d inputs", MMT_MAX_ASSETS);
        FILE *file = tmpfile();
        if (!file)
            return fail_errno(error, "cannot make a temporary file");
        job->converted[job->converted_count++] = file;
        char path[32];
        snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
        common->operands[i] = arena_copy(&job->arena, bytes_of_text(path));
        int status =
            common->operands[i] ? convert(job, given[i], fileno(file), error) : fail_memory(error);
        if (status < 0)
            return fail_within(error, status, "%s", given[i]);
    }
    return MMT_OK;
}
