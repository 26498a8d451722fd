/* Opening, describing and closing the sockets of udp.h. */
#include "common/net/socket.h"

#include <errno.h>
#include <limits.h>
#include <linux/sock_diag.h>
#include <net/if.h>
#include <netinet/udp.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/error/error.h"
#include "common/net/interface.h"

#define CHOOSE_ONE "choose an interface with --interface"

static bool set_option(int descriptor, int level, int name, int value)
{
    return setsockopt(descriptor, level, name, &value, sizeof value) == 0;
}

/* 0 if the system does not say. */
static int get_option(int descriptor, int level, int name)
{
    int value = 0;
    getsockopt(descriptor, level, name, &value, &(socklen_t){sizeof value});
    return value;
}

static int open_descriptor(const mmt_address *address)
{
    return socket(address_family(address), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

static bool bind_to(int descriptor, const mmt_address *address)
{
    union system_address system;
    socklen_t size = address_to_system(address, &system);
    return bind(descriptor, &system.any, size) == 0;
}

static mmt_address local_address(int descriptor)
{
    union system_address system = {.v6 = {0}};
    getsockname(descriptor, &system.any, &(socklen_t){sizeof system});
    return address_of_system(&system.any);
}

/* Passes the system's cap if we are allowed to. Gives the size granted. */
static size_t size_buffer(int descriptor, int name, int forcing_name, size_t wanted)
{
    int size = wanted < INT_MAX / 2 ? (int)wanted : INT_MAX / 2;
    if (size && !set_option(descriptor, SOL_SOCKET, forcing_name, size))
        set_option(descriptor, SOL_SOCKET, name, size);
    /* The kernel doubles what it grants, to allow for its own records. */
    return (size_t)get_option(descriptor, SOL_SOCKET, name) / 2;
}

static bool set_ip_options(int descriptor, unsigned version, const struct udp_options *options)
{
    if (version == 4)
        return set_option(descriptor, IPPROTO_IP, IP_MULTICAST_ALL, 0) &&
               set_option(descriptor, IPPROTO_IP, IP_PKTINFO, 1) &&
               set_option(descriptor, IPPROTO_IP, IP_MULTICAST_LOOP, 1) &&
               set_option(descriptor, IPPROTO_IP, IP_MULTICAST_TTL, options->ttl) &&
               set_option(descriptor, IPPROTO_IP, IP_TOS, options->dscp << 2);
    /* Absent before Linux 4.20, where the check of each destination does its work. */
    set_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_ALL, 0);
    return set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 1) &&
           set_option(descriptor, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
           set_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 1) &&
           set_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, options->ttl) &&
           set_option(descriptor, IPPROTO_IPV6, IPV6_TCLASS, options->dscp << 2);
}

/* What both kinds of socket begin with. The caller closes `*opened` even on failure. */
static int create(struct udp_socket **opened, struct interface *interface,
                  const mmt_address *address, const struct udp_options *options, mmt_error *error)
{
    *opened = NULL;
    if (!address_is_set(address))
        return fail_with(error, MMT_ERR_ARGUMENT, "no address was given");
    if (options->ttl < 0 || options->ttl > 255)
        return fail_with(error, MMT_ERR_ARGUMENT, "TTL %d is not from 0 to 255", options->ttl);
    if (options->dscp < 0 || options->dscp > 63)
        return fail_with(error, MMT_ERR_ARGUMENT, "DSCP %d is not from 0 to 63", options->dscp);
    int status = interface_choose(interface, options->interface, address, error);
    if (status < 0)
        return status;

    struct udp_socket *udp = *opened = calloc(1, sizeof *udp);
    if (!udp)
        return fail_memory(error);
    udp->descriptor = open_descriptor(address);
    if (udp->descriptor < 0 || !set_ip_options(udp->descriptor, address->version, options) ||
        !set_option(udp->descriptor, SOL_SOCKET, SO_TIMESTAMPNS, 1))
        return fail_errno(error, "cannot open an IPv%u socket", (unsigned)address->version);
    if (!options->no_offload) {
        /* A kernel without GSO would ignore the request on each message, so ask it now. */
        udp->gso = set_option(udp->descriptor, IPPROTO_UDP, UDP_SEGMENT, 0);
        udp->gro = set_option(udp->descriptor, IPPROTO_UDP, UDP_GRO, 1);
    }
    return MMT_OK;
}

