/*
 * Each allocation of a whole run fails in turn, those of the libraries included. The outcome is an
 * error, a counted drop or no harm. The sanitizers look for what is leaked or used after it.
 */
#include <dlfcn.h>
#include <errno.h>
#include <libxml/xmlerror.h>
#include <stdlib.h>

#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

/* Allocations succeed while this is 0, and count it down otherwise. */
static unsigned long until_failure;

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-*)
#ifdef __SANITIZE_ADDRESS__
#define REAL(name) __interceptor_##name
#else
#define REAL(name) __libc_##name
#endif

/* They are also called before the sanitizer has started. */
#define INTERPOSED __attribute__((visibility("default"), no_sanitize("address", "undefined")))

void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *memory, size_t size);

/* libsrtp 2.5 crashes in srtp_create if one of its own allocations fails, so it is spared. */
static bool is_libsrtp(const void *caller)
{
    Dl_info place;
    return dladdr(caller, &place) && strstr(place.dli_fname, "libsrtp");
}

/*
 * After a failure json-c 0.16 leaks the key being added, and libsrtp its key derivation's cipher.
 * The sanitizer ignores what the dynamic linker keeps, but cannot tell that through our malloc.
 */
INTERPOSED const char *__lsan_default_suppressions(void);
INTERPOSED const char *__lsan_default_suppressions(void)
{
    return "leak:json_object_object_add_ex\nleak:counter_allocate\nleak:ld-linux\n";
}

#define UNLESS_IT_FAILS(call)                                                                      \
    (until_failure && !--until_failure && !is_libsrtp(__builtin_return_address(0))                 \
         ? (errno = ENOMEM, NULL)                                                                  \
         : (call))

INTERPOSED void *malloc(size_t size)
{
    return UNLESS_IT_FAILS(REAL(malloc)(size));
}

INTERPOSED void *calloc(size_t count, size_t size)
{
    return UNLESS_IT_FAILS(REAL(calloc)(count, size));
}

INTERPOSED void *realloc(void *memory, size_t size)
{
    return UNLESS_IT_FAILS(REAL(realloc)(memory, size));
}
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-*)

/* The ends are joined directly, since a link allocates too. */
struct run {
    struct simulation ends;
    mmt_error error;
    uint32_t datagrams;
    uint32_t samples;
};

static void on_event(void *opaque, const mmt_event *event)
{
    struct run *run = opaque;
    if (event->type != MMT_EVENT_SAMPLE)
        return;
    synthetic_identify(&run->ends.assets[event->asset->packet_id - SIMULATION_PACKET_ID].source,
                       event->sample);
    run->samples += event->asset->packet_id < SIMULATION_PACKET_ID + SIMULATION_FIRST_TILE;
}

static int start(struct run *run)
{
    struct simulation *ends = &run->ends;
    ends->receiver_settings.on_event = on_event;
    ends->receiver_settings.opaque = run;
    int status = mmt_receiver_new(&ends->receiver, &ends->receiver_settings, &run->error);
    if (status >= 0)
        status = mmt_receiver_set_pose(ends->receiver, &(mmt_pose){.azimuth = 90}, &run->error);
    if (status >= 0)
        status = mmt_sender_new(&ends->sender, &ends->sender_settings, &run->error);
    for (size_t i = 0; status >= 0 && i < ends->asset_count; i++)
        status = synthetic_try_add(&ends->assets[i].source, ends->sender, NULL, &run->error);
    if (status >= 0)
        status = mmt_sender_describe(ends->sender, ends->description, strlen(ends->description),
                                     "service.xml", &run->error);
    return status;
}

/* Loses single packets, which FEC restores, and one long burst, which has to be asked for. */
static void deliver(struct run *run, const mmt_datagrams *runs, int count)
{
    for (const mmt_datagrams *each = runs; each < runs + count; each++) {
        struct bytes bytes;
        for (size_t at = 0; next_datagram(each, &at, &bytes);) {
            mmt_datagrams one = {each->source, each->destination, bytes.data, bytes.size,
                                 bytes.size};
            if (++run->datagrams % 17 && run->datagrams / 20 != 4)
                mmt_receiver_input(run->ends.receiver, &one, run->ends.now);
        }
    }
}

/* Returns the first failure. The sender then has to stop by itself. */
static int converse(struct run *run)
{
    struct simulation *ends = &run->ends;
    mmt_time end = ends->now + 10 * MMT_SECOND;
    int status = MMT_OK;
    for (unsigned steps = 0; mmt_sender_deadline(ends->sender) != MMT_NEVER; steps++) {
        assert_true(ends->now < end && steps < 100000);
        ends->now = max64(ends->now, min64(mmt_sender_deadline(ends->sender),
                                           mmt_receiver_deadline(ends->receiver)));
        const mmt_datagrams *runs;
        int count = mmt_sender_advance(ends->sender, ends->now, &runs, &run->error);
        status = count < 0 ? count : status;
        if (count > 0)
            deliver(run, runs, count);
        count = mmt_receiver_advance(ends->receiver, ends->now, &runs);
        for (int i = 0; i < count; i++) {
            mmt_datagrams feedback = runs[i];
            feedback.source = ends->viewer;
            mmt_sender_input(ends->sender, &feedback, ends->now);
        }
    }
    mmt_receiver_finish(ends->receiver);
    return status;
}

/* Whether there was an allocation with this number, from 1. With 0, none fails. */
static bool run_failing(unsigned long allocation)
{
    static const mmt_key key = {.id = 1, .secret = "a secret for this test"};
    struct run run = {0};
    struct simulation *ends = &run.ends;
    simulation_init(ends, 1);
    simulation_add_feedback(ends);
    ends->assets[0].source.size = 50;
    ends->assets[0].source.sync_size = 500;
    ends->sender_settings.mtu = 500;
    ends->sender_settings.max_viewers = 10;
    ends->sender_settings.fec = 0.1;
    ends->sender_settings.keys = ends->receiver_settings.keys = &key;
    ends->sender_settings.key_count = ends->receiver_settings.key_count = 1;
    ends->sender_settings.random[0] = ends->receiver_settings.random[1] = 1;
    simulation_add_tiles(ends);

    until_failure = allocation;
    int status = start(&run);
    status = status < 0 ? status : converse(&run);
    bool reached = !until_failure;
    until_failure = 0;

    if (status < 0) {
        if (!strcasestr(run.error.message, "memory"))
            fail_msg("allocation %lu is reported as: %s", allocation, run.error.message);
    } else if (run.samples + receiver_count(ends->receiver, "samples_lost") < 10 + 8 &&
               !receiver_count(ends->receiver, "dropped_over_limit") &&
               !receiver_count(ends->receiver, "dropped_bad_metadata")) {
        fail_msg("allocation %lu leaves %u samples, and no drop", allocation, run.samples);
    }
    if (!allocation) {
        assert_int_equal(status, MMT_OK);
        assert_int_equal(run.samples, 10 + 8);
        assert_true(receiver_count(ends->receiver, "packets_repaired") > 0);
        assert_true(receiver_count(ends->receiver, "packets_recovered") > 0);
    }
    simulation_free(ends);
    return reached;
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    unsigned long allocation = 0;
    while (run_failing(allocation))
        allocation++;
    print_message("%lu allocations\n", allocation - 1);
    assert_true(allocation > 500);
}

static void keep_quiet(void *context, const char *format, ...)
{
    (void)context, (void)format;
}

int main(void)
{
    xmlSetGenericErrorFunc(NULL, keep_quiet);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
