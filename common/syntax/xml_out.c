#include "common/syntax/xml.h"

#include <stdio.h>

#include "common/error/error.h"
#include "common/syntax/node.h"

/* What is derived is left out, and so is text that only its hexadecimal form can carry. */
static bool is_shown(const struct syntax_node *node)
{
    return node->role != SYNTAX_ROLE_DERIVED &&
           !(node->next && node->next->role == SYNTAX_ROLE_EXACT);
}

static bool fill(xmlNode *element, const struct syntax_node *parent)
{
    bool filled = element != NULL;
    for (const struct syntax_node *node = parent->first; node && filled; node = node->next) {
        if (node->type == SYNTAX_NODE_OBJECT) {
            filled = fill(xmlNewChild(element, NULL, (const xmlChar *)node->tag, NULL), node);
        } else if (node->type == SYNTAX_NODE_LIST) {
            filled = fill(element, node);
        } else if (is_shown(node)) {
            char name[96];
            snprintf(name, sizeof name, "%s%s", syntax_xml_prefix(node->name), node->name);
            filled = xmlNewProp(element, (const xmlChar *)name, node->text.data) != NULL;
        }
    }
    return filled;
}

int syntax_to_xml(const struct syntax_codes *codes, const struct syntax *syntax, const void *value,
                  unsigned depth, struct buffer *output, mmt_error *error)
{
    struct arena arena = {.limit = SYNTAX_TREE_LIMIT};
    const struct syntax_node *root = syntax_export(codes, syntax, value, &arena);
    xmlDoc *document = root ? xml_new_document(root->tag) : NULL;
    xmlNode *element = document ? xmlDocGetRootElement(document) : NULL;
    int status = root && fill(element, root) ? xml_put_element(element, depth, output, error)
                                             : fail_memory(error);
    xmlFreeDoc(document);
    arena_free(&arena);
    return status;
}
