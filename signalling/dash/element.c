#include "signalling/dash/element.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/text/number.h"
#include "common/text/utf8.h"
#include "common/time/time.h"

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

struct element element_add_property(struct element parent, enum dash_scheme_name name,
                                    enum dash_property kind)
{
    const struct dash_scheme *scheme = &dash_schemes[name];
    const struct dash_namespace *space = &dash_namespaces[scheme->space];
    struct element descriptor = element_add(parent, dash_property_name(kind));
    element_set(descriptor, "schemeIdUri", "%s:%s", dash_scheme_stem(scheme), scheme->suffix);
    return element_use_namespace(descriptor, space->prefix, space->uri);
}

struct element element_add_descriptor(struct element parent, enum dash_scheme_name name)
{
    return element_add_property(parent, name, dash_schemes[name].property);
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

void element_set_duration(struct element element, const char *name, mmt_time time)
{
    element_set(element, name, "PT%sS", number_format_fixed(seconds_of_time(time), 6).text);
}

void element_set_real(struct element element, const char *name, double number)
{
    set_text(element, NULL, name, number_format_float(isfinite(number) ? (float)number : 0).text);
}

void element_set_axes(struct element element, const char *prefix, int64_t x, int64_t y, int64_t z)
{
    const int64_t numbers[] = {x, y, z};
    for (int axis = 0; axis < 3; axis++) {
        char name[32];
        snprintf(name, sizeof name, "%s%c", prefix, 'x' + axis);
        element_set_number(element, name, numbers[axis]);
    }
}

void element_set_text(struct element element, const char *name, struct bytes text)
{
    struct buffer copy = {0};
    if (utf8_is_plain(text))
        buffer_put(&copy, text.data, text.size);
    element_set_words(element, name, &copy);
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

void element_set_content_number(struct element element, int64_t number)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, number);
    element_set_content(element, text);
}

void words_add(struct buffer *words, const char *format, ...)
{
    char word[96];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(word, sizeof word, format, arguments);
    va_end(arguments);
    if (words->size)
        buffer_u8(words, ' ');
    buffer_put(words, word, strlen(word));
}

void words_add_numbers(struct buffer *words, const uint16_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        words_add(words, "%u", numbers[i]);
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
