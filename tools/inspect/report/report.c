#include "tools/inspect/report/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>

#include "common/text/hex.h"
#include "common/text/number.h"
#include "common/text/utf8.h"
#include "common/time/time.h"
#include "tools/cli/describe.h"

#define REPORT_MEMORY ((size_t)256 << 20)

struct report_node *report_open(struct report *report, const struct syntax_codes *codes)
{
    *report = (struct report){.arena.limit = REPORT_MEMORY,
                              .codes = codes,
                              .root = {.name = "inspection", .report = report}};
    return &report->root;
}

void report_close(struct report *report)
{
    arena_free(&report->arena);
}

static const char *keep(struct report *report, struct bytes text)
{
    const char *copy = arena_copy(&report->arena, text);
    report->failed |= !copy;
    return copy;
}

static struct report_node *add(struct report_node *parent, enum report_kind kind, const char *name,
                               struct bytes text)
{
    if (!parent)
        return NULL;
    const char *copy = keep(parent->report, text);
    struct report_node *node = copy ? arena_take(&parent->report->arena, 1, sizeof *node) : NULL;
    if (!node) {
        parent->report->failed = true;
        return NULL;
    }
    *node = (struct report_node){.kind = kind,
                                 .name = name,
                                 .text = {(const uint8_t *)copy, text.size},
                                 .report = parent->report};
    *(parent->last ? &parent->last->next : &parent->first) = node;
    return parent->last = node;
}

struct report_node *report_object(struct report_node *parent, const char *name)
{
    return add(parent, REPORT_OBJECT, name, (struct bytes){0});
}

struct report_node *report_list(struct report_node *parent, const char *name)
{
    return add(parent, REPORT_LIST, name, (struct bytes){0});
}

void report_structure(struct report_node *parent, const char *name, const struct syntax *syntax,
                      const void *value)
{
    struct report_node *node = add(parent, REPORT_STRUCTURE, name, (struct bytes){0});
    if (node) {
        node->shown = name;
        node->syntax = syntax;
        node->value = value;
    }
}

/* The tree shows it after its name, in words. */
static void add_value(struct report_node *parent, enum report_kind kind, const char *name,
                      struct bytes text, const char *readable)
{
    if (!add(parent, kind, name, text))
        return;
    char words[64];
    snprintf(words, sizeof words, "%s", name);
    for (char *at = words; (at = strchr(at, '_'));)
        *at = ' ';
    report_show_as(parent, "%s %s", words, readable);
}

static void add_real(struct report_node *parent, const char *name, double value,
                     const char *readable)
{
    add_value(parent, REPORT_NUMBER, name, bytes_of_text(number_format_fixed(value, 6).text),
              readable);
}

void report_count(struct report_node *parent, const char *name, uint64_t count)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, count);
    add_value(parent, REPORT_NUMBER, name, bytes_of_text(text), text);
}

void report_real(struct report_node *parent, const char *name, double value)
{
    add_real(parent, name, value, number_format_fixed(value, 2).text);
}

void report_seconds(struct report_node *parent, const char *name, mmt_time time)
{
    add_real(parent, name, seconds_of_time(time), phrase_of_duration(time).text);
}

void report_rate(struct report_node *parent, const char *name, uint64_t bytes, mmt_time duration)
{
    double rate = duration > 0 ? round((double)bytes * 8 / seconds_of_time(duration)) : 0;
    add_real(parent, name, rate, phrase_of_rate(bytes, duration).text);
}

void report_phrase(struct report_node *parent, const char *name, const char *phrase)
{
    add_value(parent, REPORT_TEXT, name, bytes_of_text(phrase), phrase);
}

/* As in the syntax layer, text that JSON or XML cannot carry goes in hexadecimal, as NAME_hex. */
static void add_hex(struct report_node *parent, const char *name, struct bytes text)
{
    char suffixed[64];
    snprintf(suffixed, sizeof suffixed, "%s_hex", name);
    struct buffer hex = {0};
    hex_put(&hex, text);
    const char *kept = keep(parent->report, bytes_of_text(suffixed));
    parent->report->failed |= hex.failed;
    if (kept && add(parent, REPORT_TEXT, kept, buffer_bytes(&hex)))
        report_show_as(parent, "%s %s", name, quote_bytes(text).text);
    buffer_free(&hex);
}

void report_text(struct report_node *parent, const char *name, struct bytes text)
{
    if (utf8_is_plain(text))
        add_value(parent, REPORT_TEXT, name, text, quote_bytes(text).text);
    else if (parent)
        add_hex(parent, name, text);
}

void report_document(struct report_node *parent, const char *name, struct bytes text)
{
    if (utf8_is_plain(text))
        add(parent, REPORT_DOCUMENT, name, text);
    else
        report_text(parent, name, text);
}

PRINTF_LIKE(2, 0)
static void show(struct report_node *node, const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    node->shown = keep(node->report, bytes_of_text(text));
}

void report_title(struct report_node *object, const char *format, ...)
{
    if (!object)
        return;
    for (struct report_node *node = object->first; node; node = node->next)
        if (report_is_value(node))
            node->shown = NULL;
    va_list arguments;
    va_start(arguments, format);
    show(object, format, arguments);
    va_end(arguments);
}

void report_show_as(struct report_node *parent, const char *format, ...)
{
    if (!parent || !parent->last)
        return;
    va_list arguments;
    va_start(arguments, format);
    show(parent->last, format, arguments);
    va_end(arguments);
}

void report_hide(struct report_node *parent)
{
    if (parent && parent->last)
        parent->last->shown = NULL;
}

void report_end_line(struct report_node *parent)
{
    if (parent && parent->last)
        parent->last->ends_line = true;
}

int report_print(const struct report *report, report_printer *printer, mmt_error *error)
{
    if (report->failed || !printer(report, stdout))
        return fail_memory(error);
    if (fflush(stdout) != 0 || ferror(stdout))
        return fail_errno(error, "cannot write the report");
    return MMT_OK;
}
