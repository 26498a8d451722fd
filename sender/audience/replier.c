#include "sender/audience/replier.h"

#include <math.h>

#include "common/net/address.h"
#include "common/time/time.h"
#include "sender/audience/answers.h"
#include "sender/core.h"
#include "sender/packets/emit.h"

#define TURN_INTERVAL MMT_MILLISECOND

/* Rates are in bytes a second; a budget saves up for so many seconds. */
#define LOWEST_VIEWER_RATE (4e6 / 8)
#define LOWEST_VIEWER_PEAK (40e6 / 8)
#define VIEWER_SAVINGS     2.0
#define TOTAL_SAVINGS      0.5

/* When this many viewers ask for one packet within this time, the whole group gets it. */
#define CROWD_OF_ASKERS 3
#define ASKING_TIME     (100 * MMT_MILLISECOND)
#define CROSSING_TIME   (15 * MMT_MILLISECOND) /* a request may have crossed that repeat */

#define ON_ITS_WAY (100 * MMT_MILLISECOND)

enum {
    MOST_JOBS = 1024,
    JOB_MEMORY = 32 << 20,
    MOST_PACKETS_A_TURN = BURST_MAX_PACKETS / 2,
};

void replier_init(struct replier *replier)
{
    *replier = (struct replier){.job_memory.limit = JOB_MEMORY};
    TAILQ_INIT(&replier->queue);
}

static double viewer_rate(const mmt_sender *sender)
{
    if (sender->settings.viewer_unicast_rate)
        return (double)sender->settings.viewer_unicast_rate / 8;
    const struct pacer *pacer = &sender->schedule.pacer;
    return fmax(2 * pacer->mean_rate * fmax(pacer->speed, 1), LOWEST_VIEWER_RATE);
}

/* The share of its savings that is left. */
static double refill(struct allowance *allowance, double rate, double savings, mmt_time now)
{
    allowance->spent = fmax(0, allowance->spent - rate * seconds_of_time(now - allowance->at));
    allowance->at = now;
    return 1 - allowance->spent / (rate * savings);
}

/*
 * Half of the common budget goes to whoever asks first. The other half is a reserve, of which each
 * proven viewer has an equal share that nobody else can spend.
 */
static bool grant_from_reserve(const mmt_sender *sender, struct viewer *viewer, double size,
                               mmt_time now)
{
    double rate =
        (double)sender->settings.unicast_rate / 8 / 2 / (double)sender->viewers.pools[1].count;
    refill(&viewer->share, rate, TOTAL_SAVINGS, now);
    if (viewer->share.spent + size > fmax(rate * TOTAL_SAVINGS, 2.0 * sender->settings.mtu))
        return false;
    viewer->share.spent += size;
    return true;
}

static bool grant(mmt_sender *sender, struct viewer *viewer, uint64_t size, mmt_time now)
{
    double own_rate = viewer_rate(sender);
    double total_rate = (double)sender->settings.unicast_rate / 8;
    double own = refill(&viewer->allowance, own_rate, VIEWER_SAVINGS, now);
    double total = refill(&sender->replier.allowance, total_rate, TOTAL_SAVINGS, now);
    if (own * own_rate * VIEWER_SAVINGS < (double)size ||
        !(total > 0.5 || grant_from_reserve(sender, viewer, (double)size, now)))
        return false;
    viewer->allowance.spent += (double)size;
    sender->replier.allowance.spent += (double)size;
    return true;
}

static void add_job(mmt_sender *sender, struct viewer *viewer, struct job job, mmt_time now)
{
    const struct history *history = &sender->schedule.assets[job.asset]->history;
    struct fifo *jobs = &viewer->owed.jobs;
    uint64_t size = history_clip(history, &job.next, &job.count);
    if (job.count && (jobs->count >= MOST_JOBS || !grant(sender, viewer, size, now))) {
        sender->count.packets_refused += job.count;
        job.next = history_end(history);
        job.count = 0;
    }
    if ((!job.count && !job.catch_up) || jobs->count >= MOST_JOBS + MMT_MAX_ASSETS)
        return;
    jobs->item_size = sizeof job;
    jobs->items.budget = &sender->replier.job_memory;
    struct job *place = fifo_push(jobs);
    job.asked_at = now;
    if (place)
        *place = job;
}

void replier_tables(mmt_sender *sender, struct viewer *viewer, mmt_time now)
{
    viewer->owed.tables =
        viewer->owed.tables || grant(sender, viewer, sender->announcer.full_round.size, now);
}

void replier_catch_up(mmt_sender *sender, struct viewer *viewer, size_t asset,
                      const struct wanted_asset *wanted, mmt_time presenting, mmt_time now)
{
    const struct history *history = &sender->schedule.assets[asset]->history;
    struct job job = {.next = history_mpu_start(history, presenting, now),
                      .count = UINT32_MAX,
                      .asset = (uint8_t)asset,
                      .catch_up = true};
    if (wanted->resume_flag && history_find(history, wanted->packet_sequence_number - 1) &&
        serial_distance(wanted->packet_sequence_number, job.next) > 0)
        job.next = wanted->packet_sequence_number;
    /* It asks again if our notice was lost; the earlier answer is then of no use to it. */
    for (size_t i = 0; i < viewer->owed.jobs.count; i++) {
        struct job *earlier = fifo_at(&viewer->owed.jobs, i);
        if (earlier->catch_up && earlier->asset == asset && !earlier->announced)
            return;
        if (earlier->catch_up && earlier->asset == asset)
            earlier->count = 0;
    }
    sender->count.catch_ups++;
    add_job(sender, viewer, job, now);
}

