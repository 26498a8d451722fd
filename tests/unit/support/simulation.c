#include "tests/unit/support/simulation.h"

#include "common/net/address.h"
#include "common/time/time.h"
#include "tests/unit/support/unit.h"

enum {
    MOST_STEPS_AT_ONE_TIME = 100000 /* more is a deadline that does not move */
};

#define FOR_EACH_VIEWER(first, each)                                                               \
    for (struct simulation * (each) = (first); (each); (each) = (each)->next)

static mmt_address address_of(const char *text)
{
    mmt_address address;
    assert_int_equal(mmt_address_parse(&address, text, NULL), MMT_OK);
    return address;
}

void simulation_init(struct simulation *simulation, uint32_t seconds)
{
    *simulation = (struct simulation){
        .viewer = address_of("192.0.2.2:6000"),
        .assets = {{.source = synthetic_video(seconds)}, {.source = synthetic_audio(seconds)}},
        .asset_count = 2,
        .now = INT64_C(1800000000) * MMT_SECOND,
    };
    mmt_sender_defaults(&simulation->sender_settings, sizeof simulation->sender_settings);
    mmt_receiver_defaults(&simulation->receiver_settings, sizeof simulation->receiver_settings);
    simulation->sender_settings.random[31] = 1;
    simulation->sender_settings.source = address_of("192.0.2.1:4000");
    simulation->sender_settings.destination = address_of("239.255.0.1:5000");
    simulation->receiver_settings.flow = simulation->sender_settings.destination;
    for (size_t i = 0; i < SIMULATION_MAX_ASSETS; i++) {
        mmt_asset_defaults(&simulation->assets[i].settings, sizeof(mmt_asset_settings));
        simulation->assets[i].next_time = INT64_MIN;
    }
}

void simulation_add_feedback(struct simulation *simulation)
{
    simulation->sender_settings.feedback = address_of("192.0.2.1:6000");
    simulation->down.delay = simulation->up.delay = 10 * MMT_MILLISECOND;
}

#define TILE(id, left)                                                                             \
    "<asset id='asset-" #id "'><projection type='equirectangular'/><quality ranking='1'/>"         \
    "<placement picture-width='400' picture-height='200' left='" #left "' width='100' "            \
    "height='200'/></asset>"

void simulation_add_tiles(struct simulation *simulation)
{
    for (size_t i = 0; i < SIMULATION_TILES; i++)
        simulation->assets[SIMULATION_FIRST_TILE + i].source = simulation->assets[0].source;
    simulation->asset_count = SIMULATION_FIRST_TILE + SIMULATION_TILES;
    simulation->sender_settings.on_demand = true;
    simulation->description = "<service><asset id='asset-256'><projection type='equirectangular'/>"
                              "<quality ranking='2'/></asset>" TILE(258, 0) TILE(259, 100)
                                  TILE(260, 200) TILE(261, 300) "</service>";
}

void simulation_add_viewer(struct simulation *simulation, struct simulation *other)
{
    *other = *simulation;
    other->viewer.ip[3] = (simulation->next ? simulation->next : simulation)->viewer.ip[3] + 1;
    other->down.seed = other->up.seed = other->viewer.ip[3];
    simulation->next = other;
}

static void check_sample(struct simulated_asset *asset, const mmt_event *event)
{
    const mmt_sample *sample = event->sample;
    uint32_t index = synthetic_identify(&asset->source, sample);
    int64_t sent_time = synthetic_sample(&asset->source, index).decode_time;
    assert_true(sample->decode_time >= asset->next_time);
    asset->next_time = sample->decode_time + 1;
    /* Its place in the source going back is what shows a restart of this very asset. */
    if (!asset->delivered || index <= asset->last) {
        asset->reported_lost = asset->delivered ? 0 : asset->reported_lost;
        asset->delivered = 0;
        asset->first = index;
        asset->shift = sample->decode_time - sent_time;
        asset->presented = 0;
    }
    assert_int_equal(sample->decode_time - sent_time, asset->shift);
    if (event->presentation_time) {
        mmt_time presented =
            event->presentation_time -
            time_of_ticks(sent_time + sample->composition_offset, asset->source.timescale);
        asset->presented = asset->presented ? asset->presented : presented;
        assert_in_range(presented, asset->presented - 1000, asset->presented + 1000);
    }
    asset->delivered++;
    asset->last = index;
    asset->early_samples |= index < 64 ? UINT64_C(1) << index : 0;
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct simulation *simulation = opaque;
    assert_in_range(event->type, 0, COUNT_OF(simulation->events) - 1);
    simulation->events[event->type]++;
    bool of_media = event->type == MMT_EVENT_SAMPLE || event->type == MMT_EVENT_LOSS;
    if (of_media && !simulation->hostile) {
        size_t index = (size_t)event->asset->packet_id - SIMULATION_PACKET_ID;
        assert_true(index < simulation->asset_count);
        struct simulated_asset *asset = &simulation->assets[index];
        if (event->type == MMT_EVENT_SAMPLE)
            check_sample(asset, event);
        else
            asset->reported_lost += event->count;
    }
    if (simulation->on_event)
        simulation->on_event(simulation, event);
}

