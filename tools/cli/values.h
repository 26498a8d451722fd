/* Option values as people type them. A failure says what was expected. */
#ifndef TOOLS_CLI_VALUES_H
#define TOOLS_CLI_VALUES_H

#include "common/error/error.h"

typedef int value_parser(const char *text, void *value, mmt_error *error);

/* Each with the type that it fills. */
value_parser parse_switch;            /* bool */
value_parser parse_text;              /* const char * */
value_parser parse_duration;          /* mmt_time: 200ms, 1.5s, 2m, 1h */
value_parser parse_positive_duration; /* mmt_time */
value_parser parse_bit_rate;          /* uint64_t: 100M is 10^8 bits a second */
value_parser parse_size;              /* uint64_t: 16M is 2^24 bytes */
value_parser parse_percentage;        /* double: 5% is 0.05; up to 100% */
value_parser parse_address;           /* mmt_address, with a port */
value_parser parse_projection;        /* enum mmt_projection */
value_parser parse_ttl, parse_dscp;   /* uint32_t */

/* A finite decimal number. Gives what follows it, or NULL if there is none. */
const char *scan_number(const char *text, double *number);

int parse_integer(const char *text, uint32_t least, uint32_t most, uint32_t *value,
                  mmt_error *error);

/* The index of `text` among the names, which end with NULL. */
int parse_choice(const char *text, const char *const *names, mmt_error *error);

#endif