static int keep_if_open(struct udp_socket **socket, int status)
{
    if (status < 0) {
        udp_close(*socket);
        *socket = NULL;
    }
    return status;
}

static void name_interface(struct udp_state *state, unsigned index)
{
    _Static_assert(sizeof state->interface >= IF_NAMESIZE, "room for any name");
    if (!index || !if_indextoname(index, state->interface))
        state->interface[0] = '\0';
}

/* Binds to a free port, so that what goes to `destination` and its like leaves by `interface`. */
static bool aim(int descriptor, const mmt_address *destination, const struct interface *interface)
{
    if (!bind_to(descriptor, &interface->address))
        return false;
    if (!interface->index)
        return true;
    bool ipv6 = destination->version == 6;
    if (!address_is_multicast(destination))
        return set_option(descriptor, ipv6 ? IPPROTO_IPV6 : IPPROTO_IP,
                          ipv6 ? IPV6_UNICAST_IF : IP_UNICAST_IF, (int)htonl(interface->index));
    if (ipv6)
        return set_option(descriptor, IPPROTO_IPV6, IPV6_MULTICAST_IF, (int)interface->index);
    struct ip_mreqn request = {.imr_ifindex = (int)interface->index};
    return setsockopt(descriptor, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof request) == 0;
}

/*
 * Connecting sends nothing, but tells the source address and the MTU. A second socket does it,
 * because a connected one hears of ICMP errors and from one peer only. Gives 0 or an errno.
 */
static int probe_route(struct udp_state *state, const mmt_address *destination,
                       const struct interface *interface)
{
    int probe = open_descriptor(destination);
    if (probe < 0)
        return errno;
    mmt_address peer = *destination;
    if (!peer.scope)
        peer.scope = interface->index;
    union system_address system;
    socklen_t size = address_to_system(&peer, &system);
    int cause = aim(probe, &peer, interface) && connect(probe, &system.any, size) == 0 ? 0 : errno;
    state->local = local_address(probe);
    state->mtu = (size_t)(peer.version == 6 ? get_option(probe, IPPROTO_IPV6, IPV6_MTU)
                                            : get_option(probe, IPPROTO_IP, IP_MTU));
    close(probe);
    return cause;
}

static int fail_route(const struct udp_state *state, const mmt_address *destination, bool named,
                      int cause, mmt_error *error)
{
    struct address_text to = address_format(destination);
    bool no_route = cause == ENETUNREACH || cause == EHOSTUNREACH || cause == ENODEV;
    if (!named && (no_route || cause == EINVAL)) /* EINVAL: link-local, with no zone */
        return fail_with(error, MMT_ERR_IO, "no route to %s: " CHOOSE_ONE, to.text);
    if (no_route)
        return fail_with(error, MMT_ERR_IO,
                         "no route to %s by %s: bring it up, add a route or give another "
                         "--interface",
                         to.text, state->interface);
    errno = cause;
    return fail_errno(error, "cannot send to %s%s%s", to.text, named ? " by " : "",
                      named ? state->interface : "");
}

static int start_sending(struct udp_socket *udp, const mmt_address *destination,
                         const struct interface *interface, size_t buffer_size, mmt_error *error)
{
    if (address_is_any(destination))
        return fail_with(error, MMT_ERR_ARGUMENT, "cannot send to %s: name a group or a host",
                         address_format(destination).text);
    struct udp_state *state = &udp->state;
    name_interface(state, interface->index ? interface->index : interface_of_route(destination));
    int cause = probe_route(state, destination, interface);
    if (!cause && !aim(udp->descriptor, destination, interface))
        cause = errno;
    if (cause)
        return fail_route(state, destination, interface->index != 0, cause, error);
    state->local.port = local_address(udp->descriptor).port;
    state->buffer_size = size_buffer(udp->descriptor, SO_SNDBUF, SO_SNDBUFFORCE, buffer_size);
    size_buffer(udp->descriptor, SO_RCVBUF, SO_RCVBUFFORCE, buffer_size);
    return MMT_OK;
}

int udp_open_sending(struct udp_socket **socket, const mmt_address *destination,
                     const struct udp_options *options, mmt_error *error)
{
    struct interface interface;
    int status = create(socket, &interface, destination, options, error);
    if (status == MMT_OK)
        status = start_sending(*socket, destination, &interface, options->buffer_size, error);
    return keep_if_open(socket, status);
}

