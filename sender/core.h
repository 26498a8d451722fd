/* The sender's parts. Only this folder and tests include it. */
#ifndef SENDER_CORE_H
#define SENDER_CORE_H

#include "sender/announcement/announcer.h"
#include "sender/audience/crowd.h"
#include "sender/audience/demand.h"
#include "sender/audience/replier.h"
#include "sender/media/live.h"
#include "sender/packets/outbox.h"
#include "sender/packets/protection.h"
#include "sender/packets/schedule.h"

enum sender_state {
    SENDER_NEW,
    SENDER_ON_AIR,
    SENDER_SIGNING_OFF, /* the end-of-stream notice is going out */
    SENDER_DONE,
};

struct mmt_sender {
    mmt_sender_settings settings;
    struct syntax_codes codes;
    struct sender_counters count;
    enum sender_state state;
    mmt_time now; /* never falls */
    bool may_return;
    unsigned notices_sent;

    struct flow flows[MMT_MAX_ASSETS + 1]; /* the first is the main flow */
    size_t flow_count;
    struct schedule schedule;
    struct live_clock live_clock;
    struct announcer announcer;
    struct carousel carousel;
    struct history_store history_store;

    struct gate gate;
    struct viewers viewers;
    struct demand demand;
    struct replier replier;
    struct crowd crowd;
    struct arena feedback_arena;

    struct protection protection;
    struct burst burst;
    struct outbox outbox;
};

/* Takes the caller's time, and returns the one to work with. */
mmt_time sender_set_time(mmt_sender *sender, mmt_time now);

/* Puts a new sender on air. After a failure it is done. */
int sender_start(mmt_sender *sender, mmt_time now, mmt_error *error);

/* The flow to this address, which is added if it is new. Each asset adds one at most. */
struct flow *sender_flow_to(mmt_sender *sender, const mmt_address *destination);

#endif
