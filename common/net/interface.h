/* Network interfaces: the one that a user names, and the one that the routes choose. */
#ifndef COMMON_NET_INTERFACE_H
#define COMMON_NET_INTERFACE_H

#include "common/net/address.h"

struct interface {
    unsigned index;      /* 0 if none is fixed */
    mmt_address address; /* to send from; all zeros leaves the choice to the kernel */
};

/*
 * The interface for traffic to or from `peer`: the one that `name` stands for (a name or one of
 * its addresses), or with NULL the peer's IPv6 zone, if it has one.
 */
int interface_choose(struct interface *interface, const char *name, const mmt_address *peer,
                     mmt_error *error);

/* The index of the interface that the routes give for `destination`; 0 if there is none. */
unsigned interface_of_route(const mmt_address *destination);

#endif
