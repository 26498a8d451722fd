#include "common/syntax/json.h"

#include <stdlib.h>

#include "common/syntax/node.h"
#include "common/text/number.h"
#include "common/text/utf8.h"

static json_object *convert(const struct syntax_node *node);

/* Gives `child` to an object or, with no key, an array. On failure both are released. */
static json_object *adopt(json_object *parent, const char *key, json_object *child)
{
    if (parent && child &&
        (key ? json_object_object_add(parent, key, child) : json_object_array_add(parent, child)) ==
            0)
        return parent;
    json_object_put(child);
    json_object_put(parent);
    return NULL;
}

static json_object *integer(const char *text, char **end)
{
    if (*text == '-')
        return json_object_new_int64(strtoll(text, end, 10));
    return json_object_new_uint64(strtoull(text, end, 10));
}

static json_object *integers(const char *text)
{
    json_object *array = json_object_new_array();
    for (char *end = NULL; array && *text; text = end + (*end == ' '))
        array = adopt(array, NULL, integer(text, &end));
    return array;
}

static json_object *string(struct bytes text)
{
    struct buffer valid = {0};
    utf8_put_repaired(&valid, text);
    buffer_u8(&valid, 0);
    json_object *made =
        valid.failed ? NULL : json_object_new_string_len((char *)valid.data, (int)valid.size - 1);
    buffer_free(&valid);
    return made;
}

static json_object *container(const struct syntax_node *node)
{
    bool is_list = node->type == SYNTAX_NODE_LIST;
    json_object *made = is_list ? json_object_new_array() : json_object_new_object();
    if (node->is_item)
        made = adopt(made, "structure", json_object_new_string(node->tag));
    for (const struct syntax_node *child = node->first; child && made; child = child->next)
        made = adopt(made, is_list ? NULL : child->name, convert(child));
    return made;
}

static json_object *convert(const struct syntax_node *node)
{
    const char *text = (const char *)node->text.data;
    double real = 0;
    switch (node->type) {
    case SYNTAX_NODE_INTEGER:
        return integer(text, NULL);
    case SYNTAX_NODE_INTEGERS:
        return integers(text);
    case SYNTAX_NODE_REAL:
        number_parse_real(text, &real);
        return json_object_new_double_s(real, text);
    case SYNTAX_NODE_TEXT:
        return string(node->text);
    default:
        return container(node);
    }
}

json_object *syntax_to_json(const struct syntax_codes *codes, const struct syntax *syntax,
                            const void *value)
{
    struct arena arena = {.limit = SYNTAX_TREE_LIMIT};
    const struct syntax_node *root = syntax_export(codes, syntax, value, &arena);
    json_object *made = root ? convert(root) : NULL;
    arena_free(&arena);
    return made;
}
