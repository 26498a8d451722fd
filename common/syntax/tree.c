#include "common/syntax/tree.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/error/error.h"
#include "common/syntax/node.h"
#include "common/text/utf8.h"

static void put(struct buffer *output, const char *text)
{
    buffer_put(output, text, strlen(text));
}

static void start_line(struct buffer *output, unsigned depth, const char *name)
{
    while (depth--)
        put(output, "  ");
    put(output, name);
}

/* As "(30 degrees)", "(cubemap)" or "(hex 00ff)". */
static void put_beside(struct buffer *output, const struct syntax_node *form)
{
    put(output, form->role == SYNTAX_ROLE_EXACT ? " (hex " : " (");
    buffer_put(output, form->text.data, form->text.size);
    if (form->type == SYNTAX_NODE_REAL) {
        put(output, " ");
        put(output, strrchr(form->name, '_') + 1);
    }
    put(output, ")");
}

static bool stands_beside(const struct syntax_node *node)
{
    return node && (node->role == SYNTAX_ROLE_READABLE || node->role == SYNTAX_ROLE_EXACT);
}

static void put_value(struct buffer *output, const struct syntax_node *node)
{
    put(output, ": ");
    if (node->hex_digits) {
        char hex[24];
        snprintf(hex, sizeof hex, "0x%0*llX", (int)node->hex_digits,
                 strtoull((const char *)node->text.data, NULL, 10));
        put(output, hex);
    } else if (node->type == SYNTAX_NODE_TEXT) {
        utf8_put_quoted(output, node->text);
    } else {
        buffer_put(output, node->text.data, node->text.size);
    }
    if (stands_beside(node->next))
        put_beside(output, node->next);
}

static void put_node(struct buffer *output, const struct syntax_node *node, unsigned depth)
{
    if (stands_beside(node))
        return;
    if (node->type != SYNTAX_NODE_LIST) {
        start_line(output, depth++, node->tag ? node->tag : node->name);
        if (node->type != SYNTAX_NODE_OBJECT)
            put_value(output, node);
        put(output, "\n");
    }
    for (const struct syntax_node *child = node->first; child; child = child->next)
        put_node(output, child, depth);
}

int syntax_to_tree(const struct syntax_codes *codes, const struct syntax *syntax, const void *value,
                   unsigned depth, struct buffer *output, mmt_error *error)
{
    struct arena arena = {.limit = SYNTAX_TREE_LIMIT};
    const struct syntax_node *root = syntax_export(codes, syntax, value, &arena);
    if (root)
        put_node(output, root, depth);
    arena_free(&arena);
    return root && !output->failed ? MMT_OK : fail_memory(error);
}