void simulation_start(struct simulation *simulation)
{
    FOR_EACH_VIEWER (simulation, each) {
        if (each->receiver)
            continue;
        each->receiver_settings.on_event = on_event;
        each->receiver_settings.opaque = each;
        assert_int_equal(mmt_receiver_new(&each->receiver, &each->receiver_settings, NULL), MMT_OK);
    }
    if (simulation->sender)
        return;
    assert_int_equal(mmt_sender_new(&simulation->sender, &simulation->sender_settings, NULL),
                     MMT_OK);
    for (size_t i = 0; i < simulation->asset_count; i++)
        synthetic_add(&simulation->assets[i].source, simulation->sender,
                      &simulation->assets[i].settings);
    const char *xml = simulation->description;
    mmt_error error;
    if (xml && mmt_sender_describe(simulation->sender, xml, strlen(xml), NULL, &error) < 0)
        fail_msg("%s", error.message);
}

static void send_run(struct simulation *simulation, const mmt_datagrams *run)
{
    const mmt_address *feedback = &simulation->sender_settings.feedback;
    bool is_reply = feedback->port && run->source.port == feedback->port;
    if (simulation->on_sent)
        simulation->on_sent(simulation, run);
    FOR_EACH_VIEWER (simulation, each)
        if (!is_reply || address_equal(&run->destination, &each->viewer))
            link_send(&each->down, run, simulation->now);
}

static void step_receiver(struct simulation *simulation)
{
    mmt_time now = simulation->now;
    const mmt_datagrams *runs;
    mmt_datagrams datagram;
    while (link_receive(&simulation->down, now, &datagram))
        mmt_receiver_input(simulation->receiver, &datagram, now);
    if (mmt_receiver_deadline(simulation->receiver) <= now) {
        int count = mmt_receiver_advance(simulation->receiver, now, &runs);
        for (int i = 0; i < count; i++) {
            datagram = runs[i];
            datagram.source = simulation->viewer;
            link_send(&simulation->up, &datagram, now);
        }
    }
}

static void step(struct simulation *simulation)
{
    mmt_time now = simulation->now;
    FOR_EACH_VIEWER (simulation, each)
        for (mmt_datagrams datagram; link_receive(&each->up, now, &datagram);)
            mmt_sender_input(simulation->sender, &datagram, now);
    if (mmt_sender_deadline(simulation->sender) <= now) {
        const mmt_datagrams *runs;
        int count = mmt_sender_advance(simulation->sender, now, &runs, NULL);
        assert_true(count >= 0);
        for (int i = 0; i < count; i++)
            send_run(simulation, &runs[i]);
    }
    FOR_EACH_VIEWER (simulation, each) {
        each->now = now;
        step_receiver(each);
    }
}

static mmt_time next_due(struct simulation *simulation)
{
    mmt_time due = mmt_sender_deadline(simulation->sender);
    FOR_EACH_VIEWER (simulation, each)
        due = min64(min64(due, mmt_receiver_deadline(each->receiver)),
                    min64(link_next_arrival(&each->up), link_next_arrival(&each->down)));
    return due;
}

void simulation_run_for(struct simulation *simulation, mmt_time duration)
{
    simulation_start(simulation);
    mmt_time end = simulation->now + duration;
    for (unsigned steps = 0;; steps++) {
        mmt_time due = next_due(simulation);
        if (due >= end)
            break;
        steps = due > simulation->now ? 0 : steps;
        assert_true(steps < MOST_STEPS_AT_ONE_TIME);
        simulation->now = max64(simulation->now, due);
        step(simulation);
    }
    simulation->now = end;
}

void simulation_run(struct simulation *simulation)
{
    do
        simulation_run_for(simulation, MMT_SECOND);
    while (mmt_sender_deadline(simulation->sender) != MMT_NEVER ||
           link_next_arrival(&simulation->down) != MMT_NEVER);
    simulation_run_for(simulation, simulation->receiver_settings.latency + MMT_SECOND);
    FOR_EACH_VIEWER (simulation, each)
        mmt_receiver_finish(each->receiver);
}

void simulation_kill_sender(struct simulation *simulation)
{
    mmt_sender_free(simulation->sender);
    simulation->sender = NULL;
}

void simulation_free(struct simulation *simulation)
{
    simulation_kill_sender(simulation);
    FOR_EACH_VIEWER (simulation, each) {
        mmt_receiver_free(each->receiver);
        link_free(&each->down);
        link_free(&each->up);
    }
}

void assert_all_delivered(const struct simulation *simulation)
{
    for (size_t i = 0; i < simulation->asset_count; i++)
        assert_int_equal(simulation->assets[i].delivered, simulation->assets[i].source.count);
    assert_int_equal(simulation->events[MMT_EVENT_LOSS], 0);
}

uint64_t sender_count(const mmt_sender *sender, const char *name)
{
    mmt_counter counter;
    size_t index = 0;
    do
        assert_true(mmt_sender_counter(sender, index++, &counter));
    while (strcmp(counter.name, name) != 0);
    return counter.value;
}

uint64_t receiver_count(const mmt_receiver *receiver, const char *name)
{
    mmt_counter counter;
    size_t index = 0;
    do
        assert_true(mmt_receiver_counter(receiver, index++, &counter));
    while (strcmp(counter.name, name) != 0);
    return counter.value;
}
