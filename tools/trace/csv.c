#include "tools/trace/csv.h"

#include <string.h>

#include "common/text/number.h"

#define NO_BREAK_SPACE "\xC2\xA0"
#define MINUS_SIGN     "\xE2\x88\x92"

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

size_t csv_record_size(const char *text)
{
    size_t size = 0;
    for (bool quoted = false; text[size] && (quoted || text[size] != '\n'); size++)
        if (text[size] == '"' && (quoted || !size || strchr(",;\t| \"", text[size - 1])))
            quoted = !quoted;
    return size;
}

static char *trim(char *cell)
{
    for (char *at = cell; (at = strstr(at, NO_BREAK_SPACE));)
        at[0] = at[1] = ' ';
    cell += strspn(cell, " \t");
    for (size_t size = strlen(cell); size && strchr(" \t", cell[size - 1]); size--)
        cell[size - 1] = 0;
    return cell;
}

void csv_split(struct csv_row *row, char *record, char delimiter)
{
    row->count = 0;
    bool more = true;
    for (size_t index = 0; more && index < CSV_MAX_CELLS; index++) {
        record += strspn(record, " ");
        char *cell = record;
        char *out = record;
        bool may_quote = *record == '"';
        for (bool quoted = false; *record && (quoted || *record != delimiter); record++) {
            if (*record == '"' && may_quote)
                quoted = !quoted;
            else
                *out++ = *record;
        }
        more = *record != 0;
        record += more;
        *out = 0;
        row->cells[index] = trim(cell);
        if (*row->cells[index])
            row->count = index + 1;
    }
}

bool csv_number(const char *cell, double *number)
{
    char plain[64];
    size_t size = 0;
    if (starts_with(cell, MINUS_SIGN)) {
        plain[size++] = '-';
        cell += strlen(MINUS_SIGN);
    }
    for (cell += *cell == '+'; *cell && size < sizeof plain - 1; cell++)
        plain[size++] = (char)(*cell == ',' ? '.' : *cell);
    plain[size] = 0;
    return !*cell && number_parse_real(plain, number);
}
