/* These send and join multicast, so they run only in the namespace that scripts/isolate makes. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "common/net/udp.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/unit.h"

#define ROOMY    ((struct udp_options){.buffer_size = 1 << 20})
#define BY(name) ((struct udp_options){.interface = (name), .ttl = 1})

struct fixture {
    struct udp_batch *batch;
    struct udp_socket *sockets[16];
    size_t socket_count;
    uint8_t pattern[200000];
};

/* What a socket was given. */
struct delivery {
    size_t datagrams, runs, bytes;
    mmt_datagrams last;
};

static int set_up(void **state)
{
    struct fixture *fixture = *state = calloc(1, sizeof *fixture);
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof fixture->pattern; i++)
        fixture->pattern[i] = (uint8_t)random_next(&seed);
    fixture->batch = udp_batch_new();
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *fixture = *state;
    for (size_t i = 0; i < fixture->socket_count; i++)
        udp_close(fixture->sockets[i]);
    udp_batch_free(fixture->batch);
    free(fixture);
    return 0;
}

static struct fixture *isolated(void **state)
{
    if (!getenv("MMTCAST_ISOLATED"))
        skip();
    return *state;
}

static void need_ipv6(void)
{
    if (run_shell("ip -6 address show dev lo | grep -q ::1") != 0)
        skip();
}

/* Two cables, a0 to a1 and b0 to b1, all four ends in this namespace. */
static void lay_cables(void)
{
    if (run_shell("ip link del a0 2>/dev/null; ip link del b0 2>/dev/null; "
                  "ip link add a0 type veth peer name a1 && "
                  "ip link add b0 type veth peer name b1") != 0)
        skip();
    assert_int_equal(run_shell("for end in a0 a1 b0 b1; do ip link set $end up; done; "
                               "ip address add 192.0.2.1/24 dev a0 && "
                               "ip address add 192.0.2.2/24 dev a0 && "
                               "ip address add 198.51.100.1/24 dev b0"),
                     0);
}

static mmt_address address(const char *text)
{
    mmt_address parsed;
    assert_int_equal(mmt_address_parse(&parsed, text, NULL), MMT_OK);
    return parsed;
}

static struct udp_socket *listener(struct fixture *fixture, const char *url,
                                   struct udp_options options)
{
    struct udp_location location;
    mmt_error error;
    struct udp_socket **opened = &fixture->sockets[fixture->socket_count++];
    if (udp_location_parse(&location, url, &error) < 0 ||
        udp_open_listening(opened, &location, &options, &error) < 0)
        fail_msg("%s", error.message);
    return *opened;
}

static struct udp_socket *sender(struct fixture *fixture, const char *to,
                                 struct udp_options options)
{
    mmt_address destination = address(to);
    mmt_error error;
    struct udp_socket **opened = &fixture->sockets[fixture->socket_count++];
    if (udp_open_sending(opened, &destination, &options, &error) < 0)
        fail_msg("%s", error.message);
    return *opened;
}

static mmt_datagrams run_to(struct fixture *fixture, const char *to, size_t size, size_t segment)
{
    return (mmt_datagrams){.destination = address(to),
                           .data = fixture->pattern,
                           .size = size,
                           .segment_size = segment};
}

static void send_run(struct udp_socket *udp, mmt_datagrams run)
{
    mmt_error error;
    if (udp_send(udp, &run, 1, &error) < 0)
        fail_msg("%s", error.message);
}

