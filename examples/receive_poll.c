/*
 * A receiver on your own poll loop. It joins the groups that it is told to, turns its head, and
 * prints each sample. IPv4 only, to stay short.
 *
 *     cc receive_poll.c $(pkg-config --cflags --libs mmtcast) && ./a.out 239.255.0.1:5000
 */
#include <arpa/inet.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <mmtcast/receiver.h>

enum {
    SLOTS = MMT_MAX_ASSETS + 2, /* the first is for feedback, the others a flow each */
    FEEDBACK = 0,
};

struct player {
    struct pollfd sockets[SLOTS];
    mmt_address flows[SLOTS];
    bool ended;
};

static mmt_time read_clock(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * MMT_SECOND + time.tv_nsec;
}

/* UTC that does not step when the system's clock is set. */
static mmt_time now(void)
{
    static mmt_time offset;
    if (!offset)
        offset = read_clock(CLOCK_REALTIME) - read_clock(CLOCK_MONOTONIC);
    return read_clock(CLOCK_MONOTONIC) + offset;
}

static struct sockaddr_in to_system(const mmt_address *address)
{
    struct sockaddr_in system = {.sin_family = AF_INET, .sin_port = htons(address->port)};
    memcpy(&system.sin_addr, address->ip, sizeof system.sin_addr);
    return system;
}

static void join(struct player *player, const mmt_address *flow)
{
    int slot = 1;
    while (player->sockets[slot].fd >= 0)
        slot++;
    struct sockaddr_in group = to_system(flow);
    struct ip_mreq membership = {.imr_multiaddr = group.sin_addr};
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(fd, (struct sockaddr *)&group, sizeof group) != 0 ||
        setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &membership, sizeof membership) != 0) {
        perror("join");
        player->ended = true;
    }
    player->sockets[slot].fd = fd;
    player->flows[slot] = *flow;
}

static void leave(struct player *player, const mmt_address *flow)
{
    for (int slot = 1; slot < SLOTS; slot++) {
        if (player->sockets[slot].fd >= 0 &&
            memcmp(&player->flows[slot], flow, sizeof *flow) == 0) {
            close(player->sockets[slot].fd);
            player->sockets[slot].fd = -1;
        }
    }
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct player *player = opaque;
    if (event->type == MMT_EVENT_SAMPLE)
        printf("asset %u: %u bytes at %lld\n", event->asset->packet_id, event->sample->size,
               (long long)event->sample->decode_time);
    else if (event->type == MMT_EVENT_JOIN)
        join(player, &event->flow);
    else if (event->type == MMT_EVENT_LEAVE)
        leave(player, &event->flow);
    else if (event->type == MMT_EVENT_END)
        player->ended = true;
}

static void read_socket(struct player *player, int slot, mmt_receiver *receiver)
{
    uint8_t data[65536];
    struct sockaddr_in from = {0};
    ssize_t size = recvfrom(player->sockets[slot].fd, data, sizeof data, MSG_DONTWAIT,
                            (struct sockaddr *)&from, &(socklen_t){sizeof from});
    if (size < 0)
        return;
    mmt_datagrams datagram = {.source = {.version = 4, .port = ntohs(from.sin_port)},
                              .destination = player->flows[slot],
                              .data = data,
                              .size = (size_t)size,
                              .segment_size = (size_t)size};
    memcpy(datagram.source.ip, &from.sin_addr, sizeof from.sin_addr);
    mmt_receiver_input(receiver, &datagram, now());
}

static void send_feedback(struct player *player, mmt_receiver *receiver)
{
    const mmt_datagrams *runs;
    int count = mmt_receiver_advance(receiver, now(), &runs);
    for (const mmt_datagrams *run = runs; run < runs + count; run++) {
        struct sockaddr_in to = to_system(&run->destination);
        for (size_t at = 0; at < run->size; at += run->segment_size)
            sendto(player->sockets[FEEDBACK].fd, run->data + at,
                   run->size - at < run->segment_size ? run->size - at : run->segment_size, 0,
                   (struct sockaddr *)&to, sizeof to);
    }
}

int main(int argc, char **argv)
{
    struct player player = {0};
    mmt_receiver_settings settings;
    mmt_receiver_defaults(&settings, sizeof settings);
    settings.on_event = on_event;
    settings.opaque = &player;
    mmt_receiver *receiver;
    mmt_error error;
    if (mmt_address_parse(&settings.flow, argc > 1 ? argv[1] : "", &error) < 0 ||
        mmt_receiver_new(&receiver, &settings, &error) < 0) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (int slot = 0; slot < SLOTS; slot++)
        player.sockets[slot] = (struct pollfd){.fd = -1, .events = POLLIN};
    player.sockets[FEEDBACK].fd = socket(AF_INET, SOCK_DGRAM, 0);
    join(&player, &settings.flow);
    fputs("Listening\n", stderr);

    for (mmt_time start = now(); !player.ended;) {
        mmt_time tenths = (now() - start) / (MMT_SECOND / 10);
        mmt_receiver_set_pose(receiver, &(mmt_pose){.azimuth = 6.0 * (double)tenths}, NULL);
        send_feedback(&player, receiver);

        mmt_time wait = (mmt_receiver_deadline(receiver) - now()) / MMT_MILLISECOND + 1;
        poll(player.sockets, SLOTS, wait < 0 ? 0 : wait > 100 ? 100 : (int)wait);
        for (int slot = 0; slot < SLOTS; slot++)
            if (player.sockets[slot].revents)
                read_socket(&player, slot, receiver);
    }
    mmt_receiver_free(receiver);
    return 0;
}
