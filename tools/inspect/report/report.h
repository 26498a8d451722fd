/*
 * What `inspect` found, whatever it looked at: objects, lists and named values, built once and
 * printed as a tree, JSON or XML. Names are static text that is fit for all three.
 *
 * When memory runs out a call gives NULL, which every other call accepts, and printing fails.
 */
#ifndef TOOLS_INSPECT_REPORT_REPORT_H
#define TOOLS_INSPECT_REPORT_REPORT_H

#include <stdio.h>

#include "common/error/error.h"
#include "common/syntax/arena.h"
#include "common/syntax/codes.h"

enum report_kind {
    REPORT_OBJECT,
    REPORT_LIST,
    REPORT_STRUCTURE, /* a value of the syntax layer, which prints it */
    REPORT_NUMBER,
    REPORT_TEXT,
    REPORT_DOCUMENT, /* text of many lines */
};

struct report_node {
    enum report_kind kind;
    const char *name;
    struct bytes text; /* the value in JSON and XML; a number's ends with a zero byte */
    const char *shown; /* in the tree: an object's title, or a value, which NULL leaves out */
    bool ends_line;    /* in the tree */
    const struct syntax *syntax;
    const void *value;
    struct report *report;
    struct report_node *first, *last, *next;
};

struct report {
    struct arena arena;
    const struct syntax_codes *codes;
    struct report_node root;
    bool failed;
};

/* Gives the root object. */
struct report_node *report_open(struct report *report, const struct syntax_codes *codes);
void report_close(struct report *report);

/* The entries of a list are objects, which XML shows straight inside the list's parent. */
struct report_node *report_object(struct report_node *parent, const char *name);
struct report_node *report_list(struct report_node *parent, const char *name);

/* `value` lasts as long as the report. */
void report_structure(struct report_node *parent, const char *name, const struct syntax *syntax,
                      const void *value);

void report_count(struct report_node *parent, const char *name, uint64_t count);
void report_real(struct report_node *parent, const char *name, double value);
void report_seconds(struct report_node *parent, const char *name, mmt_time time);
void report_rate(struct report_node *parent, const char *name, uint64_t bytes, mmt_time duration);

/* Each copies its text. A phrase is our own, and safe to print; the others may hold anything. */
void report_phrase(struct report_node *parent, const char *name, const char *phrase);
void report_text(struct report_node *parent, const char *name, struct bytes text);
void report_document(struct report_node *parent, const char *name, struct bytes text);

/* The rest shape the tree alone. A title, safe to print, stands for all the values before it. */
PRINTF_LIKE(2, 3) void report_title(struct report_node *object, const char *format, ...);

/* For the last value: show it as this, name and all; or end the line after it. */
PRINTF_LIKE(2, 3) void report_show_as(struct report_node *parent, const char *format, ...);
void report_end_line(struct report_node *parent);

/* Leaves the last value or structure out. */
void report_hide(struct report_node *parent);

static inline bool report_is_value(const struct report_node *node)
{
    return node->kind == REPORT_NUMBER || node->kind == REPORT_TEXT;
}

/* False if memory ran out. */
typedef bool report_printer(const struct report *report, FILE *out);
report_printer report_print_tree, report_print_json, report_print_xml;

/* One object of a document that is printed in parts, `depth` levels down. */
bool report_put_json(const struct report_node *node, int depth, FILE *out);
bool report_put_xml(const struct report_node *object, int depth, FILE *out);

/* To standard output. */
int report_print(const struct report *report, report_printer *printer, mmt_error *error);

#endif
