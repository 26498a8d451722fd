#include "tools/inspect/file/printer.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/boxes/boxes.h"
#include "common/isobmff/box.h"
#include "common/syntax/node.h"
#include "common/text/utf8.h"

enum {
    LISTED_ENTRIES = 8,
    LONGEST_VALUE = 64,
};

void printer_start(struct printer *printer, const struct inspect_options *options, uint64_t size)
{
    *printer = (struct printer){.options = options};
    if (options->json)
        printf("{\n  \"size\": %" PRIu64, size);
    if (options->xml)
        printf("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<inspection size=\"%" PRIu64 "\">\n",
               size);
}

void printer_list(struct printer *printer, const char *name)
{
    if (printer->options->json && printer->in_list)
        fputs(printer->list_is_empty ? "]" : "\n  ]", stdout);
    if (printer->options->json && name)
        printf(",\n  \"%s\": [", name);
    printer->in_list = name != NULL;
    printer->list_is_empty = true;
}

struct report_node *printer_record(struct printer *printer, const char *name)
{
    struct report_node *root = report_open(&printer->record, &box_codes);
    root->name = name;
    return root;
}

static bool put_record(struct printer *printer)
{
    const struct report_node *root = &printer->record.root;
    if (printer_is_tree(printer))
        return report_print_tree(&printer->record, stdout);
    if (printer->options->xml)
        return report_put_xml(root, 1, stdout);
    if (printer->in_list)
        fputs(printer->list_is_empty ? "\n    " : ",\n    ", stdout);
    else
        printf(",\n  \"%s\": ", root->name);
    printer->list_is_empty = false;
    return report_put_json(root, 1 + printer->in_list, stdout);
}

int printer_put(struct printer *printer, mmt_error *error)
{
    bool made = !printer->record.failed && put_record(printer);
    report_close(&printer->record);
    if (!made)
        return fail_with(error, MMT_ERR_LIMIT,
                         "out of memory, or past the limit of %zu MiB for showing one box",
                         SYNTAX_TREE_LIMIT >> 20);
    return ferror(stdout) ? fail_errno(error, "cannot write the report") : MMT_OK;
}

static void outline_value(struct report_node *object, const struct syntax_node *node)
{
    const struct syntax_node *beside = node->next;
    const char *text = (const char *)node->text.data;
    report_phrase(object, node->name, "");
    if (node->hex_digits)
        report_show_as(object, "%s 0x%0*llX", node->name, (int)node->hex_digits,
                       strtoull(text, NULL, 10));
    else if (node->role == SYNTAX_ROLE_DERIVED && node->type == SYNTAX_NODE_TEXT)
        report_show_as(object, "%s: %s", node->name, text);
    else if (node->type == SYNTAX_NODE_TEXT)
        report_show_as(object, "%s %s", node->name, quote_bytes(node->text).text);
    else if (beside && beside->role == SYNTAX_ROLE_READABLE && beside->type == SYNTAX_NODE_REAL)
        report_show_as(object, "%s %s %s", node->name, (const char *)beside->text.data,
                       strrchr(beside->name, '_') + 1);
    else if (beside && beside->role == SYNTAX_ROLE_READABLE)
        report_show_as(object, "%s %s (%s)", node->name, text, (const char *)beside->text.data);
    else
        report_show_as(object, "%s %.*s%s", node->name, LONGEST_VALUE, text,
                       node->text.size > LONGEST_VALUE ? "…" : "");
}

/* A version or flags of 0, and an empty value, would only crowd the tree. */
static bool is_worth_showing(const struct syntax_node *node)
{
    bool is_header = strcmp(node->name, "version") == 0 || strcmp(node->name, "flags") == 0;
    return node->role != SYNTAX_ROLE_READABLE && node->role != SYNTAX_ROLE_EXACT &&
           node->text.size && !(is_header && node->text.data[0] == '0');
}

static void outline_fields(struct report_node *object, const struct syntax_node *first);

static void outline_object(struct report_node *parent, const struct syntax_node *node)
{
    struct report_node *object = report_object(parent, node->tag);
    if (node->is_item)
        report_title(object, "%s %s", fourcc_text(load32(node->first->text.data)).text, node->tag);
    outline_fields(object, node->is_item ? node->first->next : node->first);
}

static void outline_list(struct report_node *object, const struct syntax_node *list)
{
    size_t count = 0;
    for (const struct syntax_node *entry = list->first; entry; entry = entry->next)
        if (entry->is_item || count++ < LISTED_ENTRIES)
            outline_object(object, entry);
    if (count > LISTED_ENTRIES)
        report_title(report_object(object, "more"), "… %zu more", count - LISTED_ENTRIES);
}

static void outline_fields(struct report_node *object, const struct syntax_node *first)
{
    for (const struct syntax_node *node = first; node; node = node->next) {
        if (node->type == SYNTAX_NODE_OBJECT)
            outline_object(object, node);
        else if (node->type == SYNTAX_NODE_LIST)
            outline_list(object, node);
        else if (is_worth_showing(node))
            outline_value(object, node);
    }
}

void printer_structure(struct printer *printer, const char *name, const struct syntax *syntax,
                       const void *value)
{
    struct report_node *root = &printer->record.root;
    if (!printer_is_tree(printer)) {
        report_structure(root, name, syntax, value);
        return;
    }
    const struct syntax_node *node =
        syntax_export(&box_codes, syntax, value, &printer->record.arena);
    if (node)
        outline_fields(root, node->is_item ? node->first->next : node->first);
    else
        printer->record.failed = true;
}

int printer_finish(struct printer *printer, mmt_error *error)
{
    printer_list(printer, NULL);
    fputs(printer->options->json  ? "\n}\n"
          : printer->options->xml ? "</inspection>\n"
                                  : "",
          stdout);
    return fflush(stdout) || ferror(stdout) ? fail_errno(error, "cannot write the report") : MMT_OK;
}
