#include "common/text/number.h"

#include <errno.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The program that hosts the library may have a locale with a decimal comma. */
static locale_t enter_c_locale(void)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static void leave_c_locale(locale_t former)
{
    if (former)
        freelocale(uselocale(former));
}

static bool made_of(const char *text, const char *characters)
{
    return *text && !text[strspn(text, characters)];
}

bool number_parse_integer(const char *text, bool is_signed, uint64_t *value)
{
    bool negative = is_signed && *text == '-';
    text += negative;
    bool hex = text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
    if (hex ? !made_of(text + 2, "0123456789abcdefABCDEF") : !made_of(text, "0123456789"))
        return false;
    errno = 0;
    uint64_t size = strtoull(text, NULL, hex ? 16 : 10);
    *value = negative ? 0 - size : size;
    return errno == 0 && (!is_signed || size <= (uint64_t)INT64_MAX + negative);
}

static bool parse(const char *text, bool single, double *value)
{
    char *end;
    locale_t former = enter_c_locale();
    *value = single ? strtof(text, &end) : strtod(text, &end);
    leave_c_locale(former);
    return made_of(text, "0123456789+-.eE") && !*end && isfinite(*value);
}

bool number_parse_real(const char *text, double *value)
{
    return parse(text, false, value);
}

bool number_parse_float(const char *text, float *value)
{
    double wide;
    bool parsed = parse(text, true, &wide);
    *value = parsed ? (float)wide : 0;
    return parsed;
}

struct number_text number_format_fixed(double value, int places)
{
    struct number_text number;
    locale_t former = enter_c_locale();
    snprintf(number.text, sizeof number.text, "%#.*f", places, value);
    leave_c_locale(former);
    size_t size = strlen(number.text);
    while (number.text[size - 1] == '0')
        size--;
    number.text[size - (number.text[size - 1] == '.')] = 0;
    return number;
}

struct number_text number_format_float(float value)
{
    struct number_text number;
    locale_t former = enter_c_locale();
    int size = 0;
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        size = snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtof(number.text, NULL) == value)
            break;
    }
    leave_c_locale(former);
    if (!strpbrk(number.text, ".e"))
        memcpy(number.text + size, ".0", sizeof ".0");
    return number;
}
