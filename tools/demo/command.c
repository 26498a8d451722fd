#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/cli/console.h"
#include "tools/cli/loop.h"
#include "tools/commands.h"
#include "tools/demo/clip.h"
#include "tools/demo/demo.h"
#include "tools/demo/guides.h"

#define GROUP        "239.255.77.1"
#define CLIP_FILE    "sphere.mp4"
#define SERVICE_FILE "service.xml"

enum {
    USUAL_WIDTH = 1920,
    WIDTH_TO_LOOK_AT = 3072,
    USUAL_HTTP_PORT = 8080,
    POLL_MILLISECONDS = 100,
};

static int parse_width(const char *text, void *value, mmt_error *error)
{
    int status = parse_integer(text, 128, 8192, value, error);
    if (status >= 0 && *(uint32_t *)value % 4)
        return fail_with(error, MMT_ERR_ARGUMENT, "expected a multiple of 4");
    return status;
}

static int parse_length(const char *text, void *value, mmt_error *error)
{
    mmt_time length;
    int status = parse_duration(text, &length, error);
    if (status < 0)
        return status;
    if (length < 2 * MMT_SECOND || length > 600 * MMT_SECOND || length % MMT_SECOND)
        return fail_with(error, MMT_ERR_ARGUMENT, "expected whole seconds, from 2s to 10m");
    *(uint32_t *)value = (uint32_t)(length / MMT_SECOND);
    return MMT_OK;
}

#define AT(field) offsetof(struct demo_options, field)

static const struct option_spec specs[] = {
    {"serve", NULL, parse_switch, AT(serve), "then keep running, with a viewer for the browser"},
    {"clip", "FILE.mp4", parse_text, AT(clip), "only write the labelled sphere to this file"},
    {"width", "PIXELS", parse_width, AT(width), "of the sphere (default 1920; 3072 with --serve)"},
    {"duration", "TIME", parse_length, AT(seconds), "its length (default 8s)"},
    {"key", "FILE", parse_text, AT(common.key.path), "encrypt with the keys that `keygen` wrote"},
    {"stats", "FILE", parse_text, AT(common.stats), "write the figures as a JSON line"},
    {0},
};

