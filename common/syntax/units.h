/* The units of wire values, and their readable forms. */
#ifndef COMMON_SYNTAX_UNITS_H
#define COMMON_SYNTAX_UNITS_H

#include "common/syntax/syntax.h"
#include "common/text/number.h"

#define SYNTAX_DEGREE 65536

extern const struct syntax_unit syntax_degrees;
extern const struct syntax_unit syntax_millimetres;
extern const struct syntax_unit syntax_milliseconds;
extern const struct syntax_unit syntax_ntp;         /* 32.32 */
extern const struct syntax_unit syntax_ntp_short;   /* 16.16 */
extern const struct syntax_unit syntax_ntp_seconds; /* 16.0 */

enum syntax_form {
    SYNTAX_NO_FORM,
    SYNTAX_SCALED_FORM,
    SYNTAX_UTC_FORM,
    SYNTAX_NAME_FORM,
    SYNTAX_FORM_COUNT
};

/* What follows the field's name for this form, or NULL if the field does not have it. */
const char *syntax_form_suffix(const struct syntax_field *field, enum syntax_form form);

/* Writes the form that is shown beside the wire value, and says which that is. */
enum syntax_form syntax_readable(const struct syntax_field *field, uint64_t value,
                                 struct number_text *text);

/* The wire value of a readable one. False if it is malformed or out of range. */
bool syntax_parse_readable(const struct syntax_field *field, enum syntax_form form,
                           const char *text, uint64_t *value);

/* Whether the width can hold the value, and whether the standard allows it. */
bool syntax_fits(const struct syntax_field *field, uint64_t value);
bool syntax_in_range(const struct syntax_field *field, uint64_t value);

struct syntax_phrase {
    char text[200];
};

/* What a field may hold, as "0 to 255": in its width, and by the standard in the given form. */
struct syntax_phrase syntax_width_phrase(const struct syntax_field *field);
struct syntax_phrase syntax_range_phrase(const struct syntax_field *field, enum syntax_form form);

/* The wire value in decimal. Signed values are carried sign-extended to 64 bits. */
struct number_text syntax_decimal(const struct syntax_field *field, uint64_t value);

#endif
