/*
 * The live relay. It changes no packet: FEC and SRTP cover the tables, so their addresses stay.
 * A receiver of its own reads them, to find the service's other groups and its feedback address.
 */
#include "receiver/outlook.h"
#include "tools/cli/console.h"
#include "tools/cli/describe.h"
#include "tools/cli/driven_loop.h"
#include "tools/impair/impair.h"

#define TICK           (100 * MMT_MILLISECOND)
#define VIEWER_SILENCE (10 * MMT_SECOND)

/* Each viewer has a socket towards the sender, which tells viewers apart by their ports. */
struct relayed_viewer {
    mmt_address address;
    mmt_address local; /* where its feedback came to */
    struct channel *upstream;
    mmt_time heard_at;
};

struct membership {
    struct udp_location location;
    bool join;
};

struct relay {
    struct impair_job *job;
    struct driven_loop loop;
    mmt_receiver *reader;
    struct udp_socket *output;
    struct channel *feedback;
    bool bridges; /* the output has an interface of its own, so a group can keep its address */
    bool warned_of_groups;
    struct buffer memberships; /* asked for while a socket was being read */
    struct relayed_viewer viewers[IMPAIR_MAX_VIEWERS];
    size_t viewer_count;
    mmt_time tick_due;
};

static void on_event(void *opaque, const mmt_event *event)
{
    struct relay *relay = opaque;
    struct membership change = {{event->flow, event->source}, event->type == MMT_EVENT_JOIN};
    if (event->type == MMT_EVENT_WARNING)
        say("Reading the tables: %s", event->text);
    if (event->type == MMT_EVENT_JOIN || event->type == MMT_EVENT_LEAVE)
        buffer_put(&relay->memberships, &change, sizeof change);
}

static void follow(struct relay *relay, const struct membership *change)
{
    struct channel *channel = driver_find(relay->loop.driver, &change->location.destination);
    mmt_error error;
    if (!address_is_multicast(&change->location.destination))
        return;
    if (!relay->bridges) {
        if (!relay->warned_of_groups)
            say_warning("the service has other groups, which viewers will join directly: to carry "
                        "them, give an --output-interface of its own");
        relay->warned_of_groups = true;
    } else if (!change->join && channel) {
        driver_close(channel);
    } else if (change->join && !channel) {
        if (driver_listen(relay->loop.driver, &change->location, &channel, &error) < 0)
            say_warning("%s", error.message);
        else
            say("Relaying %s too", address_format(&change->location.destination).text);
    }
}

static struct relayed_viewer *find_viewer(struct relay *relay, const mmt_address *address)
{
    for (size_t i = 0; i < relay->viewer_count; i++)
        if (address_equal(&relay->viewers[i].address, address))
            return &relay->viewers[i];
    return NULL;
}

static struct relayed_viewer *viewer_on_port(struct relay *relay, uint16_t port)
{
    for (size_t i = 0; i < relay->viewer_count; i++)
        if (udp_state(relay->viewers[i].upstream->socket).local.port == port)
            return &relay->viewers[i];
    return NULL;
}

static void forget_viewers(struct relay *relay, const mmt_address *sender, mmt_time now)
{
    for (size_t i = relay->viewer_count; i--;) {
        struct relayed_viewer *viewer = &relay->viewers[i];
        if (now - viewer->heard_at < VIEWER_SILENCE &&
            address_equal(&viewer->upstream->address, sender))
            continue;
        driver_close(viewer->upstream);
        *viewer = relay->viewers[--relay->viewer_count];
    }
}

/* NULL past the limit. */
static struct relayed_viewer *add_viewer(struct relay *relay, const mmt_datagrams *feedback,
                                         const mmt_address *sender)
{
    struct channel *upstream;
    if (relay->viewer_count == IMPAIR_MAX_VIEWERS ||
        driver_connect(relay->loop.driver, sender, true, &upstream, NULL) < 0)
        return NULL;
    relay->viewers[relay->viewer_count] = (struct relayed_viewer){
        .address = feedback->source, .local = feedback->destination, .upstream = upstream};
    return &relay->viewers[relay->viewer_count++];
}

static void send_feedback(struct relay *relay, const mmt_datagrams *feedback, mmt_time now)
{
    mmt_address sender = receiver_outlook(relay->reader).feedback;
    if (!address_is_set(&sender)) {
        relay->job->up.count.lost++;
        return;
    }
    struct relayed_viewer *viewer = find_viewer(relay, &feedback->source);
    if (!viewer && !(viewer = add_viewer(relay, feedback, &sender))) {
        relay->job->up.count.dropped_over_limit++;
        return;
    }
    mmt_datagrams run = *feedback;
    run.source = (mmt_address){0};
    run.destination = viewer->upstream->address;
    viewer->heard_at = now;
    udp_send(viewer->upstream->socket, &run, 1, NULL);
}

