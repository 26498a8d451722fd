#include "tools/child/ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/child/child.h"
#include "tools/cli/console.h"
#include "tools/cli/loop.h"

enum {
    POLL_MILLISECONDS = 100,
    LINE_SIZE = 200,
    FRAMES_WORTH_A_LOG = 250, /* a shorter job shows its progress on a terminal only */
    LOGGED_PERCENT = 10,
};

enum stream {
    INPUT,
    OUTPUT,
    COMPLAINTS,
    STREAM_COUNT
};

struct line {
    char text[LINE_SIZE];
    size_t size;
};

struct run {
    const struct ffmpeg_job *job;
    struct child child;
    struct pollfd pipes[STREAM_COUNT]; /* our ends; -1 once closed */
    struct line lines[STREAM_COUNT];
    struct bytes unsent;
    struct line first_complaint, last_complaint;
    uint64_t logged_percent;
    bool lacks_encoder;
};

void ffmpeg_begin(struct arguments *arguments)
{
    arguments_add_words(arguments, "ffmpeg -nostdin -nostats -v error -y -progress pipe:1");
}

void ffmpeg_add_file(struct arguments *arguments, const char *path)
{
    arguments_add(arguments, "file:%s", path);
}

static void close_pipe(struct pollfd *end)
{
    if (end->fd >= 0)
        close(end->fd);
    end->fd = -1;
}

static int start(struct run *run, mmt_error *error)
{
    int theirs[STREAM_COUNT];
    int status = MMT_OK;
    for (int i = 0; i < STREAM_COUNT; i++) {
        int ends[2] = {-1, -1};
        if (status >= 0 && (i != INPUT || run->job->feed) && pipe2(ends, O_CLOEXEC) != 0)
            status = fail_errno(error, "cannot run ffmpeg");
        theirs[i] = ends[i != INPUT];
        run->pipes[i] = (struct pollfd){ends[i == INPUT], i == INPUT ? POLLOUT : POLLIN, 0};
        if (run->pipes[i].fd >= 0)
            fcntl(run->pipes[i].fd, F_SETFL, O_NONBLOCK);
    }
    if (status >= 0)
        status = child_start(&run->child, "ffmpeg", &run->job->arguments, theirs, error);
    for (int i = 0; i < STREAM_COUNT; i++)
        if (theirs[i] >= 0)
            close(theirs[i]);
    return status;
}

static void show_progress(struct run *run, uint64_t frames)
{
    const struct ffmpeg_job *job = run->job;
    if (!job->frames)
        return;
    uint64_t percent = frames < job->frames ? 100 * frames / job->frames : 100;
    if (isatty(STDERR_FILENO)) {
        say_status("%s: %" PRIu64 "%%", job->activity, percent);
    } else if (job->frames >= FRAMES_WORTH_A_LOG &&
               percent / LOGGED_PERCENT > run->logged_percent / LOGGED_PERCENT) {
        say("%s: %" PRIu64 "%%", job->activity, percent);
        run->logged_percent = percent;
    }
}

static void take_line(struct run *run, enum stream stream, const struct line *line)
{
    if (stream == COMPLAINTS) {
        if (!run->first_complaint.size)
            run->first_complaint = *line;
        run->last_complaint = *line;
    } else if (strncmp(line->text, "frame=", strlen("frame=")) == 0) {
        show_progress(run, strtoull(line->text + strlen("frame="), NULL, 10));
    } else if (strstr(line->text, "is not recognized") || strstr(line->text, "no encoders")) {
        run->lacks_encoder = true; /* the two answers to `-h encoder=NAME` */
    }
}

static void read_lines(struct run *run, enum stream stream)
{
    char chunk[4096];
    ssize_t size = read(run->pipes[stream].fd, chunk, sizeof chunk);
    if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
        close_pipe(&run->pipes[stream]);
    struct line *line = &run->lines[stream];
    for (ssize_t i = 0; i < size; i++) {
        if (chunk[i] == '\n' && line->size) {
            take_line(run, stream, line);
            *line = (struct line){0};
        } else if (chunk[i] != '\n' && line->size < LINE_SIZE - 1) {
            line->text[line->size++] = chunk[i];
        }
    }
}

static void feed(struct run *run)
{
    if (!run->unsent.size)
        run->unsent = run->job->feed(run->job->opaque);
    ssize_t size =
        run->unsent.size ? write(run->pipes[INPUT].fd, run->unsent.data, run->unsent.size) : 0;
    if (size > 0)
        run->unsent = (struct bytes){run->unsent.data + size, run->unsent.size - (size_t)size};
    else if (size == 0 || (errno != EAGAIN && errno != EINTR))
        close_pipe(&run->pipes[INPUT]);
}

/* Fails only if FFmpeg could not be started or was cut short. Its own status is in the child. */
static int run_to_end(struct run *run, mmt_error *error)
{
    int status = start(run, error);
    while (status >= 0 && !interrupted() &&
           (run->pipes[OUTPUT].fd >= 0 || run->pipes[COMPLAINTS].fd >= 0)) {
        if (poll(run->pipes, STREAM_COUNT, POLL_MILLISECONDS) <= 0)
            continue;
        if (run->pipes[INPUT].revents)
            feed(run);
        for (enum stream stream = OUTPUT; stream <= COMPLAINTS; stream++)
            if (run->pipes[stream].revents)
                read_lines(run, stream);
    }
    for (int i = 0; i < STREAM_COUNT; i++)
        close_pipe(&run->pipes[i]);
    child_finish(&run->child, interrupted() ? SIGKILL : 0);
    return interrupted() ? fail_with(error, MMT_ERR_IO, "interrupted") : status;
}

/* Without its encoder, FFmpeg complains only of an option that it does not know. */
static bool lacks_encoder(const char *encoder)
{
    struct ffmpeg_job job = {0};
    struct run run = {.job = &job};
    arguments_add_words(&job.arguments, "ffmpeg -hide_banner -h encoder=%s", encoder);
    run_to_end(&run, NULL);
    arguments_free(&job.arguments);
    return run.lacks_encoder;
}

static int explain_failure(const struct run *run, mmt_error *error)
{
    const char *first = run->first_complaint.text, *last = run->last_complaint.text;
    if (run->job->encoder && lacks_encoder(run->job->encoder))
        return fail_with(error, MMT_ERR_UNSUPPORTED, "this ffmpeg was built without the %s encoder",
                         run->job->encoder);
    if (!*first)
        return fail_with(error, MMT_ERR_IO, "ffmpeg failed with status %d", run->child.status);
    if (strcmp(first, last) == 0)
        return fail_with(error, MMT_ERR_IO, "ffmpeg failed: %s", first);
    return fail_with(error, MMT_ERR_IO, "ffmpeg failed: %s ... %s", first, last);
}

int ffmpeg_run(struct ffmpeg_job *job, mmt_error *error)
{
    struct run run = {.job = job};
    int status = run_to_end(&run, error);
    if (status >= 0 && run.child.status != 0)
        status = explain_failure(&run, error);
    else if (status >= 0 && run.first_complaint.size)
        say_warning("ffmpeg: %s", run.first_complaint.text);
    arguments_free(&job->arguments);
    return status;
}
