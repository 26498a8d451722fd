/* A report as one JSON document. json-c holds one value at a time, which bounds the memory. */
#include "common/syntax/json.h"

#include "tools/inspect/report/report.h"

static void start_line(int depth, FILE *out)
{
    fprintf(out, "\n%*s", 2 * depth, "");
}

/* Frees the value. */
static bool put_made(json_object *value, int depth, FILE *out)
{
    int form = JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    const char *text = value ? json_object_to_json_string_ext(value, form) : NULL;
    for (const char *at = text; at && *at; at++) {
        if (*at == '\n')
            start_line(depth, out);
        else
            fputc(*at, out);
    }
    bool made = text;
    json_object_put(value);
    return made;
}

static bool put_container(const struct report_node *parent, int depth, FILE *out)
{
    bool is_list = parent->kind == REPORT_LIST;
    bool made = true;
    fputc(is_list ? '[' : '{', out);
    for (const struct report_node *node = parent->first; node && made; node = node->next) {
        start_line(depth + 1, out);
        if (!is_list)
            fprintf(out, "\"%s\": ", node->name);
        made = report_put_json(node, depth + 1, out);
        if (node->next)
            fputc(',', out);
        else
            start_line(depth, out);
    }
    fputc(is_list ? ']' : '}', out);
    return made;
}

bool report_put_json(const struct report_node *node, int depth, FILE *out)
{
    const char *text = (const char *)node->text.data;
    switch (node->kind) {
    case REPORT_NUMBER:
        fputs(text, out);
        return true;
    case REPORT_TEXT:
    case REPORT_DOCUMENT:
        return put_made(json_object_new_string_len(text, (int)node->text.size), depth, out);
    case REPORT_STRUCTURE:
        return put_made(syntax_to_json(node->report->codes, node->syntax, node->value), depth, out);
    default:
        return put_container(node, depth, out);
    }
}

bool report_print_json(const struct report *report, FILE *out)
{
    bool made = report_put_json(&report->root, 0, out);
    fputc('\n', out);
    return made;
}
