/*
 * A value as a tree of named text, halfway between its C struct and XML, JSON or a terminal. The
 * naming rules live in export.c and import.c, so that all three follow them alike.
 */
#ifndef COMMON_SYNTAX_NODE_H
#define COMMON_SYNTAX_NODE_H

#include "common/syntax/arena.h"
#include "common/syntax/codes.h"

/* The memory that one tree may take. */
#define SYNTAX_TREE_LIMIT ((size_t)256 << 20)

enum syntax_node_type {
    SYNTAX_NODE_OBJECT,
    SYNTAX_NODE_LIST,
    SYNTAX_NODE_INTEGER,
    SYNTAX_NODE_INTEGERS, /* with a space between them */
    SYNTAX_NODE_REAL,
    SYNTAX_NODE_TEXT,
};

enum syntax_node_role {
    SYNTAX_ROLE_FIELD,
    SYNTAX_ROLE_READABLE, /* another form of the node before it */
    SYNTAX_ROLE_EXACT,    /* in hex, the text before it, which is not fit to show as it is */
    SYNTAX_ROLE_DERIVED,  /* for information: the other fields settle it */
};

struct syntax_node {
    enum syntax_node_type type;
    enum syntax_node_role role;
    const char *name; /* the JSON key; NULL for an object that came from XML */
    const char *tag;  /* of an object: its XML element; from JSON, only an item has one */
    bool is_item;
    unsigned hex_digits; /* of an integer that people know in hexadecimal */
    struct bytes text;   /* followed by a zero byte */
    struct syntax_node *first, *last, *next;

    long line; /* in the source, or 0 */
    bool used; /* a field has taken it */
};

/* Each adds a last child, unless `parent` is NULL, and gives NULL when the arena is full. */
struct syntax_node *syntax_node_add(struct arena *arena, struct syntax_node *parent,
                                    enum syntax_node_type type, const char *name);
struct syntax_node *syntax_node_add_text(struct arena *arena, struct syntax_node *parent,
                                         enum syntax_node_type type, const char *name,
                                         struct bytes text);

/* The tree of a value, in `arena`; NULL when that is full. */
struct syntax_node *syntax_export(const struct syntax_codes *codes, const struct syntax *syntax,
                                  const void *value, struct arena *arena);

/*
 * The reverse, into a zeroed `value` that points only into `arena`. What it accepts can be
 * written. `source` is the XML file that the tree came from, for errors, or NULL for JSON.
 */
int syntax_import(const struct syntax_codes *codes, const struct syntax *syntax,
                  struct syntax_node *root, const char *source, struct arena *arena, void *value,
                  mmt_error *error);

/* An XML name cannot start with a digit, so such a name gets an underscore first. */
static inline const char *syntax_xml_prefix(const char *name)
{
    return *name >= '0' && *name <= '9' ? "_" : "";
}

#endif
