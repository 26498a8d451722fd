/* A report as XML: values are attributes, and a structure is the syntax layer's own element. */
#include "common/syntax/xml.h"

#include "tools/inspect/report/report.h"

/* The text is plain UTF-8. A parser would turn white space in an attribute into spaces. */
static void put_escaped(struct bytes text, bool in_attribute, FILE *out)
{
    for (size_t i = 0; i < text.size; i++) {
        int byte = text.data[i];
        if (byte == '&' || byte == '<' || byte == '>')
            fputs(byte == '&' ? "&amp;" : byte == '<' ? "&lt;" : "&gt;", out);
        else if (byte == '"' && in_attribute)
            fputs("&quot;", out);
        else if (byte == '\r' || (byte < ' ' && in_attribute))
            fprintf(out, "&#%d;", byte);
        else
            fputc(byte, out);
    }
}

static bool put_structure(const struct report_node *node, int depth, FILE *out)
{
    struct buffer text = {0};
    bool made = syntax_to_xml(node->report->codes, node->syntax, node->value, (unsigned)depth,
                              &text, NULL) >= 0;
    if (made)
        fwrite(text.data, 1, text.size, out);
    buffer_free(&text);
    return made;
}

static bool put_children(const struct report_node *parent, int depth, FILE *out)
{
    bool made = true;
    for (const struct report_node *node = parent->first; node && made; node = node->next) {
        if (node->kind == REPORT_OBJECT) {
            made = report_put_xml(node, depth, out);
        } else if (node->kind == REPORT_LIST) {
            made = put_children(node, depth, out);
        } else if (node->kind == REPORT_STRUCTURE) {
            made = put_structure(node, depth, out);
        } else if (node->kind == REPORT_DOCUMENT) {
            fprintf(out, "%*s<%s>", 2 * depth, "", node->name);
            put_escaped(node->text, false, out);
            fprintf(out, "</%s>\n", node->name);
        }
    }
    return made;
}

bool report_put_xml(const struct report_node *object, int depth, FILE *out)
{
    bool has_children = false;
    fprintf(out, "%*s<%s", 2 * depth, "", object->name);
    for (const struct report_node *node = object->first; node; node = node->next) {
        if (report_is_value(node)) {
            fprintf(out, " %s=\"", node->name);
            put_escaped(node->text, true, out);
            fputc('"', out);
        } else {
            has_children |= node->kind != REPORT_LIST || node->first;
        }
    }
    fputs(has_children ? ">\n" : "/>\n", out);
    if (!has_children)
        return true;
    bool made = put_children(object, depth + 1, out);
    fprintf(out, "%*s</%s>\n", 2 * depth, "", object->name);
    return made;
}

bool report_print_xml(const struct report *report, FILE *out)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n", out);
    return report_put_xml(&report->root, 0, out);
}