/* Reads until silence, and checks that it is the pattern, once and in order, cut at `segment`. */
static struct delivery drain(struct fixture *fixture, struct udp_socket *udp, size_t segment)
{
    struct delivery got = {0};
    struct pollfd readable = {.fd = udp_descriptor(udp), .events = POLLIN};
    while (poll(&readable, 1, 20) == 1) {
        const mmt_datagrams *runs;
        bool more;
        int count = udp_receive(udp, fixture->batch, &runs, &more, NULL);
        assert_true(count >= 0);
        for (int i = 0; i < count; i++) {
            assert_int_equal(got.bytes % segment, 0);
            assert_true(runs[i].segment_size == segment ||
                        (runs[i].segment_size == runs[i].size && runs[i].size < segment));
            assert_memory_equal(runs[i].data, fixture->pattern + got.bytes, runs[i].size);
            got.bytes += runs[i].size;
            got.datagrams += (runs[i].size + segment - 1) / segment;
            got.runs++;
            got.last = runs[i];
        }
    }
    return got;
}

static void assert_ip(mmt_address actual, const char *expected)
{
    actual.port = 0;
    assert_string_equal(address_format(&actual).text, expected);
}

/* Every pairing of GSO and GRO, with runs past both of the kernel's limits. */
static void carry_runs(struct fixture *fixture, const char *url, const char *loopback)
{
    const char *group = url + strlen("udp://");
    struct udp_socket *merging = listener(fixture, url, ROOMY);
    struct udp_socket *plain =
        listener(fixture, url, (struct udp_options){.buffer_size = 1 << 20, .no_offload = true});
    static const size_t cases[][2] = {{100001, 1400}, {13000, 100}, {70000, 40000}, {5, 1400}};
    for (int gso = 0; gso < 2; gso++) {
        struct udp_socket *out =
            sender(fixture, group, (struct udp_options){.interface = "lo", .no_offload = !gso});
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            size_t size = cases[i][0], segment = cases[i][1];
            send_run(out, run_to(fixture, group, size, segment));
            struct delivery merged = drain(fixture, merging, segment);
            struct delivery single = drain(fixture, plain, segment);
            assert_int_equal(merged.bytes, size);
            assert_int_equal(single.bytes, size);
            assert_int_equal(single.runs, (size + segment - 1) / segment);
            assert_true(!gso || merged.runs <= 3);
            struct udp_state sending = udp_state(out);
            assert_true(address_equal(&merged.last.source, &sending.local));
            assert_string_equal(address_format(&merged.last.destination).text, group);
        }
        assert_int_equal(udp_state(out).offload, gso);
        assert_int_equal(udp_state(out).send_drops, 0);
        assert_ip(udp_state(out).local, loopback);
        assert_string_equal(udp_state(out).interface, "lo");
    }
}

static void runs_cross_ipv4_multicast_with_ttl_0(void **state)
{
    carry_runs(isolated(state), "udp://239.1.1.1:5000", "127.0.0.1");
}

static void runs_cross_ipv6_multicast_with_ttl_0(void **state)
{
    struct fixture *fixture = isolated(state);
    need_ipv6();
    carry_runs(fixture, "udp://[ff15::1]:5000", "::1");
}

static void datagrams_read_together_keep_their_times(void **state)
{
    struct fixture *fixture = isolated(state);
    struct udp_socket *in = listener(fixture, "udp://239.1.1.1:5000", ROOMY);
    struct udp_socket *out = sender(fixture, "239.1.1.1:5000", ROOMY);
    for (int i = 0; i < 3; i++) { /* the kernel may not have begun to stamp by the first */
        send_run(out, run_to(fixture, "239.1.1.1:5000", 100, 100));
        poll(NULL, 0, 50);
    }
    const mmt_datagrams *runs;
    assert_int_equal(udp_receive(in, fixture->batch, &runs, &(bool){0}, NULL), 3);
    assert_in_range(udp_arrival(fixture->batch, 2) - udp_arrival(fixture->batch, 1),
                    49 * MMT_MILLISECOND, 60 * MMT_SECOND);
}

