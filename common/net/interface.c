#include "common/net/interface.h"

#include <ifaddrs.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdio.h>
#include <unistd.h>

#include "common/error/error.h"
#include "common/net/socket.h"

/* Finds who has `wanted`, or with NULL the first address of this version on a loopback device. */
static int search_addresses(struct interface *interface, const mmt_address *wanted,
                            unsigned version, mmt_error *error)
{
    struct ifaddrs *list;
    if (getifaddrs(&list) != 0)
        return fail_errno(error, "cannot list the network interfaces");
    for (const struct ifaddrs *entry = list; entry; entry = entry->ifa_next) {
        if (!entry->ifa_addr)
            continue;
        mmt_address address = address_of_system(entry->ifa_addr);
        bool candidate = wanted ? address_same_ip(&address, wanted)
                                : address.version == version && (entry->ifa_flags & IFF_LOOPBACK);
        if (!candidate)
            continue;
        unsigned index = if_nametoindex(entry->ifa_name);
        unsigned required = wanted ? wanted->scope : interface->index;
        if (required && index != required)
            continue;
        interface->index = index;
        if (address.version == version)
            interface->address = address;
        break;
    }
    freeifaddrs(list);
    return MMT_OK;
}

static int fail_unknown(const char *name, mmt_error *error)
{
    char known[256] = "";
    struct if_nameindex *list = if_nameindex();
    for (const struct if_nameindex *entry = list; entry && entry->if_name; entry++) {
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "", entry->if_name);
    }
    if (list)
        if_freenameindex(list);
    return fail_with(error, MMT_ERR_ARGUMENT,
                     "no interface has the name or address '%.80s' (this machine has %s)", name,
                     known);
}

int interface_choose(struct interface *interface, const char *name, const mmt_address *peer,
                     mmt_error *error)
{
    *interface = (struct interface){.index = name ? if_nametoindex(name) : peer->scope,
                                    .address.version = peer->version};
    /* Left to itself, the kernel gives multicast on loopback the address of another device. */
    if (interface->index)
        return search_addresses(interface, NULL, peer->version, error);
    if (!name)
        return MMT_OK;

    mmt_address wanted;
    if (address_parse_ip(&wanted, name, NULL) < 0)
        return fail_unknown(name, error);
    int status = search_addresses(interface, &wanted, peer->version, error);
    return status < 0 || interface->index ? status : fail_unknown(name, error);
}

struct route_message {
    struct nlmsghdr header;
    struct rtmsg route;
    uint8_t attributes[1024];
};

static unsigned outgoing_interface(const uint8_t *attributes, size_t size)
{
    struct rtattr attribute;
    uint32_t index;
    for (size_t at = 0; at + sizeof attribute + sizeof index <= size;
         at += RTA_ALIGN(attribute.rta_len)) {
        memcpy(&attribute, attributes + at, sizeof attribute);
        memcpy(&index, attributes + at + sizeof attribute, sizeof index);
        if (attribute.rta_type == RTA_OIF)
            return index;
        if (attribute.rta_len < sizeof attribute)
            break;
    }
    return 0;
}

/* What `ip route get` does; see rtnetlink(7). */
unsigned interface_of_route(const mmt_address *destination)
{
    const size_t fixed_size = offsetof(struct route_message, attributes);
    size_t ip_size = address_ip_size(destination);
    struct rtattr attribute = {.rta_len = RTA_LENGTH(ip_size), .rta_type = RTA_DST};
    struct route_message message = {
        .header = {.nlmsg_len = fixed_size + attribute.rta_len,
                   .nlmsg_type = RTM_GETROUTE,
                   .nlmsg_flags = NLM_F_REQUEST},
        .route = {.rtm_family = address_family(destination), .rtm_dst_len = 8 * ip_size},
    };
    memcpy(message.attributes, &attribute, sizeof attribute);
    memcpy(message.attributes + sizeof attribute, destination->ip, ip_size);

    int kernel = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    if (kernel < 0)
        return 0;
    ssize_t size = send(kernel, &message, message.header.nlmsg_len, 0);
    if (size > 0)
        size = recv(kernel, &message, sizeof message, MSG_DONTWAIT);
    close(kernel);
    if (size < (ssize_t)fixed_size || message.header.nlmsg_type != RTM_NEWROUTE)
        return 0;
    return outgoing_interface(message.attributes, (size_t)size - fixed_size);
}