void replier_repair(mmt_sender *sender, struct viewer *viewer, size_t asset,
                    const struct packet_range *range, mmt_time now)
{
    struct job job = {.next = range->first_packet_sequence_number,
                      .count = range->packet_count,
                      .asset = (uint8_t)asset};
    /* A question about a pause reaches past the newest packet, which may simply be on its way. */
    const struct history *history = &sender->schedule.assets[asset]->history;
    const struct kept_packet *first = history_find(history, job.next);
    if (first && now - first->made_at < ON_ITS_WAY &&
        !history_find(history, job.next + job.count - 1))
        return;
    add_job(sender, viewer, job, now);
}

void replier_wake(struct replier *replier, struct viewer *viewer)
{
    struct owed *owed = &viewer->owed;
    if (owed->waiting || !(owed->token || owed->support_response || owed->tables ||
                           owed->jobs.count || !set_is_empty(&owed->news)))
        return;
    owed->waiting = true;
    TAILQ_INSERT_TAIL(&replier->queue, viewer, in_queue);
}

static void leave_queue(struct replier *replier, struct viewer *viewer)
{
    if (viewer->owed.waiting)
        TAILQ_REMOVE(&replier->queue, viewer, in_queue);
    viewer->owed.waiting = false;
}

void replier_forget(struct replier *replier, struct viewer *viewer)
{
    leave_queue(replier, viewer);
    fifo_free(&viewer->owed.jobs);
}

mmt_time replier_deadline(const struct replier *replier)
{
    return TAILQ_EMPTY(&replier->queue) ? MMT_NEVER : replier->next_turn;
}

static void send_repair(mmt_sender *sender, struct viewer *viewer, const struct job *job,
                        struct kept_packet *kept, mmt_time now)
{
    struct flow *flow = sender->schedule.assets[job->asset]->subflow.flow;
    struct bytes packet = {kept->data, kept->size};
    if (kept->repeated_at && kept->repeated_at > job->asked_at - CROSSING_TIME)
        return;
    if (now - kept->first_asked_at > ASKING_TIME) {
        kept->first_asked_at = now;
        kept->askers = 0;
    }
    /* Two viewers that take turns may pass for three, which only costs a repeat. */
    kept->askers += !kept->askers || kept->last_asker != viewer->serial;
    kept->last_asker = viewer->serial;
    if (kept->askers >= CROWD_OF_ASKERS && address_is_multicast(&flow->destination)) {
        kept->repeated_at = now;
        kept->askers = 0;
        emit_repeat(sender, flow, packet);
        sender->count.repairs_multicast++;
    } else {
        sender->count.repairs_unicast += emit_reply(sender, viewer, packet);
    }
}

/* Sends from the viewer's jobs until the sender's counts reach these. */
static void work(mmt_sender *sender, struct viewer *viewer, uint64_t bytes, uint64_t packets,
                 mmt_time now)
{
    struct fifo *jobs = &viewer->owed.jobs;
    while (jobs->count && sender->count.bytes < bytes && sender->count.packets < packets) {
        struct job *job = fifo_at(jobs, 0);
        struct kept_packet *kept =
            job->count ? history_find(&sender->schedule.assets[job->asset]->history, job->next)
                       : NULL;
        if (!kept || (job->catch_up && !set_has(&viewer->needs, job->asset))) {
            fifo_pop(jobs);
            continue;
        }
        if (job->catch_up)
            sender->count.catch_up_packets +=
                emit_reply(sender, viewer, (struct bytes){kept->data, kept->size});
        else
            send_repair(sender, viewer, job, kept, now);
        job->next++;
        job->count--;
    }
    if (!jobs->count && jobs->items.capacity > 16 * sizeof(struct job))
        fifo_free(jobs);
}

void replier_advance(mmt_sender *sender, mmt_time now)
{
    struct replier *replier = &sender->replier;
    if (now < replier_deadline(replier))
        return;
    const struct sender_counters *count = &sender->count;
    uint64_t start = count->bytes;
    uint64_t last_byte = start + BURST_LIMIT * 7 / 8;
    uint64_t last_packet = count->packets + MOST_PACKETS_A_TURN;
    double peak = fmax(2 * viewer_rate(sender), LOWEST_VIEWER_PEAK);
    uint64_t share = (uint64_t)(peak * seconds_of_time(TURN_INTERVAL));

    const struct viewer *last = TAILQ_LAST(&replier->queue, viewer_list);
    const struct viewer *served = NULL;
    while (served != last && count->bytes < last_byte && count->packets < last_packet) {
        struct viewer *viewer = TAILQ_FIRST(&replier->queue);
        leave_queue(replier, viewer);
        answer_viewer(sender, viewer, now);
        work(sender, viewer, (uint64_t)min64((int64_t)(count->bytes + share), (int64_t)last_byte),
             last_packet, now);
        if (viewer->owed.jobs.count)
            replier_wake(replier, viewer);
        served = viewer;
    }
    double seconds = (double)(count->bytes - start) * 8 / (double)sender->settings.unicast_rate;
    replier->next_turn = now + max64(time_of_seconds(seconds), served == last ? TURN_INTERVAL : 0);
}