/* The requests of RFC 3678, which serve both IP versions. */
static int join(struct udp_socket *udp, const struct udp_location *location, mmt_error *error)
{
    union system_address group, source;
    socklen_t group_size = address_to_system(&location->destination, &group);
    int level = location->destination.version == 6 ? IPPROTO_IPV6 : IPPROTO_IP;
    int result;
    if (address_is_set(&location->source)) {
        struct group_source_req request = {.gsr_interface = udp->arrival_interface};
        socklen_t source_size = address_to_system(&location->source, &source);
        memcpy(&request.gsr_group, &group, group_size);
        memcpy(&request.gsr_source, &source, source_size);
        result =
            setsockopt(udp->descriptor, level, MCAST_JOIN_SOURCE_GROUP, &request, sizeof request);
    } else {
        struct group_req request = {.gr_interface = udp->arrival_interface};
        memcpy(&request.gr_group, &group, group_size);
        result = setsockopt(udp->descriptor, level, MCAST_JOIN_GROUP, &request, sizeof request);
    }
    if (result == 0)
        return MMT_OK;

    int cause = errno;
    struct address_text text = address_format(&location->destination);
    if (cause == ENODEV && !udp->arrival_interface)
        return fail_with(error, MMT_ERR_IO, "no route to the group %s: " CHOOSE_ONE, text.text);
    errno = cause;
    return fail_errno(error, "cannot join %s", text.text);
}

static int fail_bind(const mmt_address *address, mmt_error *error)
{
    int cause = errno;
    struct address_text text = address_format(address);
    const char *reason = NULL;
    if (cause == EADDRINUSE)
        reason = "the port is in use";
    else if (cause == EADDRNOTAVAIL)
        reason = "that is neither a multicast group nor an address of this machine";
    else if (cause == EINVAL && address->version == 6 && !address->scope)
        reason = "the address is link-local, so " CHOOSE_ONE;
    if (reason)
        return fail_with(error, MMT_ERR_IO, "cannot listen on %s: %s", text.text, reason);
    errno = cause;
    return fail_errno(error, "cannot listen on %s", text.text);
}

static int start_listening(struct udp_socket *udp, const struct udp_location *location,
                           unsigned interface, size_t buffer_size, mmt_error *error)
{
    udp->listening = true;
    udp->arrival_interface = interface;
    udp->state.buffer_size = size_buffer(udp->descriptor, SO_RCVBUF, SO_RCVBUFFORCE, buffer_size);

    mmt_address address = location->destination;
    if (address.version == 6 && !address.scope)
        address.scope = interface;
    bool multicast = address_is_multicast(&address);
    if (!multicast)
        size_buffer(udp->descriptor, SO_SNDBUF, SO_SNDBUFFORCE, buffer_size);
    /* Receivers share a group, but two on one unicast port would split its datagrams. */
    if (!set_option(udp->descriptor, SOL_SOCKET, SO_REUSEADDR, multicast) ||
        !bind_to(udp->descriptor, &address))
        return fail_bind(&address, error);
    udp->state.local = local_address(udp->descriptor);
    name_interface(&udp->state, multicast && !interface ? interface_of_route(&address) : interface);
    return multicast ? join(udp, location, error) : MMT_OK;
}

int udp_open_listening(struct udp_socket **socket, const struct udp_location *location,
                       const struct udp_options *options, mmt_error *error)
{
    struct interface interface;
    int status = create(socket, &interface, &location->destination, options, error);
    if (status == MMT_OK)
        status = start_listening(*socket, location, interface.index, options->buffer_size, error);
    return keep_if_open(socket, status);
}

void udp_close(struct udp_socket *socket)
{
    if (socket && socket->descriptor >= 0)
        close(socket->descriptor);
    free(socket);
}

int udp_descriptor(const struct udp_socket *socket)
{
    return socket->descriptor;
}

struct udp_state udp_state(const struct udp_socket *socket)
{
    struct udp_state state = socket->state;
    state.offload = socket->listening ? socket->gro : socket->gso;
    /* Unlike SO_RXQ_OVFL, this costs nothing a packet and sees drops after the last one read. */
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    getsockopt(socket->descriptor, SOL_SOCKET, SO_MEMINFO, memory, &(socklen_t){sizeof memory});
    state.kernel_drops = memory[SK_MEMINFO_DROPS];
    return state;
}
