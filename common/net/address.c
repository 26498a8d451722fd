#include "common/net/address.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "common/bytes/bytes.h"
#include "common/error/error.h"

/* Room for two bracketed IPv6 addresses with zones, and a port. */
#define TEXT_CAPACITY 160

bool address_is_multicast(const mmt_address *address)
{
    return (address->version == 4 && address->ip[0] >> 4 == 0xE) ||
           (address->version == 6 && address->ip[0] == 0xFF);
}

bool address_is_any(const mmt_address *address)
{
    return load64(address->ip) == 0 && load64(address->ip + 8) == 0;
}

mmt_address address_after(const mmt_address *address, uint32_t step)
{
    mmt_address after = *address;
    uint64_t carry = step;
    for (size_t i = address_ip_size(address); i-- > 0; carry >>= 8) {
        carry += after.ip[i];
        after.ip[i] = (uint8_t)carry;
    }
    return after;
}

struct address_text address_format(const mmt_address *address)
{
    bool ipv6 = address->version == 6;
    char ip[INET6_ADDRSTRLEN] = "";
    inet_ntop(ipv6 ? AF_INET6 : AF_INET, address->ip, ip, sizeof ip);

    char zone[1 + IF_NAMESIZE] = "";
    if (ipv6 && address->scope) {
        zone[0] = '%';
        if (!if_indextoname(address->scope, zone + 1))
            snprintf(zone + 1, IF_NAMESIZE, "%u", (unsigned)address->scope);
    }

    struct address_text out;
    if (address->port)
        snprintf(out.text, sizeof out.text, ipv6 ? "[%s%s]:%u" : "%s%s:%u", ip, zone,
                 (unsigned)address->port);
    else
        snprintf(out.text, sizeof out.text, "%s%s", ip, zone);
    return out;
}

static bool is_number(const char *text)
{
    return *text && text[strspn(text, "0123456789")] == '\0';
}

static int copy_text(char copy[TEXT_CAPACITY], const char *text, mmt_error *error)
{
    if (snprintf(copy, TEXT_CAPACITY, "%s", text) >= TEXT_CAPACITY)
        return fail_with(error, MMT_ERR_ARGUMENT, "'%.40s...' is too long for an address", text);
    return MMT_OK;
}

/* Ends the text at `separator`, which may be NULL, and gives what followed it. */
static char *cut_at(char *separator)
{
    if (!separator)
        return NULL;
    *separator = '\0';
    return separator + 1;
}

static int parse_zone(mmt_address *address, const char *zone, mmt_error *error)
{
    address->scope = if_nametoindex(zone);
    if (!address->scope && strncmp(zone, "25", 2) == 0) /* RFC 6874 writes the % as %25 */
        address->scope = if_nametoindex(zone + 2);
    if (!address->scope && is_number(zone) && strlen(zone) < 10)
        address->scope = (uint32_t)strtoul(zone, NULL, 10);
    if (!address->scope)
        return fail_with(error, MMT_ERR_ARGUMENT, "the IPv6 zone '%s' is not an interface", zone);
    return MMT_OK;
}

int address_parse_ip(mmt_address *address, const char *text, mmt_error *error)
{
    char copy[TEXT_CAPACITY];
    int status = copy_text(copy, text, error);
    if (status < 0)
        return status;

    char *ip = copy;
    size_t length = strlen(ip);
    bool bracketed = ip[0] == '[' && ip[length - 1] == ']';
    if (bracketed) {
        ip[length - 1] = '\0';
        ip++;
    }
    if (!bracketed && !strchr(ip, ':')) {
        *address = (mmt_address){.version = 4};
        if (inet_pton(AF_INET, strcasecmp(ip, "localhost") ? ip : "127.0.0.1", address->ip) == 1)
            return MMT_OK;
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "'%s' is not an IP address such as 239.1.1.1 (names are not looked up)",
                         text);
    }

    const char *zone = cut_at(strchr(ip, '%'));
    *address = (mmt_address){.version = 6};
    if (inet_pton(AF_INET6, ip, address->ip) != 1)
        return fail_with(error, MMT_ERR_ARGUMENT, "'%s' is not an IP%s address", text,
                         bracketed ? "v6" : "");
    return zone ? parse_zone(address, zone, error) : MMT_OK;
}

