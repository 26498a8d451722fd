/* A report for people: an object is a title, its values run on below it, and its children hang. */
#include "common/syntax/tree.h"

#include "common/text/utf8.h"
#include "tools/inspect/report/report.h"

enum {
    LINE_WIDTH = 100,
    LONGEST_FIELD = 160, /* of a structure; JSON and XML have the rest */
    MARGIN_STEP = 3,
};

/* One level of the lines that run down the left. */
struct margin {
    const struct margin *outer;
    bool goes_on; /* a later branch hangs from it */
};

/* Gives its width. */
static size_t put_margin(const struct margin *margin, FILE *out)
{
    if (!margin)
        return 0;
    size_t width = put_margin(margin->outer, out);
    fputs(margin->goes_on ? "│  " : "   ", out);
    return width + MARGIN_STEP;
}

/* Takes the next line, without its ending. */
static struct bytes next_line(struct bytes *text)
{
    const uint8_t *end = memchr(text->data, '\n', text->size);
    struct bytes line = {text->data, end ? (size_t)(end - text->data) : text->size};
    size_t taken = line.size + (end != NULL);
    *text = (struct bytes){text->data + taken, text->size - taken};
    line.size -= line.size && line.data[line.size - 1] == '\r';
    return line;
}

static void put_values(const struct report_node *object, const struct margin *margin, FILE *out)
{
    size_t column = 0;
    bool line_ended = false;
    for (const struct report_node *node = object->first; node; node = node->next) {
        if (report_is_value(node) && node->shown) {
            size_t width = strlen(node->shown);
            if (column && (line_ended || column + 2 + width > LINE_WIDTH)) {
                fputc('\n', out);
                column = 0;
            }
            column += column ? (size_t)fprintf(out, ", ") : put_margin(margin, out);
            column += (size_t)fprintf(out, "%s", node->shown);
            line_ended = false;
        }
        line_ended |= node->ends_line;
    }
    if (column)
        fputc('\n', out);
}

/* The syntax layer's lines, the first of which is the title. */
static bool put_structure(const struct report_node *node, const struct margin *margin, FILE *out)
{
    struct buffer lines = {0};
    bool made =
        syntax_to_tree(node->report->codes, node->syntax, node->value, 0, &lines, NULL) >= 0;
    struct bytes text = buffer_bytes(&lines);
    for (bool title = true; made && text.size; title = false) {
        struct bytes line = next_line(&text);
        if (!title)
            put_margin(margin, out);
        bool clipped = line.size > LONGEST_FIELD;
        if (clipped)
            line.size = utf8_valid_size((struct bytes){line.data, LONGEST_FIELD});
        fprintf(out, "%.*s%s\n", (int)line.size, (const char *)line.data, clipped ? "…" : "");
    }
    buffer_free(&lines);
    return made;
}

/* Escaped like any text from a stream, but for quotation marks and tabs, which are harmless. */
static void put_document_line(struct bytes line, struct buffer *quoted, FILE *out)
{
    for (size_t start = 0, end = 0; start <= line.size; start = ++end) {
        while (end < line.size && line.data[end] != '"' && line.data[end] != '\t')
            end++;
        buffer_clear(quoted);
        utf8_put_quoted(quoted, (struct bytes){line.data + start, end - start});
        if (quoted->failed)
            return;
        fwrite(quoted->data + 1, 1, quoted->size - 2, out);
        fputs(end == line.size ? "\n" : line.data[end] == '"' ? "\"" : "  ", out);
    }
}

static bool put_document(const struct report_node *node, const struct margin *margin, FILE *out)
{
    fprintf(out, "%s\n", node->name);
    struct buffer quoted = {0};
    for (struct bytes text = node->text; text.size && !quoted.failed;) {
        put_margin(margin, out);
        fputs("  ", out);
        put_document_line(next_line(&text), &quoted, out);
    }
    bool made = !quoted.failed;
    buffer_free(&quoted);
    return made;
}

/* A list is not a branch itself, but stands for its entries. */
static bool is_branch(const struct report_node *node)
{
    if (node->kind == REPORT_LIST)
        return node->first;
    return node->kind == REPORT_STRUCTURE ? node->shown != NULL : !report_is_value(node);
}

/* Among this node and the later ones. */
static bool has_branch(const struct report_node *node)
{
    while (node && !is_branch(node))
        node = node->next;
    return node;
}

static bool put_object(const struct report_node *object, const struct margin *margin, FILE *out);

static bool put_branches(const struct report_node *node, const struct margin *margin,
                         bool more_follow, FILE *out)
{
    bool made = true;
    for (; node && made; node = node->next) {
        if (!is_branch(node))
            continue;
        struct margin inner = {margin, more_follow || has_branch(node->next)};
        if (node->kind == REPORT_LIST) {
            made = put_branches(node->first, margin, inner.goes_on, out);
            continue;
        }
        put_margin(margin, out);
        fputs(inner.goes_on ? "├─ " : "└─ ", out);
        made = node->kind == REPORT_OBJECT      ? put_object(node, &inner, out)
               : node->kind == REPORT_STRUCTURE ? put_structure(node, &inner, out)
                                                : put_document(node, &inner, out);
    }
    return made;
}

static bool put_object(const struct report_node *object, const struct margin *margin, FILE *out)
{
    fprintf(out, "%s\n", object->shown ? object->shown : object->name);
    put_values(object, &(struct margin){margin, has_branch(object->first)}, out);
    return put_branches(object->first, margin, false, out);
}

bool report_print_tree(const struct report *report, FILE *out)
{
    return put_object(&report->root, NULL, out);
}
