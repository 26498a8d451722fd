#include "tools/cli/values.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/time/time.h"
#include "mmtcast/immersive.h"

struct unit {
    const char *name; /* NULL ends a list */
    double factor;
};

const char *scan_number(const char *text, double *number)
{
    char digits[64];
    text += strspn(text, " ");
    size_t size = strspn(text, "+-0123456789.");
    if (size >= sizeof digits)
        return NULL;
    memcpy(digits, text, size);
    digits[size] = 0;
    char *end;
    *number = strtod(digits, &end);
    if (end == digits)
        return NULL;
    text += end - digits;
    return text + strspn(text, " ");
}

static bool scan_quantity(const char *text, const struct unit *units, double *quantity)
{
    const char *suffix = scan_number(text, quantity);
    for (; suffix && units->name; units++) {
        if (strcasecmp(suffix, units->name) == 0) {
            *quantity *= units->factor;
            return *quantity >= 0;
        }
    }
    return false;
}

int parse_switch(const char *text, void *value, mmt_error *error)
{
    (void)text, (void)error;
    *(bool *)value = true;
    return MMT_OK;
}

int parse_text(const char *text, void *value, mmt_error *error)
{
    *(const char **)value = text;
    return *text ? MMT_OK : fail_with(error, MMT_ERR_ARGUMENT, "it is empty");
}

int parse_duration(const char *text, void *value, mmt_error *error)
{
    static const struct unit units[] = {{"us", 1e-6}, {"ms", 1e-3}, {"s", 1},     {"m", 60},
                                        {"min", 60},  {"h", 3600},  {"d", 86400}, {0}};
    double seconds = 0;
    if (strcmp(text, "0") != 0 && !scan_quantity(text, units, &seconds))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected a time with its unit, such as 200ms, 10s, 5m or 1h");
    *(mmt_time *)value = time_of_seconds(seconds);
    return MMT_OK;
}

int parse_positive_duration(const char *text, void *value, mmt_error *error)
{
    int status = parse_duration(text, value, error);
    if (status >= 0 && *(mmt_time *)value == 0)
        return fail_with(error, MMT_ERR_ARGUMENT, "expected a time above zero");
    return status;
}

int parse_bit_rate(const char *text, void *value, mmt_error *error)
{
    static const struct unit units[] = {
        {"", 1},         {"k", 1e3},      {"M", 1e6},      {"G", 1e9},
        {"kbit/s", 1e3}, {"Mbit/s", 1e6}, {"Gbit/s", 1e9}, {0}};
    double rate;
    if (!scan_quantity(text, units, &rate) || rate < 1e4 || rate > 1e12)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected bits a second from 10k to 1000G, such as 100M");
    *(uint64_t *)value = (uint64_t)rate;
    return MMT_OK;
}

int parse_size(const char *text, void *value, mmt_error *error)
{
    static const struct unit units[] = {
        {"", 1},         {"k", 0x1p10},   {"M", 0x1p20},   {"G", 0x1p30},
        {"KiB", 0x1p10}, {"MiB", 0x1p20}, {"GiB", 0x1p30}, {0}};
    double size;
    if (!scan_quantity(text, units, &size) || size < 1 || size > (double)(SIZE_MAX / 2))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected a number of bytes, such as 512k or 16M");
    *(uint64_t *)value = (uint64_t)size;
    return MMT_OK;
}

int parse_address(const char *text, void *value, mmt_error *error)
{
    static const char scheme[] = "udp://";
    if (strncasecmp(text, scheme, strlen(scheme)) == 0)
        text += strlen(scheme);
    return mmt_address_parse(value, text, error);
}

int parse_integer(const char *text, uint32_t least, uint32_t most, uint32_t *value,
                  mmt_error *error)
{
    double number;
    const char *rest = scan_number(text, &number);
    if (!rest || *rest || number < least || number > most || number != floor(number))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected a whole number from %" PRIu32 " to %" PRIu32, least, most);
    *value = (uint32_t)number;
    return MMT_OK;
}

int parse_choice(const char *text, const char *const *names, mmt_error *error)
{
    char choices[256] = "";
    for (int i = 0; names[i]; i++) {
        if (strcasecmp(text, names[i]) == 0)
            return i;
        size_t used = strlen(choices);
        const char *joint = names[i + 1] ? ", " : " or ";
        snprintf(choices + used, sizeof choices - used, "%s%s", i ? joint : "", names[i]);
    }
    return fail_with(error, MMT_ERR_ARGUMENT, "expected %s", choices);
}

int parse_projection(const char *text, void *value, mmt_error *error)
{
    int choice = parse_choice(text, (const char *const[]){"erp", "cubemap", NULL}, error);
    *(enum mmt_projection *)value =
        choice ? MMT_PROJECTION_CUBEMAP : MMT_PROJECTION_EQUIRECTANGULAR;
    return choice;
}

int parse_percentage(const char *text, void *value, mmt_error *error)
{
    double percent;
    const char *rest = scan_number(text, &percent);
    if (!rest || percent < 0 || percent > 100 || (strcmp(rest, "%") != 0 && (*rest || percent > 0)))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected a share from 0%% to 100%%, such as 5%%");
    *(double *)value = percent / 100;
    return MMT_OK;
}

int parse_ttl(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 0, 255, value, error);
}

int parse_dscp(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 0, 63, value, error);
}