/* `absent` stands in for an empty address; NULL refuses one. */
static int parse_with_port(mmt_address *address, const char *text, const char *absent,
                           mmt_error *error)
{
    char host[TEXT_CAPACITY];
    int status = copy_text(host, text, error);
    if (status < 0)
        return status;

    char *after_ip = host[0] == '[' ? strchr(host, ']') : host;
    if (!after_ip)
        return fail_with(error, MMT_ERR_ARGUMENT, "'%s' lacks its closing bracket", text);
    const char *port = cut_at(strchr(after_ip, ':'));
    if (port && after_ip == host && strchr(port, ':'))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "'%s': an IPv6 address goes in brackets, as in [ff15::1]:5000", text);
    if (!port || !*port)
        return fail_with(error, MMT_ERR_ARGUMENT, "'%s' has no port: write ADDRESS:PORT", text);
    if (!is_number(port))
        return fail_with(error, MMT_ERR_ARGUMENT, "the port '%s' is not a number", port);
    unsigned long number = strtoul(port, NULL, 10);
    if (number < 1 || number > UINT16_MAX)
        return fail_with(error, MMT_ERR_ARGUMENT, "the port %s is out of range (1 to 65535)", port);

    const char *ip = *host ? host : absent;
    if (!ip)
        return fail_with(error, MMT_ERR_ARGUMENT, "'%s' has no address: write ADDRESS:PORT", text);
    status = address_parse_ip(address, ip, error);
    if (status < 0)
        return status;
    address->port = (uint16_t)number;
    return MMT_OK;
}

int mmt_address_parse(mmt_address *address, const char *text, mmt_error *error)
{
    if (!address || !text)
        return fail_with(error, MMT_ERR_ARGUMENT, "no address was given");
    return parse_with_port(address, text, NULL, error);
}

static int parse_source(struct udp_location *location, const char *text, mmt_error *error)
{
    mmt_address *source = &location->source;
    int status = address_parse_ip(source, text, error);
    if (status < 0)
        return fail_within(error, status, "the source");
    if (address_is_multicast(source))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "the source %s is a multicast group: write udp://SOURCE@GROUP:PORT", text);
    if (!address_is_multicast(&location->destination))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "a source can be named only for a multicast group, and %s is unicast",
                         address_format(&location->destination).text);
    if (source->version != location->destination.version)
        return fail_with(error, MMT_ERR_ARGUMENT, "the source is IPv%u but the group is IPv%u",
                         (unsigned)source->version, (unsigned)location->destination.version);
    if (address_is_any(source))
        *source = (mmt_address){0};
    return MMT_OK;
}

int udp_location_parse(struct udp_location *location, const char *url, mmt_error *error)
{
    static const char scheme[] = "udp://";
    *location = (struct udp_location){0};
    if (strncasecmp(url, scheme, strlen(scheme)) != 0)
        return fail_with(error, MMT_ERR_ARGUMENT, "'%.200s' has %s scheme: write udp://GROUP:PORT",
                         url, strstr(url, "://") ? "an unknown" : "no");
    const char *query = strchr(url, '?');
    if (query)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "a udp:// URL takes no query ('%.200s'): use options such as --ttl, "
                         "--mtu and --interface, and udp://SOURCE@GROUP:PORT for a source",
                         query);

    char text[TEXT_CAPACITY];
    int status = copy_text(text, url + strlen(scheme), error);
    if (status < 0)
        return status;
    const char *path = cut_at(strchr(text, '/'));
    if (path && *path)
        return fail_with(error, MMT_ERR_ARGUMENT, "a udp:// URL takes no path ('/%s')", path);
    const char *group = cut_at(strchr(text, '@'));
    status = parse_with_port(&location->destination, group ? group : text, "0.0.0.0", error);
    if (status < 0)
        return status;
    return group && *text ? parse_source(location, text, error) : MMT_OK;
}
