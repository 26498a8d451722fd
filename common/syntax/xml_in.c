#include "common/syntax/xml.h"

#include "common/syntax/node.h"
#include "common/syntax/walk.h"

static bool add_attribute(struct arena *arena, struct syntax_node *node, const xmlAttr *attribute)
{
    const char *name = (const char *)attribute->name;
    if (name[0] == '_' && *syntax_xml_prefix(name + 1))
        name++;
    xmlChar *text = xmlNodeGetContent((const xmlNode *)attribute);
    bool added = text && syntax_node_add_text(arena, node, SYNTAX_NODE_TEXT, name,
                                              bytes_of_text((const char *)text));
    xmlFree(text);
    return added;
}

static int fill(struct arena *arena, struct syntax_node *node, const xmlNode *element,
                mmt_error *error)
{
    if (!node)
        return syntax_fail_arena(error, arena);
    node->tag = (const char *)element->name;
    node->line = xml_line(element);
    for (const xmlAttr *attribute = element->properties; attribute; attribute = attribute->next)
        if (!add_attribute(arena, node, attribute))
            return syntax_fail_arena(error, arena);

    int status = MMT_OK;
    for (const xmlNode *child = element->children; child && status == MMT_OK; child = child->next) {
        if (child->type == XML_ELEMENT_NODE)
            status =
                fill(arena, syntax_node_add(arena, node, SYNTAX_NODE_OBJECT, NULL), child, error);
        else if (child->type == XML_TEXT_NODE && !xmlIsBlankNode(child))
            status = xml_fail(error, element, "<%s> holds text; expected attributes and elements",
                              node->tag);
    }
    return status;
}

int syntax_from_xml(const struct syntax_codes *codes, const struct syntax *syntax,
                    const xmlNode *element, struct arena *arena, void *value, mmt_error *error)
{
    struct arena nodes = {.limit = SYNTAX_TREE_LIMIT};
    struct syntax_node root = {.type = SYNTAX_NODE_OBJECT};
    int status = fill(&nodes, &root, element, error);
    if (status == MMT_OK)
        status = syntax_import(codes, syntax, &root, xml_source(element), arena, value, error);
    arena_free(&nodes);
    return status;
}
