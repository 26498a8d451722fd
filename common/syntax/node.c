#include "common/syntax/node.h"

struct syntax_node *syntax_node_add(struct arena *arena, struct syntax_node *parent,
                                    enum syntax_node_type type, const char *name)
{
    struct syntax_node *node = arena_take(arena, 1, sizeof *node);
    if (!node)
        return NULL;
    node->type = type;
    node->name = name;
    if (parent) {
        *(parent->last ? &parent->last->next : &parent->first) = node;
        parent->last = node;
        node->line = parent->line;
    }
    return node;
}

struct syntax_node *syntax_node_add_text(struct arena *arena, struct syntax_node *parent,
                                         enum syntax_node_type type, const char *name,
                                         struct bytes text)
{
    const char *copy = arena_copy(arena, text);
    struct syntax_node *node = copy ? syntax_node_add(arena, parent, type, name) : NULL;
    if (node)
        node->text = (struct bytes){(const uint8_t *)copy, text.size};
    return node;
}
