#include "common/syntax/units.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "common/text/utc.h"
#include "common/time/time.h"

const struct syntax_unit syntax_degrees = {.suffix = "_degrees", .scale = SYNTAX_DEGREE};
const struct syntax_unit syntax_millimetres = {.suffix = "_metres", .scale = 1000};
const struct syntax_unit syntax_milliseconds = {.suffix = "_seconds", .scale = 1000};
const struct syntax_unit syntax_ntp = {.is_ntp = true};
const struct syntax_unit syntax_ntp_short = {
    .suffix = "_seconds", .scale = 65536, .is_ntp = true, .ntp_shift = 16};
const struct syntax_unit syntax_ntp_seconds = {.is_ntp = true, .ntp_shift = 32};

static uint64_t largest(const struct syntax_field *field)
{
    return UINT64_MAX >> (64 - field->bits + field->is_signed);
}

static uint64_t smallest(const struct syntax_field *field)
{
    return field->is_signed ? ~largest(field) : 0;
}

bool syntax_fits(const struct syntax_field *field, uint64_t value)
{
    return value <= largest(field) || (field->is_signed && value >= smallest(field));
}

static const char *name_of(const struct syntax_field *field, uint64_t value)
{
    return value < field->name_count ? field->names[value] : NULL;
}

bool syntax_in_range(const struct syntax_field *field, uint64_t value)
{
    if (field->has_range)
        return (int64_t)value >= field->minimum && (int64_t)value <= field->maximum;
    return !field->names || name_of(field, value);
}

struct number_text syntax_decimal(const struct syntax_field *field, uint64_t value)
{
    struct number_text number;
    if (field->is_signed)
        snprintf(number.text, sizeof number.text, "%" PRId64, (int64_t)value);
    else
        snprintf(number.text, sizeof number.text, "%" PRIu64, value);
    return number;
}

static struct number_text scaled(const struct syntax_field *field, uint64_t value)
{
    double wire = field->is_signed ? (double)(int64_t)value : (double)value;
    int places = (int)ceil(log10(field->unit->scale)) + 1; /* enough to give the value back */
    return number_format_fixed((wire - field->unit->zero) / field->unit->scale, places);
}

const char *syntax_form_suffix(const struct syntax_field *field, enum syntax_form form)
{
    if (form == SYNTAX_NAME_FORM)
        return field->names ? "_name" : NULL;
    if (form == SYNTAX_UTC_FORM)
        return field->unit && field->unit->is_ntp ? "_utc" : NULL;
    return form == SYNTAX_SCALED_FORM && field->unit ? field->unit->suffix : NULL;
}

enum syntax_form syntax_readable(const struct syntax_field *field, uint64_t value,
                                 struct number_text *text)
{
    const char *name = name_of(field, value);
    if (name) {
        snprintf(text->text, sizeof text->text, "%s", name);
        return SYNTAX_NAME_FORM;
    }
    if (field->unit && field->unit->suffix) {
        *text = scaled(field, value);
        return SYNTAX_SCALED_FORM;
    }
    /* A shorter time lacks its date. */
    if (field->unit && field->unit->is_ntp && field->bits == 64) {
        *text = utc_format(time_of_ntp(value));
        return SYNTAX_UTC_FORM;
    }
    return SYNTAX_NO_FORM;
}

static bool parse_scaled(const struct syntax_field *field, const char *text, uint64_t *value)
{
    double real;
    if (!number_parse_real(text, &real))
        return false;
    real = round(real * field->unit->scale + field->unit->zero);
    if (fabs(real) > 0x1p62)
        return false;
    int64_t wire = (int64_t)real;
    bool full_turn = field->unit == &syntax_degrees && field->minimum == -180 * SYNTAX_DEGREE;
    *value = (uint64_t)(full_turn && wire == -field->minimum ? field->minimum : wire);
    return syntax_fits(field, *value) && syntax_in_range(field, *value);
}

static bool parse_utc(const struct syntax_field *field, const char *text, uint64_t *value)
{
    mmt_time time;
    if (!utc_parse(text, &time))
        return false;
    *value = ntp_of_time(time) >> field->unit->ntp_shift & largest(field);
    return true;
}

bool syntax_parse_readable(const struct syntax_field *field, enum syntax_form form,
                           const char *text, uint64_t *value)
{
    if (form == SYNTAX_SCALED_FORM)
        return parse_scaled(field, text, value);
    if (form == SYNTAX_UTC_FORM)
        return parse_utc(field, text, value);
    for (*value = 0; *value < field->name_count; ++*value)
        if (field->names[*value] && strcmp(field->names[*value], text) == 0)
            return true;
    return false;
}

static struct syntax_phrase span(struct number_text low, struct number_text high)
{
    struct syntax_phrase phrase;
    if (strcmp(low.text, high.text) == 0)
        snprintf(phrase.text, sizeof phrase.text, "%s", low.text);
    else
        snprintf(phrase.text, sizeof phrase.text, "%s to %s", low.text, high.text);
    return phrase;
}

struct syntax_phrase syntax_width_phrase(const struct syntax_field *field)
{
    return span(syntax_decimal(field, smallest(field)), syntax_decimal(field, largest(field)));
}

static struct syntax_phrase choices(const struct syntax_field *field, bool by_name)
{
    struct syntax_phrase phrase = {""};
    for (size_t i = 0; i < field->name_count; i++) {
        size_t used = strlen(phrase.text);
        if (field->names[i])
            snprintf(phrase.text + used, sizeof phrase.text - used, "%s%s",
                     !used                        ? ""
                     : i + 1 == field->name_count ? " or "
                                                  : ", ",
                     by_name ? field->names[i] : syntax_decimal(field, i).text);
    }
    return phrase;
}

struct syntax_phrase syntax_range_phrase(const struct syntax_field *field, enum syntax_form form)
{
    if (form == SYNTAX_UTC_FORM)
        return (struct syntax_phrase){"a time from 1968 to 2104, such as 2025-01-31T20:00:00.5Z"};
    if (form == SYNTAX_NAME_FORM || (field->names && !field->has_range))
        return choices(field, form == SYNTAX_NAME_FORM);
    uint64_t low = field->has_range ? (uint64_t)field->minimum : smallest(field);
    uint64_t high = field->has_range ? (uint64_t)field->maximum : largest(field);
    if (form == SYNTAX_SCALED_FORM)
        return span(scaled(field, low), scaled(field, high));
    return span(syntax_decimal(field, low), syntax_decimal(field, high));
}
