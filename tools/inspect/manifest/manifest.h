/* Inspecting a DASH manifest: what its parts share. */
#ifndef TOOLS_INSPECT_MANIFEST_MANIFEST_H
#define TOOLS_INSPECT_MANIFEST_MANIFEST_H

#include "common/text/xml_file.h"
#include "signalling/dash/schemes.h"
#include "tools/inspect/inspect.h"

/* Adds the verdict to the report, and returns the number of faults. */
uint64_t manifest_check(struct report_node *root, const xmlNode *mpd, const char *path);

/* Whether it is this element of DASH's own. */
static inline bool is_dash(const xmlNode *node, const char *name)
{
    return node->type == XML_ELEMENT_NODE && node->ns &&
           xmlStrEqual(node->ns->href, (const xmlChar *)DASH_NAMESPACE) &&
           xmlStrEqual(node->name, (const xmlChar *)name);
}

/* The first such element from this sibling on, or NULL. */
static inline const xmlNode *next_dash(const xmlNode *node, const char *name)
{
    while (node && !is_dash(node, name))
        node = node->next;
    return node;
}

#define FOR_EACH_DASH(child, parent, name)                                                         \
    for (const xmlNode *(child) = next_dash((parent)->children, name); (child);                    \
         (child) = next_dash((child)->next, name))

static inline const char *text_of_attribute(const xmlAttr *attribute)
{
    bool has_text = attribute->children && attribute->children->content;
    return has_text ? (const char *)attribute->children->content : "";
}

/* An attribute in no namespace, or NULL. */
static inline const char *attribute_of(const xmlNode *element, const char *name)
{
    const xmlAttr *attribute = xmlHasNsProp(element, (const xmlChar *)name, NULL);
    return attribute ? text_of_attribute(attribute) : NULL;
}

/* What a representation has from itself or from the elements around it. Each may give NULL. */
const char *inherited_attribute(const xmlNode *representation, const char *name);
const char *template_attribute(const xmlNode *representation, const char *name);
const xmlNode *timeline_of(const xmlNode *representation);

/* Steps through a SegmentTimeline. Zeroed but for `next`, its first child, it is at the start. */
struct timeline_walk {
    const xmlNode *next;
    const xmlNode *run; /* the last `S` */
    uint64_t start, duration, count;
    uint64_t end;
    const char *objection; /* to that one, or NULL */
};

bool timeline_next_run(struct timeline_walk *walk);

/* `otherwise` for NULL, and for what is not a whole number up to 2^62. */
uint64_t number_or(const char *text, uint64_t otherwise);

#endif
