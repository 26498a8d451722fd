#include "signalling/dash/element.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#define XML(text) ((const xmlChar *)(text))

struct element element_add(struct element parent, const char *name)
{
    struct element child = parent;
    child.node = *parent.failed ? NULL : xmlNewChild(parent.node, parent.space, XML(name), NULL);
    *child.failed |= !child.node;
    return child;
}

struct element element_use_namespace(struct element element, const char *prefix, const char *uri)
{
    if (*element.failed || !element.node)
        return element;
    xmlDoc *document = element.node->doc;
    element.space = xmlSearchNsByHref(document, element.node, XML(uri));
    if (!element.space)
        element.space = xmlNewNs(xmlDocGetRootElement(document), XML(uri), XML(prefix));
    *element.failed |= !element.space;
    return element;
}

struct element element_add_descriptor(struct element parent, enum dash_scheme_name name)
{
    const struct dash_scheme *scheme = &dash_schemes[name];
    const struct dash_namespace *space = &dash_namespaces[scheme->space];
    struct element descriptor =
        element_add(parent, scheme->property == PROPERTY_ESSENTIAL ? "EssentialProperty"
                                                                   : "SupplementalProperty");
    element_set(descriptor, "schemeIdUri", "%s:%s", space->uri, scheme->suffix);
    return element_use_namespace(descriptor, space->prefix, space->uri);
}

struct element element_add_labelled(struct element parent, const char *name, const char *scheme,
                                    const char *value)
{
    struct element descriptor = element_add(parent, name);
    element_set(descriptor, "schemeIdUri", "%s", scheme);
    element_set(descriptor, "value", "%s", value);
    return descriptor;
}

static void set_text(struct element element, xmlNs *space, const char *name, const char *text)
{
    *element.failed = *element.failed || !xmlNewNsProp(element.node, space, XML(name), XML(text));
}

void element_set(struct element element, const char *name, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    set_text(element, NULL, name, text);
}

void element_set_number(struct element element, const char *name, int64_t number)
{
    element_set(element, name, "%" PRId64, number);
}

void element_set_flag(struct element element, const char *name, bool flag)
{
    set_text(element, NULL, name, flag ? "true" : "false");
}

void element_set_qualified(struct element element, const char *name, const char *text)
{
    set_text(element, element.space, name, text);
}

void element_set_qualified_number(struct element element, const char *name, int64_t number)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, number);
    element_set_qualified(element, name, text);
}

void element_set_content(struct element element, const char *text)
{
    xmlNode *content = *element.failed ? NULL : xmlNewText(XML(text));
    *element.failed |= !content;
    if (content)
        xmlAddChild(element.node, content);
}

void words_add(struct buffer *words, const char *format, ...)
{
    char word[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(word, sizeof word, format, arguments);
    va_end(arguments);
    if (words->size)
        buffer_u8(words, ' ');
    buffer_put(words, word, strlen(word));
}

static void set_words(struct element element, xmlNs *space, const char *name, struct buffer *words)
{
    if (words->size)
        buffer_u8(words, 0);
    *element.failed |= words->failed;
    if (words->size)
        set_text(element, space, name, (const char *)words->data);
    buffer_free(words);
}

void element_set_words(struct element element, const char *name, struct buffer *words)
{
    set_words(element, NULL, name, words);
}

void element_set_qualified_words(struct element element, const char *name, struct buffer *words)
{
    set_words(element, element.space, name, words);
}
