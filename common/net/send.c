/* udp_send: many runs a system call, each as one GSO message where the kernel allows. */
#include <errno.h>
#include <netinet/udp.h>
#include <poll.h>
#include <stdalign.h>

#include "common/error/error.h"
#include "common/net/socket.h"

#define MESSAGES_A_CALL 64
#define GSO_SEGMENTS    64    /* UDP_MAX_SEGMENTS, in the kernels where it is least */
#define GSO_BYTES       65487 /* what leaves an IPv6 packet, headers and all, within 16 bits */

/* One udp_send waits for a full buffer this many times, and then drops what is left. */
#define WAITS             20
#define WAIT_MILLISECONDS 5

/* The next datagram to go. */
struct position {
    const mmt_datagrams *run;
    size_t offset;
};

struct message {
    struct position start, end;
    size_t datagrams;
    struct iovec payload;
    union system_address to;
    alignas(struct cmsghdr)
        uint8_t control[CMSG_SPACE(sizeof(uint16_t)) + CMSG_SPACE(sizeof(struct in6_pktinfo))];
};

static void add_control(struct msghdr *header, int level, int type, const void *data, size_t size)
{
    uint8_t *at = (uint8_t *)header->msg_control + header->msg_controllen;
    struct cmsghdr control = {.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    memset(at, 0, CMSG_SPACE(size));
    memcpy(at, &control, sizeof control);
    memcpy(at + CMSG_LEN(0), data, size);
    header->msg_controllen += CMSG_SPACE(size);
}

/* On a host with several addresses, a peer knows us only by the one that it wrote to. */
static void add_source(const struct udp_socket *udp, struct msghdr *header,
                       const mmt_address *source)
{
    const mmt_address *local = &udp->state.local;
    if (!udp->listening || !address_is_any(local) || source->version != local->version ||
        source->port != local->port)
        return;
    if (source->version == 6) {
        struct in6_pktinfo info = {0};
        memcpy(&info.ipi6_addr, source->ip, sizeof info.ipi6_addr);
        add_control(header, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof info);
    } else {
        struct in_pktinfo info = {0};
        memcpy(&info.ipi_spec_dst, source->ip, sizeof info.ipi_spec_dst);
        add_control(header, IPPROTO_IP, IP_PKTINFO, &info, sizeof info);
    }
}

/* Takes one datagram from `start`, or with `gso` as many as one message may hold. */
static void compose(const struct udp_socket *udp, struct message *message, struct msghdr *header,
                    struct position start, bool gso)
{
    const mmt_datagrams *run = start.run;
    size_t left = run->size - start.offset;
    size_t segment = run->segment_size && run->segment_size < left ? run->segment_size : left;
    size_t most = gso && segment && segment <= GSO_BYTES ? GSO_BYTES / segment : 1;
    size_t size = segment * (most < GSO_SEGMENTS ? most : GSO_SEGMENTS);
    if (size > left)
        size = left;

    message->start = start;
    message->end =
        size < left ? (struct position){run, start.offset + size} : (struct position){run + 1, 0};
    message->datagrams = size > segment ? (size + segment - 1) / segment : 1;
    message->payload = (struct iovec){size ? (void *)(run->data + start.offset) : NULL, size};
    *header = (struct msghdr){.msg_name = &message->to,
                              .msg_namelen = address_to_system(&run->destination, &message->to),
                              .msg_iov = &message->payload,
                              .msg_iovlen = 1,
                              .msg_control = message->control};
    if (message->datagrams > 1)
        add_control(header, IPPROTO_UDP, UDP_SEGMENT, &(uint16_t){segment}, sizeof(uint16_t));
    add_source(udp, header, &run->source);
}

/* A device without checksum offload, IPsec, or datagrams above the MTU, which need fragmenting. */
static bool may_be_gso_refusal(int cause)
{
    return cause == EIO || cause == EINVAL || cause == EMSGSIZE || cause == EOPNOTSUPP;
}

/* Trouble with the link, the routes, a firewall or one peer, none of which ends a broadcast. */
static bool is_passing(int cause)
{
    switch (cause) {
    case EAGAIN:
    case ENOBUFS:
    case ENOMEM:
    case ENETDOWN:
    case ENETUNREACH:
    case ENODEV:
    case ENXIO:
    case EADDRNOTAVAIL:
    case EHOSTDOWN:
    case EHOSTUNREACH:
    case ECONNREFUSED:
    case EPERM:
    case EACCES:
    case EINVAL:
        return true;
    default:
        return false;
    }
}

static int check_runs(const struct udp_socket *udp, const mmt_datagrams *runs, size_t count,
                      mmt_error *error)
{
    unsigned version = udp->state.local.version;
    for (const mmt_datagrams *run = runs; run < runs + count; run++)
        if (run->destination.version != version)
            return fail_with(error, MMT_ERR_ARGUMENT, "an IPv%u socket cannot send to %s", version,
                             address_format(&run->destination).text);
    return MMT_OK;
}

static int fail_send(const struct message *message, int cause, mmt_error *error)
{
    struct address_text to = address_format(&message->start.run->destination);
    errno = cause;
    return fail_errno(error, "cannot send %zu bytes to %s", message->payload.iov_len, to.text);
}

int udp_send(struct udp_socket *socket, const mmt_datagrams *runs, size_t count, mmt_error *error)
{
    if (count == 0)
        return MMT_OK;
    int status = check_runs(socket, runs, count, error);
    if (status < 0)
        return status;

    struct message messages[MESSAGES_A_CALL];
    struct mmsghdr headers[MESSAGES_A_CALL];
    bool gso = socket->gso;
    int waits = 0;
    for (struct position next = {runs, 0}; next.run < runs + count;) {
        unsigned ready = 0;
        struct position at = next;
        do {
            compose(socket, &messages[ready], &headers[ready].msg_hdr, at, gso);
            at = messages[ready++].end;
        } while (ready < MESSAGES_A_CALL && at.run < runs + count);

        /* A message goes whole or not at all, and the call fails only if the first one does. */
        int sent = sendmmsg(socket->descriptor, headers, ready, 0);
        int cause = errno;
        if (sent > 0) {
            next = messages[sent - 1].end;
            socket->gso = gso; /* GSO is to blame only once the same datagrams went without it */
        } else if (cause == EINTR) {
            continue;
        } else if (cause == EAGAIN && waits < WAITS) {
            struct pollfd writable = {.fd = socket->descriptor, .events = POLLOUT};
            waits += poll(&writable, 1, WAIT_MILLISECONDS) <= 0 || writable.revents != POLLOUT;
        } else if (messages[0].datagrams > 1 && may_be_gso_refusal(cause)) {
            gso = false;
        } else if (is_passing(cause)) {
            socket->state.send_drops += messages[0].datagrams;
            next = messages[0].end;
            gso = socket->gso;
        } else {
            return fail_send(&messages[0], cause, error);
        }
    }
    return MMT_OK;
}
