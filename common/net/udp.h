/* Non-blocking UDP sockets that move many datagrams a system call. */
#ifndef COMMON_NET_UDP_H
#define COMMON_NET_UDP_H

#include "common/net/address.h"

struct udp_socket;

struct udp_options {
    const char *interface; /* a name or one of its addresses; NULL leaves it to the routes */
    int ttl;               /* of multicast that we send */
    int dscp;
    size_t buffer_size; /* the kernel buffer to ask for; 0 keeps the system's */
    bool no_offload;    /* do not try GSO or GRO */
};

struct udp_state {
    mmt_address local;  /* for a socket that sends, the source address that its packets bear */
    char interface[16]; /* the one in use; empty if none is fixed */
    size_t buffer_size; /* as the kernel granted it, in the terms of udp_options */
    size_t mtu;   /* of the route when sending began, else 0; larger IP packets are fragmented */
    bool offload; /* GSO or GRO is in use; GSO ends when the kernel or device refuses it */
    uint64_t kernel_drops; /* datagrams lost to a full receive buffer; a GRO run counts as one */
    uint64_t strangers;    /* datagrams for another group or interface, empty or cut short */
    uint64_t send_drops;   /* datagrams refused for a passing reason, such as a link that is down */
};

/* For sending to `destination` and others of its IP version. It can read unicast replies too. */
int udp_open_sending(struct udp_socket **socket, const mmt_address *destination,
                     const struct udp_options *options, mmt_error *error);

/* Binds, and joins if the destination is a group. It can send unicast replies too. */
int udp_open_listening(struct udp_socket **socket, const struct udp_location *location,
                       const struct udp_options *options, mmt_error *error);

/* Accepts NULL. */
void udp_close(struct udp_socket *socket);

int udp_descriptor(const struct udp_socket *socket);
struct udp_state udp_state(const struct udp_socket *socket);

/*
 * Sends every run to its destination. Waits briefly, within a bound, if the buffer is full. To
 * answer from the address that a wildcard listener was reached at, give that as the run's source.
 */
int udp_send(struct udp_socket *socket, const mmt_datagrams *runs, size_t count, mmt_error *error);

/* Room for one udp_receive. Any number of sockets can share one. */
struct udp_batch;

/* NULL when memory runs out. */
struct udp_batch *udp_batch_new(void);
void udp_batch_free(struct udp_batch *batch);

/*
 * Reads what is waiting with one system call and returns the number of runs, which last until the
 * batch is used again. *more tells whether the batch filled, so that more may be waiting.
 */
int udp_receive(struct udp_socket *socket, struct udp_batch *batch, const mmt_datagrams **runs,
                bool *more, mmt_error *error);

/* When the kernel took one of those runs, on the wall clock. */
mmt_time udp_arrival(const struct udp_batch *batch, int run);

#endif