/* Datagrams enter the faulty link with the addresses that they will leave with. */
static void input(void *end, const mmt_datagrams *datagrams, mmt_time now)
{
    struct relay *relay = end;
    struct impair_job *job = relay->job;
    const mmt_address *main_flow = &job->source.location.destination;
    const mmt_address *to = &datagrams->destination;
    bool unicast = !address_is_multicast(to);
    const struct relayed_viewer *viewer = unicast ? viewer_on_port(relay, to->port) : NULL;
    mmt_datagrams run = *datagrams;
    run.source = (mmt_address){0};
    if (address_equal(to, main_flow) ||
        (address_is_any(main_flow) && to->port == main_flow->port)) {
        mmt_receiver_input(relay->reader, datagrams, now);
        run.destination = job->destination.location.destination;
    } else if (unicast && to->port == job->options.feedback.port) {
        faults_put(&job->up, datagrams, now);
        return;
    } else if (viewer && address_equal(&datagrams->source, &viewer->upstream->address)) {
        run.source = viewer->local;
        run.destination = viewer->address;
    } else if (unicast) {
        return;
    }
    faults_put(&job->down, &run, now);
}

static mmt_time deadline(void *end)
{
    const struct relay *relay = end;
    mmt_time packets = min64(faults_deadline(&relay->job->down), faults_deadline(&relay->job->up));
    return relay->memberships.size ? 0 : min64(packets, relay->tick_due);
}

static void tick(struct relay *relay, mmt_time now)
{
    struct impair_job *job = relay->job;
    const mmt_datagrams *none;
    relay->tick_due = now + TICK;
    impair_tick(job, now);
    key_file_poll(&job->options.common.key, give_receiver_keys, relay->reader);
    mmt_receiver_advance(relay->reader, now, &none);
    mmt_address sender = receiver_outlook(relay->reader).feedback;
    forget_viewers(relay, &sender, now);
    if (now - job->started_at >= job->options.common.duration)
        driver_finish(relay->loop.driver, NULL);
}

static void advance(void *end, mmt_time now)
{
    struct relay *relay = end;
    mmt_error error;
    if (now >= relay->tick_due)
        tick(relay, now);
    const struct membership *changes = (const struct membership *)relay->memberships.data;
    for (size_t i = 0; i < relay->memberships.size / sizeof *changes; i++)
        follow(relay, &changes[i]);
    buffer_clear(&relay->memberships);

    for (const mmt_datagrams *run; (run = faults_take(&relay->job->up, now));)
        send_feedback(relay, run, now);
    for (const mmt_datagrams *run; (run = faults_take(&relay->job->down, now));) {
        if (address_is_set(&run->source))
            udp_send(relay->feedback->socket, run, 1, NULL);
        else if (udp_send(relay->output, run, 1, &error) < 0)
            driver_finish(relay->loop.driver, &error);
    }
}

static int open_sockets(struct relay *relay, mmt_error *error)
{
    const struct impair_job *job = relay->job;
    const struct impair_options *options = &job->options;
    const mmt_address *destination = &job->destination.location.destination;
    struct udp_options sending = relay->loop.driver->options;
    sending.ttl = (int)options->ttl;
    if (options->output_interface)
        sending.interface = options->output_interface;
    struct channel *main_flow;
    int status = driver_listen(relay->loop.driver, &job->source.location, &main_flow, error);
    if (status >= 0)
        status = udp_open_sending(&relay->output, destination, &sending, error);
    if (status >= 0 && address_is_set(&options->feedback))
        status = driver_listen(relay->loop.driver,
                               &(struct udp_location){.destination = options->feedback},
                               &relay->feedback, error);
    if (status < 0)
        return status;

    struct udp_state in = udp_state(main_flow->socket);
    struct udp_state out = udp_state(relay->output);
    relay->bridges = *in.interface && *out.interface && strcmp(in.interface, out.interface) != 0;
    if (!relay->bridges && address_equal(&main_flow->address, destination))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "the relay would hear itself: give --interface and --output-interface, "
                         "and let them differ");
    say("  listening, %s", phrase_of_sockets(mmt_driver_status(relay->loop.driver)).text);
    return MMT_OK;
}

static int start(struct relay *relay, mmt_error *error)
{
    static const struct driven calls = {.input = input, .deadline = deadline, .advance = advance};
    const struct common_options *common = &relay->job->options.common;
    mmt_receiver_settings reading;
    mmt_receiver_defaults(&reading, sizeof reading);
    reading.flow = relay->job->source.location.destination;
    reading.source = relay->job->source.location.source;
    reading.feedback_form = MMT_FEEDBACK_NONE;
    reading.codepoints = common->codepoints;
    reading.keys = common->key.keys;
    reading.key_count = common->key.count;
    reading.on_event = on_event;
    reading.opaque = relay;
    int status = mmt_receiver_new(&relay->reader, &reading, error);
    if (status >= 0)
        status = driven_loop_open(&relay->loop, common, calls, relay, error);
    return status < 0 ? status : open_sockets(relay, error);
}

int impair_network(struct impair_job *job, mmt_error *error)
{
    struct relay relay = {.job = job};
    int status = start(&relay, error);
    if (status >= 0)
        status = driven_loop_run(&relay.loop, error);
    uint64_t drops = status >= 0 ? mmt_driver_status(relay.loop.driver)->kernel_drops : 0;
    if (drops)
        say_warning("the kernel dropped packets too; see --socket-buffer");
    udp_close(relay.output);
    driven_loop_close(&relay.loop);
    mmt_receiver_free(relay.reader);
    buffer_free(&relay.memberships);
    return status;
}
