/* Numbers to and from text, the same in every locale. Parsing takes the whole text or fails. */
#ifndef COMMON_TEXT_NUMBER_H
#define COMMON_TEXT_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

struct number_text {
    char text[48];
};

/* Decimal, or hexadecimal after 0x. A signed value comes back in two's complement. */
bool number_parse_integer(const char *text, bool is_signed, uint64_t *value);

/* Finite numbers only. */
bool number_parse_real(const char *text, double *value);
bool number_parse_float(const char *text, float *value);

/* With at most `places` decimals and no zeros at the end. `value` is below 1e30. */
struct number_text number_format_fixed(double value, int places);

/* The fewest digits that give this finite value back, with a point or an exponent. */
struct number_text number_format_float(float value);

#endif