static void groups_on_one_port_stay_apart(void **state)
{
    struct fixture *fixture = isolated(state);
    struct udp_socket *first = listener(fixture, "udp://239.1.1.1:5000", ROOMY);
    struct udp_socket *second = listener(fixture, "udp://@239.1.1.2:5000", ROOMY);
    struct udp_socket *out = sender(fixture, "239.1.1.1:5000", ROOMY);
    mmt_datagrams runs[] = {run_to(fixture, "239.1.1.1:5000", 3000, 1000),
                            run_to(fixture, "127.0.0.1:5000", 100, 100),
                            run_to(fixture, "239.1.1.2:5000", 4500, 900)};
    assert_int_equal(udp_send(out, runs, COUNT_OF(runs), NULL), MMT_OK);
    assert_int_equal(drain(fixture, first, 1000).datagrams, 3);
    assert_int_equal(drain(fixture, second, 900).datagrams, 5);
    assert_string_equal(udp_state(out).interface, "lo");
    assert_string_equal(udp_state(first).interface, "lo");
}

static void filter_sources(struct fixture *fixture, const char *group, const char *wanted,
                           const char *other)
{
    char url[100];
    snprintf(url, sizeof url, "udp://%s@%s", wanted, group);
    struct udp_socket *specific = listener(fixture, url, BY("a0"));
    snprintf(url, sizeof url, "udp://%s", group);
    struct udp_socket *any = listener(fixture, url, BY("a0"));

    send_run(sender(fixture, group, BY(other)), run_to(fixture, group, 300, 100));
    assert_ip(drain(fixture, any, 100).last.source, other);
    assert_int_equal(drain(fixture, specific, 100).datagrams, 0);
    send_run(sender(fixture, group, BY(wanted)), run_to(fixture, group, 300, 100));
    assert_ip(drain(fixture, any, 100).last.source, wanted);
    assert_int_equal(drain(fixture, specific, 100).datagrams, 3);
}

static void keep_interfaces_apart(struct fixture *fixture, const char *url, const char *b0_address)
{
    const char *group = url + strlen("udp://");
    struct udp_socket *on_a = listener(fixture, url, BY("a0"));
    struct udp_socket *on_b = listener(fixture, url, BY(b0_address));
    struct udp_socket *out = sender(fixture, group, BY("b0"));
    assert_string_equal(udp_state(on_b).interface, "b0");
    assert_string_equal(udp_state(out).interface, "b0");
    assert_int_equal(udp_state(out).mtu, 1500);
    assert_ip(udp_state(out).local, b0_address);
    send_run(out, run_to(fixture, group, 300, 100));
    assert_int_equal(drain(fixture, on_a, 100).datagrams, 0);
    assert_int_equal(drain(fixture, on_b, 100).datagrams, 3);
}

static void ipv4_joins_filter_by_source_and_interface(void **state)
{
    struct fixture *fixture = isolated(state);
    lay_cables();
    filter_sources(fixture, "232.1.1.1:5000", "192.0.2.2", "192.0.2.1");
    keep_interfaces_apart(fixture, "udp://239.1.1.1:5000", "198.51.100.1");
    assert_ip(udp_state(sender(fixture, "239.1.1.1:5000", BY("lo"))).local, "127.0.0.1");
    assert_string_equal(udp_state(sender(fixture, "198.51.100.7:9", ROOMY)).interface, "b0");
}

static void ipv6_joins_filter_by_source_and_interface(void **state)
{
    struct fixture *fixture = isolated(state);
    need_ipv6();
    lay_cables();
    assert_int_equal(run_shell("ip address add 2001:db8:a::1/64 dev a0 nodad && "
                               "ip address add 2001:db8:a::2/64 dev a0 nodad && "
                               "ip address add 2001:db8:b::1/64 dev b0 nodad && "
                               "for end in a0 b0; do for try in $(seq 60); do "
                               "ip -6 route show table local dev $end | grep -q ff00 && break; "
                               "sleep 0.05; done; done"),
                     0);
    filter_sources(fixture, "[ff35::1]:5000", "2001:db8:a::2", "2001:db8:a::1");
    keep_interfaces_apart(fixture, "udp://[ff15::1]:5000", "2001:db8:b::1");
    assert_ip(udp_state(sender(fixture, "[ff15::1]:5000", BY("lo"))).local, "::1");

    struct udp_socket *zoned = listener(fixture, "udp://[ff12::5%b0]:5000", ROOMY);
    send_run(sender(fixture, "[ff12::5]:5000", BY("2001:db8:b::1")),
             run_to(fixture, "[ff12::5]:5000", 300, 100));
    assert_int_equal(drain(fixture, zoned, 100).datagrams, 3);
}

