/* The text that overrides code points. */
#include "common/syntax/codes.h"

#include <inttypes.h>

#include "common/error/error.h"
#include "common/text/decode.h"
#include "common/text/file.h"
#include "common/text/number.h"
#include "common/text/utf8.h"

enum {
    LARGEST_FILE = 1 << 20
};

struct overrides {
    struct syntax_codes codes;
    size_t line_of[SYNTAX_MAX_ROWS]; /* 0 where the default stands */
};

static char *trim(char *text)
{
    text += strspn(text, " \t\r");
    size_t size = strlen(text);
    while (size && strchr(" \t\r", text[size - 1]))
        text[--size] = 0;
    return text;
}

static uint32_t largest_id(const struct syntax *family, uint64_t id)
{
    const struct syntax_width *width = family->widths;
    while (id > width->last && width[1].last)
        width++;
    return width->last;
}

static int apply_line(struct overrides *overrides, char *line, size_t number, mmt_error *error)
{
    line[strcspn(line, "#")] = 0;
    char *value = line;
    const char *name = trim(strsep(&value, "="));
    if (!value && !*name)
        return MMT_OK;
    if (!value)
        return fail_with(error, MMT_ERR_FORMAT, "expected name = value");

    const struct syntax_row *row = syntax_row_by_name(&overrides->codes, name);
    if (!row)
        return fail_with(error, MMT_ERR_FORMAT, "no structure is named %s", quote_text(name).text);
    name = row->syntax->name;
    if (row->last)
        return fail_with(error, MMT_ERR_FORMAT, "%s has a fixed range of code points", name);
    size_t index = (size_t)(row - overrides->codes.rows);
    if (overrides->line_of[index])
        return fail_with(error, MMT_ERR_FORMAT, "%s was already set on line %zu", name,
                         overrides->line_of[index]);

    uint64_t id;
    value = trim(value);
    if (!number_parse_integer(value, false, &id) || id > largest_id(row->family, id))
        return fail_with(error, MMT_ERR_FORMAT, "%s is %s; expected a number from 0 to 0x%" PRIX32,
                         name, quote_text(value).text, largest_id(row->family, UINT64_MAX));
    overrides->codes.ids[index] = (uint32_t)id;
    overrides->line_of[index] = number;
    return MMT_OK;
}

/* Runs after the last line, so that two structures can swap their code points. */
static int refuse_clashes(const struct overrides *overrides, const char *source, mmt_error *error)
{
    const struct syntax_codes *codes = &overrides->codes;
    for (size_t i = 0; i < codes->count; i++) {
        for (size_t j = 0; j < codes->count; j++) {
            const struct syntax_row *other = &codes->rows[j];
            uint32_t id = codes->ids[i];
            bool same = other->last ? id >= other->first && id <= other->last : id == codes->ids[j];
            if (same && other->family == codes->rows[i].family &&
                overrides->line_of[i] > overrides->line_of[j])
                return fail_with(error, MMT_ERR_FORMAT,
                                 "%s:%zu: %s cannot be 0x%" PRIX32 ", which is %s", source,
                                 overrides->line_of[i], codes->rows[i].syntax->name, id,
                                 other->syntax->name);
        }
    }
    return MMT_OK;
}

static int apply_lines(struct overrides *overrides, char *text, const char *source,
                       mmt_error *error)
{
    for (size_t number = 1; text; number++) {
        int status = apply_line(overrides, strsep(&text, "\n"), number, error);
        if (status < 0)
            return fail_within(error, status, "%s:%zu", source, number);
    }
    return refuse_clashes(overrides, source, error);
}

int syntax_codes_override(struct syntax_codes *codes, struct bytes text, const char *source,
                          mmt_error *error)
{
    struct overrides overrides = {.codes = *codes};
    struct buffer decoded = {0};
    int status = text_decode(text, NULL, source, &decoded, error);
    if (status == MMT_OK)
        status = apply_lines(&overrides, (char *)decoded.data, source, error);
    if (status == MMT_OK)
        *codes = overrides.codes;
    buffer_free(&decoded);
    return status;
}

int syntax_codes_load(struct syntax_codes *codes, const char *path, mmt_error *error)
{
    struct buffer text = {0};
    int status = text_read_file(path, LARGEST_FILE, &text, error);
    if (status == MMT_OK)
        status = syntax_codes_override(codes, buffer_bytes(&text), path, error);
    buffer_free(&text);
    return status;
}
