/* What the files behind udp.h share: the socket itself, and the system's form of an address. */
#ifndef COMMON_NET_SOCKET_H
#define COMMON_NET_SOCKET_H

#include <netinet/in.h>
#include <sys/socket.h>

#include "common/net/udp.h"

struct udp_socket {
    int descriptor;
    bool listening;
    bool gso, gro;
    unsigned arrival_interface; /* datagrams from any other are strangers; 0 takes all */
    unsigned receive_slots;     /* how many messages the next read asks for; 0 before the first */
    struct udp_state state;
};

union system_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static inline int address_family(const mmt_address *address)
{
    return address->version == 6 ? AF_INET6 : AF_INET;
}

/* Gives the size that the system expects with it. */
static inline socklen_t address_to_system(const mmt_address *address, union system_address *system)
{
    if (address->version == 6) {
        system->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6,
                                           .sin6_port = htons(address->port),
                                           .sin6_scope_id = address->scope};
        memcpy(&system->v6.sin6_addr, address->ip, sizeof system->v6.sin6_addr);
        return sizeof system->v6;
    }
    system->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(address->port)};
    memcpy(&system->v4.sin_addr, address->ip, sizeof system->v4.sin_addr);
    return sizeof system->v4;
}

/* None for a family other than IP. */
static inline mmt_address address_of_system(const struct sockaddr *system)
{
    mmt_address address = {0};
    if (system->sa_family == AF_INET6) {
        struct sockaddr_in6 v6;
        memcpy(&v6, system, sizeof v6);
        address = (mmt_address){.version = 6, .port = ntohs(v6.sin6_port)};
        address.scope = v6.sin6_scope_id;
        memcpy(address.ip, &v6.sin6_addr, sizeof v6.sin6_addr);
    } else if (system->sa_family == AF_INET) {
        struct sockaddr_in v4;
        memcpy(&v4, system, sizeof v4);
        address = (mmt_address){.version = 4, .port = ntohs(v4.sin_port)};
        memcpy(address.ip, &v4.sin_addr, sizeof v4.sin_addr);
    }
    return address;
}

#endif