static void refused_gso_loses_and_repeats_nothing(void **state)
{
    struct fixture *fixture = isolated(state);
    struct udp_socket *in = listener(fixture, "udp://239.1.1.1:5000", ROOMY);
    struct udp_socket *out = sender(fixture, "239.1.1.1:5000", ROOMY);
    /* The kernel does not segment for a socket that sends no checksums. */
    assert_int_equal(
        setsockopt(udp_descriptor(out), SOL_SOCKET, SO_NO_CHECK, &(int){1}, sizeof(int)), 0);
    mmt_datagrams runs[] = {run_to(fixture, "239.1.1.1:5000", 500, 500),
                            run_to(fixture, "239.1.1.1:5000", 40001, 500)};
    runs[1].data += 500;
    assert_true(udp_state(out).offload);
    assert_int_equal(udp_send(out, runs, COUNT_OF(runs), NULL), MMT_OK);
    assert_false(udp_state(out).offload);
    assert_int_equal(drain(fixture, in, 500).bytes, 40501);
}

static void a_small_mtu_fragments_and_a_dead_link_counts(void **state)
{
    struct fixture *fixture = isolated(state);
    lay_cables();
    assert_int_equal(run_shell("ip link set a0 mtu 1300"), 0);
    struct udp_socket *in = listener(fixture, "udp://239.1.1.1:5000", BY("a0"));
    struct udp_socket *out = sender(fixture, "239.1.1.1:5000", BY("192.0.2.1"));
    mmt_datagrams run = run_to(fixture, "239.1.1.1:5000", 14000, 1400);
    assert_int_equal(udp_state(out).mtu, 1300);

    assert_int_equal(run_shell("ip link set a0 down"), 0);
    send_run(out, run);
    assert_int_equal(udp_state(out).send_drops, 10);
    assert_int_equal(run_shell("ip link set a0 up"), 0);
    send_run(out, run);
    assert_int_equal(udp_state(out).send_drops, 10);
    assert_int_equal(drain(fixture, in, 1400).datagrams, 10);
}

static void a_bad_peer_stops_neither_the_sender_nor_gso(void **state)
{
    struct fixture *fixture = isolated(state);
    struct udp_socket *out = sender(fixture, "127.0.0.1:5001", ROOMY);
    mmt_datagrams run = run_to(fixture, "127.0.0.1:5001", 300, 100);
    for (int i = 0; i < 3; i++)
        send_run(out, run); /* each is answered with "port unreachable" */
    assert_int_equal(drain(fixture, out, 100).datagrams, 0);
    run.destination.port = 0;
    send_run(out, run);
    assert_int_equal(udp_state(out).send_drops, 3);
    assert_true(udp_state(out).offload);

    run = run_to(fixture, "127.0.0.1:5001", 65508, 65508);
    assert_int_equal(udp_send(out, &run, 1, NULL), MMT_ERR_IO);
    run = run_to(fixture, "[::1]:5001", 10, 10);
    assert_int_equal(udp_send(out, &run, 1, NULL), MMT_ERR_ARGUMENT);
}

static void kernel_drops_are_counted_to_the_end(void **state)
{
    struct fixture *fixture = isolated(state);
    struct udp_options small = {.buffer_size = 8192, .no_offload = true};
    struct udp_socket *in = listener(fixture, "udp://239.1.1.1:5000", small);
    assert_int_equal(udp_state(in).buffer_size, 8192);
    send_run(sender(fixture, "239.1.1.1:5000", small),
             run_to(fixture, "239.1.1.1:5000", 200000, 1000));
    size_t received = drain(fixture, in, 1000).datagrams;
    assert_in_range(received, 1, 50);
    assert_int_equal(udp_state(in).kernel_drops, 200 - received);
}

