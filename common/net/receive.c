/* udp_receive: many messages a system call, each a datagram or a GRO run of them. */
#include <errno.h>
#include <netinet/udp.h>
#include <stdalign.h>
#include <stdlib.h>
#include <time.h>

#include "common/error/error.h"
#include "common/net/socket.h"

/*
 * Every slot can hold the largest message, but only the pages written to become resident. The odd
 * size keeps the slots from all starting in the same cache set.
 */
#define SLOT_SIZE   (65536 + 2048 + 64)
#define MOST_SLOTS  64
#define LEAST_SLOTS 8

/* A read asks for about this much, so that it is still in the cache when it is parsed. */
#define BYTES_A_READ (512 * 1024)

struct envelope {
    union system_address from;
    struct iovec payload;
    alignas(struct cmsghdr)
        uint8_t control[CMSG_SPACE(sizeof(int)) + CMSG_SPACE(sizeof(struct in6_pktinfo)) +
                        CMSG_SPACE(sizeof(struct timespec))];
};

struct udp_batch {
    struct mmsghdr headers[MOST_SLOTS];
    struct envelope envelopes[MOST_SLOTS];
    mmt_datagrams runs[MOST_SLOTS];
    mmt_time arrivals[MOST_SLOTS];
    uint8_t slots[MOST_SLOTS][SLOT_SIZE];
};

static void prepare_slot(struct udp_batch *batch, int slot)
{
    struct envelope *envelope = &batch->envelopes[slot];
    envelope->payload = (struct iovec){batch->slots[slot], SLOT_SIZE};
    batch->headers[slot].msg_hdr = (struct msghdr){.msg_name = &envelope->from,
                                                   .msg_namelen = sizeof envelope->from,
                                                   .msg_iov = &envelope->payload,
                                                   .msg_iovlen = 1,
                                                   .msg_control = envelope->control,
                                                   .msg_controllen = sizeof envelope->control};
}

struct udp_batch *udp_batch_new(void)
{
    struct udp_batch *batch = malloc(sizeof *batch);
    for (int slot = 0; batch && slot < MOST_SLOTS; slot++)
        prepare_slot(batch, slot);
    return batch;
}

void udp_batch_free(struct udp_batch *batch)
{
    free(batch);
}

/* Fills in the real destination, the segment size and the time. Gives the interface. */
static unsigned read_control(struct msghdr *header, mmt_datagrams *run, mmt_time *arrival)
{
    unsigned interface = 0;
    for (struct cmsghdr *control = CMSG_FIRSTHDR(header); control;
         control = CMSG_NXTHDR(header, control)) {
        if (control->cmsg_level == IPPROTO_UDP && control->cmsg_type == UDP_GRO) {
            int size;
            memcpy(&size, CMSG_DATA(control), sizeof size);
            if (size > 0)
                run->segment_size = (size_t)size;
        } else if (control->cmsg_level == SOL_SOCKET && control->cmsg_type == SCM_TIMESTAMPNS) {
            struct timespec time;
            memcpy(&time, CMSG_DATA(control), sizeof time);
            *arrival = (mmt_time)time.tv_sec * MMT_SECOND + time.tv_nsec;
        } else if (control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_PKTINFO) {
            struct in_pktinfo info;
            memcpy(&info, CMSG_DATA(control), sizeof info);
            memcpy(run->destination.ip, &info.ipi_addr, sizeof info.ipi_addr);
            interface = (unsigned)info.ipi_ifindex;
        } else if (control->cmsg_level == IPPROTO_IPV6 && control->cmsg_type == IPV6_PKTINFO) {
            struct in6_pktinfo info;
            memcpy(&info, CMSG_DATA(control), sizeof info);
            memcpy(run->destination.ip, &info.ipi6_addr, sizeof info.ipi6_addr);
            interface = info.ipi6_ifindex;
        }
    }
    return interface;
}

static bool is_for_us(const struct udp_socket *udp, const mmt_address *to, unsigned interface)
{
    if (udp->arrival_interface && interface != udp->arrival_interface)
        return false;
    const mmt_address *local = &udp->state.local;
    return address_is_multicast(local) ? address_same_ip(to, local) : !address_is_multicast(to);
}

/* False, and counted, if the message is not to be handed on. */
static bool open_message(struct udp_socket *udp, struct mmsghdr *message, mmt_datagrams *run,
                         mmt_time *arrival)
{
    struct msghdr *header = &message->msg_hdr;
    *run = (mmt_datagrams){.source = address_of_system(header->msg_name),
                           .destination = udp->state.local,
                           .data = header->msg_iov->iov_base,
                           .size = message->msg_len,
                           .segment_size = message->msg_len};
    unsigned interface = read_control(header, run, arrival);
    bool whole = run->size > 0 && !(header->msg_flags & (MSG_TRUNC | MSG_CTRUNC));
    if (whole && is_for_us(udp, &run->destination, interface))
        return true;
    udp->state.strangers += run->size ? (run->size - 1) / run->segment_size + 1 : 1;
    return false;
}

int udp_receive(struct udp_socket *socket, struct udp_batch *batch, const mmt_datagrams **runs,
                bool *more, mmt_error *error)
{
    *runs = batch->runs;
    *more = false;
    unsigned slots = socket->receive_slots > LEAST_SLOTS ? socket->receive_slots : LEAST_SLOTS;
    int count = recvmmsg(socket->descriptor, batch->headers, slots, 0, NULL);
    if (count < 0)
        return errno == EAGAIN || errno == EINTR ? 0 : fail_errno(error, "cannot receive");

    int kept = 0;
    unsigned largest = BYTES_A_READ / MOST_SLOTS;
    for (int slot = 0; slot < count; slot++) {
        struct mmsghdr *message = &batch->headers[slot];
        if (message->msg_len > largest)
            largest = message->msg_len;
        kept += open_message(socket, message, &batch->runs[kept], &batch->arrivals[kept]);
        prepare_slot(batch, slot);
    }
    socket->receive_slots = BYTES_A_READ / largest;
    *more = (unsigned)count == slots;
    return kept;
}

mmt_time udp_arrival(const struct udp_batch *batch, int run)
{
    return batch->arrivals[run];
}
