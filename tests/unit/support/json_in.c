#include "tests/unit/support/json_in.h"

#include "common/syntax/node.h"
#include "common/syntax/walk.h"
#include "common/text/utf8.h"

struct converter {
    struct arena arena;
    struct buffer text;
    mmt_error *error;
};

static int add_member(struct converter *converter, struct syntax_node *parent, const char *key,
                      json_object *member, unsigned depth);

static int fill_object(struct converter *converter, struct syntax_node *node, json_object *object,
                       unsigned depth)
{
    if (!node)
        return syntax_fail_arena(converter->error, &converter->arena);
    if (depth >= SYNTAX_MAX_DEPTH)
        return fail_with(converter->error, MMT_ERR_LIMIT, "nested deeper than the limit of %d",
                         SYNTAX_MAX_DEPTH);
    int status = MMT_OK;
    struct json_object_iterator end = json_object_iter_end(object);
    for (struct json_object_iterator at = json_object_iter_begin(object);
         status == MMT_OK && !json_object_iter_equal(&at, &end); json_object_iter_next(&at)) {
        const char *key = json_object_iter_peek_name(&at);
        json_object *member = json_object_iter_peek_value(&at);
        if (strcmp(key, "structure") == 0)
            node->tag = json_object_get_string(member);
        else
            status = add_member(converter, node, key, member, depth + 1);
    }
    return status;
}

static void put_scalar(struct buffer *text, json_object *scalar)
{
    const char *string = json_object_get_string(scalar);
    if (json_object_is_type(scalar, json_type_boolean))
        buffer_u8(text, json_object_get_boolean(scalar) ? '1' : '0');
    else if (json_object_is_type(scalar, json_type_string))
        buffer_put(text, string, (size_t)json_object_get_string_len(scalar));
    else if (string)
        buffer_put(text, string, strlen(string));
}

/* The objects of an array become children that share its key; its numbers become one text. */
static int add_member(struct converter *converter, struct syntax_node *parent, const char *key,
                      json_object *member, unsigned depth)
{
    bool is_array = json_object_is_type(member, json_type_array);
    size_t count = is_array ? json_object_array_length(member) : 1;
    json_object *first = is_array ? json_object_array_get_idx(member, 0) : member;
    bool has_objects = json_object_is_type(first, json_type_object);
    int status = MMT_OK;
    buffer_clear(&converter->text);
    for (size_t i = 0; i < count && status == MMT_OK; i++) {
        json_object *entry = is_array ? json_object_array_get_idx(member, i) : member;
        if (!entry || json_object_is_type(entry, json_type_array) ||
            json_object_is_type(entry, json_type_object) != has_objects)
            return fail_with(converter->error, MMT_ERR_FORMAT,
                             "%s: expected a number, text, an object, or an array of one kind",
                             quote_text(key).text);
        if (has_objects) {
            status = fill_object(
                converter, syntax_node_add(&converter->arena, parent, SYNTAX_NODE_OBJECT, key),
                entry, depth);
        } else {
            buffer_put(&converter->text, " ", i > 0);
            put_scalar(&converter->text, entry);
        }
    }
    if (!has_objects && (converter->text.failed ||
                         !syntax_node_add_text(&converter->arena, parent, SYNTAX_NODE_TEXT, key,
                                               buffer_bytes(&converter->text))))
        return syntax_fail_arena(converter->error, &converter->arena);
    return status;
}

int syntax_from_json(const struct syntax_codes *codes, const struct syntax *syntax,
                     json_object *object, struct arena *arena, void *value, mmt_error *error)
{
    if (!json_object_is_type(object, json_type_object))
        return fail_with(error, MMT_ERR_FORMAT, "%s: expected a JSON object", syntax->name);
    struct converter converter = {.arena.limit = SYNTAX_TREE_LIMIT, .error = error};
    struct syntax_node root = {.type = SYNTAX_NODE_OBJECT};
    int status = fill_object(&converter, &root, object, 0);
    if (status == MMT_OK)
        status = syntax_import(codes, syntax, &root, NULL, arena, value, error);
    arena_free(&converter.arena);
    buffer_free(&converter.text);
    return status;
}