static void a_wildcard_listener_answers_from_where_it_was_reached(void **state)
{
    struct fixture *fixture = isolated(state);
    struct udp_socket *in = listener(fixture, "udp://@:5000", ROOMY);
    struct udp_socket *out = sender(fixture, "127.0.0.9:5000", ROOMY);
    send_run(out, run_to(fixture, "127.0.0.9:5000", 0, 0));
    send_run(out, run_to(fixture, "127.0.0.9:5000", 10, 10));
    mmt_datagrams request = drain(fixture, in, 10).last;
    assert_string_equal(address_format(&request.destination).text, "127.0.0.9:5000");
    assert_int_equal(udp_state(in).strangers, 1);

    send_run(in, (mmt_datagrams){request.destination, request.source, fixture->pattern, 30, 10});
    struct delivery reply = drain(fixture, out, 10);
    assert_int_equal(reply.datagrams, 3);
    assert_true(address_equal(&reply.last.source, &request.destination));
}

static void assert_refused(bool listen, const char *text, const char *interface, const char *cause)
{
    struct udp_location location = {.destination = address(text)};
    struct udp_socket *udp;
    mmt_error error;
    int status = listen ? udp_open_listening(&udp, &location, &BY(interface), &error)
                        : udp_open_sending(&udp, &location.destination, &BY(interface), &error);
    assert_true(status < 0);
    assert_null(udp);
    assert_mentions(error.message, cause);
}

static void opening_names_what_is_wrong(void **state)
{
    struct fixture *fixture = isolated(state);
    listener(fixture, "udp://127.0.0.1:5000", ROOMY);
    assert_refused(true, "127.0.0.1:5000", NULL, "the port is in use");
    assert_refused(true, "203.0.113.1:5000", NULL, "nor an address of this machine");
    assert_refused(true, "239.1.1.1:5000", "nope0", "'nope0' (this machine has lo");
    assert_refused(false, "239.1.1.1:5000", "203.0.113.1", "no interface has");
    assert_refused(false, "0.0.0.0:5000", NULL, "name a group or a host");

    assert_int_equal(run_shell("ip route add unreachable 239.9.9.9"), 0);
    assert_refused(false, "239.9.9.9:5000", NULL, "--interface");
    assert_refused(true, "239.9.9.9:5000", NULL, "--interface");
    assert_int_equal(run_shell("ip route del unreachable 239.9.9.9"), 0);
    need_ipv6();
    assert_refused(true, "[ff12::1]:5000", NULL, "--interface");
    assert_refused(false, "[ff12::1]:5000", NULL, "--interface");
}

#define SOCKET_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOCKET_TEST(runs_cross_ipv4_multicast_with_ttl_0),
        SOCKET_TEST(runs_cross_ipv6_multicast_with_ttl_0),
        SOCKET_TEST(datagrams_read_together_keep_their_times),
        SOCKET_TEST(groups_on_one_port_stay_apart),
        SOCKET_TEST(refused_gso_loses_and_repeats_nothing),
        SOCKET_TEST(a_bad_peer_stops_neither_the_sender_nor_gso),
        SOCKET_TEST(kernel_drops_are_counted_to_the_end),
        SOCKET_TEST(a_wildcard_listener_answers_from_where_it_was_reached),
        SOCKET_TEST(opening_names_what_is_wrong),
        SOCKET_TEST(ipv4_joins_filter_by_source_and_interface),
        SOCKET_TEST(ipv6_joins_filter_by_source_and_interface),
        SOCKET_TEST(a_small_mtu_fragments_and_a_dead_link_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
