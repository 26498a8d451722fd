/*
 * The input of the targets that take datagrams: a byte of options, and then steps. Each step is
 * kind(8), pause(8), size(16) and that many bytes. A pause counts milliseconds up to 199, and
 * seconds above that.
 */
#ifndef TESTS_FUZZ_SCRIPT_H
#define TESTS_FUZZ_SCRIPT_H

#include "common/bytes/cursor.h"
#include "tests/unit/support/simulation.h"

#define LONGEST_PAUSE_IN_MILLISECONDS 199

enum script_option {
    WITH_KEY = 1,
    WITH_FEC = 2,
    WITH_TILES = 4,
    WITH_LITTLE_ROOM = 8,
    WITH_KNOWN_FEEDBACK = 16,
    WITH_NO_LATENCY = 32,
    WITH_ANY_FLOW = 64,
    WITH_OMAF = 128,
};

/* For the receiver. Below these, a kind is the distance of a group from the main one. */
enum step_kind {
    STEP_OTHER_SENDER = 0xFC,
    STEP_GUIDES,
    STEP_POSE, /* azimuth, elevation, tilt, x, y and z, a signed byte each */
    STEP_REPLY,
};

struct step {
    uint8_t kind;
    mmt_time pause;
    struct bytes data; /* it ends where its allocation does */
    uint8_t *allocation;
};

/* `step` starts zeroed. False after the last. */
bool script_next(struct cursor *script, struct step *step);

/* Both ends, alike when a seed is recorded and when it is played, so that its tokens hold. */
void script_prepare(struct simulation *simulation, uint8_t options);

#endif
