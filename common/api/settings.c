#include "common/api/settings.h"

#include <string.h>

#include "common/error/error.h"
#include "common/net/address.h"

void settings_give(void *theirs, size_t their_size, const void *defaults, size_t our_size)
{
    if (!theirs || their_size < sizeof(size_t))
        return;
    size_t size = their_size < our_size ? their_size : our_size;
    memset(theirs, 0, their_size);
    memcpy(theirs, defaults, size);
    *(size_t *)theirs = size;
}

int settings_take(void *ours, size_t our_size, const void *theirs, mmt_error *error)
{
    size_t size = theirs ? *(const size_t *)theirs : 0;
    /* Nothing but a size is what `sizeof` a pointer leads to. */
    if (size <= sizeof size || size > our_size)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "the settings did not start from their defaults, given the struct's size");
    memcpy(ours, theirs, size);
    return MMT_OK;
}

static bool is_well_formed(const mmt_address *address)
{
    mmt_address ipv4 = {.version = 4};
    memcpy(ipv4.ip, address->ip, address_ip_size(&ipv4));
    return address->version ? address->version == 6 || address_same_ip(address, &ipv4)
                            : address_is_any(address);
}

const char *objection_to_addresses(const mmt_address *flow, const mmt_address *source,
                                   const mmt_address *feedback)
{
    if (!is_well_formed(flow) || !is_well_formed(source) || !is_well_formed(feedback))
        return "an address has version 4 and four bytes, or version 6";
    if (address_is_set(feedback) && (!feedback->port || address_is_multicast(feedback)))
        return "the feedback address needs a port, and cannot be a multicast group";
    return NULL;
}
