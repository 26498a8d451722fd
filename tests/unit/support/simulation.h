/*
 * A sender and a receiver, joined through the public API by a link each way, on simulated time.
 *
 * Call simulation_init, change the settings, sources and links at will, then simulation_run. Every
 * sample that comes out is checked against its source, byte for byte and for its time.
 */
#ifndef TESTS_UNIT_SUPPORT_SIMULATION_H
#define TESTS_UNIT_SUPPORT_SIMULATION_H

#include "mmtcast/receiver.h"
#include "tests/unit/support/link.h"
#include "tests/unit/support/synthetic.h"

#define SIMULATION_MAX_ASSETS 32
#define SIMULATION_PACKET_ID  0x0100 /* of the first asset */
#define NTP_ERA_END           (INT64_C(2085978496) * MMT_SECOND)

struct simulated_asset {
    struct synthetic source;
    mmt_asset_settings settings; /* all but its track and its callbacks */

    /* What the receiver has given, by index in the source, since the sender last restarted. */
    uint32_t delivered;
    uint32_t first;
    uint32_t last;
    uint64_t early_samples; /* a bit for each of the first 64 */
    uint32_t reported_lost;
    int64_t shift;      /* of the decode times, which is the same for all */
    int64_t next_time;  /* the earliest decode time that may follow */
    mmt_time presented; /* the presentation time of decode time 0; 0 until one is known */
};

struct simulation {
    mmt_sender_settings sender_settings;
    mmt_receiver_settings receiver_settings;
    mmt_address viewer; /* where feedback comes from */
    struct simulated_asset assets[SIMULATION_MAX_ASSETS];
    size_t asset_count;
    struct link down; /* to the receiver, unicast replies included */
    struct link up;
    bool hostile; /* what arrives may be anything, so samples are not checked */
    void (*on_event)(struct simulation *simulation, const mmt_event *event);
    void *opaque;
    const char *description; /* the service's XML, or NULL */
    /* Sees all that the sender sends, to whomever. */
    void (*on_sent)(struct simulation *simulation, const mmt_datagrams *run);
    struct simulation *next; /* another viewer of the same sender, see simulation_add_viewer */

    mmt_time now;
    mmt_sender *sender;
    mmt_receiver *receiver;
    uint32_t events[32]; /* how many of each type */
};

/* With a video and an audio asset of this length; 0 is endless. */
void simulation_init(struct simulation *simulation, uint32_t seconds);

/* Opens the return path, with a round trip of 20 ms. */
void simulation_add_feedback(struct simulation *simulation);

/* Adds four tiles, centred on the azimuths 135, 45, -45 and -135, to the video as their base. */
#define SIMULATION_FIRST_TILE 2
#define SIMULATION_TILES      4
void simulation_add_tiles(struct simulation *simulation);

/*
 * Before the start, makes `other` a copy with a receiver, links and address of its own. It runs
 * when the first one does, and is freed with it.
 */
void simulation_add_viewer(struct simulation *simulation, struct simulation *other);

/* Makes the sender and the receiver, if they have not been made. */
void simulation_start(struct simulation *simulation);

/* Starts, and lets this much time pass. */
void simulation_run_for(struct simulation *simulation, mmt_time duration);

/* Starts, runs until all has been sent and has had time to arrive, and finishes the receiver. */
void simulation_run(struct simulation *simulation);

/* The sender dies. The next start makes another, which begins its sources again. */
void simulation_kill_sender(struct simulation *simulation);

void simulation_free(struct simulation *simulation);

/* Asserts that every asset came from its first sample to its last, with no report of loss. */
void assert_all_delivered(const struct simulation *simulation);

/* Each fails the test if there is no counter of this name. */
uint64_t sender_count(const mmt_sender *sender, const char *name);
uint64_t receiver_count(const mmt_receiver *receiver, const char *name);

#endif