static struct sockaddr_in loopback_port(unsigned port)
{
    return (struct sockaddr_in){.sin_family = AF_INET,
                                .sin_port = htons((uint16_t)port),
                                .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
}

/* `wanted` if nobody has it on loopback, or with 0 any such port. Gives 0 if there is none. */
static unsigned free_port(int type, uint16_t wanted)
{
    struct sockaddr_in address = loopback_port(wanted);
    socklen_t size = sizeof address;
    int probe = socket(AF_INET, type | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return 0;
    bool bound = bind(probe, (struct sockaddr *)&address, size) == 0 &&
                 getsockname(probe, (struct sockaddr *)&address, &size) == 0;
    close(probe);
    return bound ? ntohs(address.sin_port) : 0;
}

static int choose_addresses(struct demo *demo, mmt_error *error)
{
    unsigned media = free_port(SOCK_DGRAM, 0), feedback = media;
    while (feedback && feedback == media)
        feedback = free_port(SOCK_DGRAM, 0);
    if (!feedback)
        return fail_errno(error, "cannot open a port on the loopback interface");
    snprintf(demo->group, sizeof demo->group, GROUP ":%u", media);
    snprintf(demo->feedback, sizeof demo->feedback, "127.0.0.1:%u", feedback);
    return MMT_OK;
}

/* Frees the arguments. */
static int start_command(const struct demo *demo, struct child *child, struct arguments *arguments,
                         mmt_error *error)
{
    static const int streams[] = {CHILD_NO_STREAM, CHILD_NO_STREAM, STDERR_FILENO};
    int status = child_start(child, demo->program.text, arguments, streams, error);
    arguments_free(arguments);
    return status;
}

static void add_key(struct arguments *arguments, const struct demo *demo)
{
    if (demo->options.common.key.path)
        arguments_add(arguments, "--key=%s", demo->options.common.key.path);
}

/* Until one of them ends, or we are interrupted. */
static void wait_for_either(struct child *a, struct child *b)
{
    while (!interrupted() && !child_has_ended(a) && !child_has_ended(b))
        poll(NULL, 0, POLL_MILLISECONDS);
}

static int make_service(struct demo *demo, mmt_error *error)
{
    const struct demo_options *options = &demo->options;
    struct path clip = path_in(demo->scratch.text, CLIP_FILE);
    say("1. Drawing a labelled sphere: %ux%u, %u s", options->width, options->width / 2,
        options->seconds);
    int status = clip_write(clip.text, options->width, options->seconds, error);
    if (status < 0)
        return status;

    say("2. Cutting it into a small base layer and 8x4 tiles");
    struct arguments arguments = {0};
    arguments_add_words(&arguments, "mmtcast tile --preset superfast --quiet -o");
    arguments_add(&arguments, "%s", demo->scratch.text);
    arguments_add(&arguments, "--");
    arguments_add(&arguments, "%s", clip.text);
    struct child tiler;
    status = start_command(demo, &tiler, &arguments, error);
    wait_for_either(&tiler, &tiler);
    if (child_finish(&tiler, SIGTERM) != 0 || interrupted())
        return fail_with(error, MMT_ERR_IO, interrupted() ? "interrupted" : "tiling failed");
    return status < 0 ? status
                      : guides_add(path_in(demo->scratch.text, SERVICE_FILE).text, options->seconds,
                                   error);
}

int demo_start_sender(struct demo *demo, bool loop, mmt_error *error)
{
    struct arguments arguments = {0};
    arguments_add_words(&arguments,
                        "mmtcast send -o udp://%s --interface " DEMO_INTERFACE
                        " --ttl 0 --feedback %s --tiles on-demand --quiet %s",
                        demo->group, demo->feedback, loop ? "--loop" : "--stats");
    if (!loop)
        arguments_add(&arguments, "%s", path_in(demo->scratch.text, SENDER_STATS).text);
    add_key(&arguments, demo);
    arguments_add(&arguments, "--");
    arguments_add(&arguments, "%s", path_in(demo->scratch.text, SERVICE_FILE).text);
    return start_command(demo, &demo->sender, &arguments, error);
}

static int watch_once(struct demo *demo, mmt_error *error)
{
    int status = choose_addresses(demo, error);
    if (status < 0)
        return status;
    say("3. Sending the tiles on demand to udp://%s, on loopback only, to a viewer who turns",
        demo->group);
    struct viewing viewing;
    status = demo_watch(demo, &viewing, error);
    if (status >= 0)
        status = demo_print_figures(demo, &viewing, error);
    else if (!interrupted())
        error_add_context(error, "the check failed");
    buffer_free(&viewing.switch_times);
    return status;
}

static bool is_listening(unsigned port)
{
    struct sockaddr_in address = loopback_port(port);
    int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return false;
    bool accepted = connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return accepted;
}

static int serve(struct demo *demo, mmt_error *error)
{
    unsigned port = free_port(SOCK_STREAM, USUAL_HTTP_PORT);
    if (!port)
        port = free_port(SOCK_STREAM, 0);
    struct arguments arguments = {0};
    arguments_add_words(&arguments,
                        "mmtcast recv udp://%s --interface " DEMO_INTERFACE
                        " --http 127.0.0.1:%u --quiet",
                        demo->group, port);
    add_key(&arguments, demo);
    struct child viewer;
    int status = start_command(demo, &viewer, &arguments, error);
    while (!interrupted() && !child_has_ended(&viewer) && !is_listening(port))
        poll(NULL, 0, POLL_MILLISECONDS);
    if (status >= 0 && viewer.pid)
        status = demo_start_sender(demo, true, error);
    if (status >= 0 && viewer.pid) {
        printf("Open http://127.0.0.1:%u/ and drag to look around. Ctrl-C ends the demo.\n", port);
        fflush(stdout);
        wait_for_either(&viewer, &demo->sender);
    }
    if (status >= 0 && !interrupted())
        status =
            fail_with(error, MMT_ERR_IO, "the %s has stopped", viewer.pid ? "sender" : "viewer");
    child_finish(&viewer, SIGTERM);
    child_finish(&demo->sender, SIGTERM);
    return status;
}

static int run_whole_demo(struct demo *demo, mmt_error *error)
{
    if (readlink("/proc/self/exe", demo->program.text, sizeof demo->program.text - 1) < 0)
        return fail_errno(error, "cannot find this program through /proc/self/exe");
    const char *temporary = getenv("TMPDIR");
    int status = scratch_open(&demo->scratch, temporary && *temporary ? temporary : "/tmp",
                              "mmtcast-", error);
    if (status >= 0)
        status = make_service(demo, error);
    if (status >= 0)
        status = watch_once(demo, error);
    if (status >= 0 && demo->options.serve)
        status = serve(demo, error);
    else if (status >= 0)
        say("To look around yourself, run 'mmtcast demo --serve'.");
    scratch_remove(&demo->scratch);
    return status;
}

static int write_clip_alone(const struct demo_options *options, mmt_error *error)
{
    bool existed = access(options->clip, F_OK) == 0;
    int status = clip_write(options->clip, options->width, options->seconds, error);
    if (status >= 0)
        say("Wrote %s: %ux%u, equirectangular, %u s", options->clip, options->width,
            options->width / 2, options->seconds);
    else if (!existed)
        unlink(options->clip);
    return status;
}

static void set_defaults(void *defaults)
{
    ((struct demo_options *)defaults)->seconds = 8;
}

static int run(void *given)
{
    struct demo demo = {.options = *(struct demo_options *)given};
    struct demo_options *options = &demo.options;
    if (options->common.operand_count)
        return usage_error(&demo_command, "the demo makes its own input");
    if (options->clip && (options->serve || options->common.key.path || options->common.stats))
        return usage_error(&demo_command,
                           "--clip only writes a file, so it takes no --serve, --key or --stats");
    if (!options->width)
        options->width = options->serve ? WIDTH_TO_LOOK_AT : USUAL_WIDTH;

    mmt_error error;
    if ((options->clip ? write_clip_alone(options, &error) : run_whole_demo(&demo, &error)) >= 0)
        return EXIT_DONE;
    say_error("%s", error.message);
    return EXIT_FAILED;
}

const struct command demo_command = {
    .name = "demo",
    .operands = "[OPTION...]",
    .summary = "Show tiled 360-degree multicast on this machine",
    .details = "Draws a labelled sphere, tiles it, sends it on demand, receives it with a turning\n"
               "head, and checks every sample. No packet leaves the machine. It needs ffmpeg.\n",
    .options = specs,
    .options_size = sizeof(struct demo_options),
    .set_defaults = set_defaults,
    .run = run,
};
