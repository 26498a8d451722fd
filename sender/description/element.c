#include "sender/description/element.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/syntax/units.h"
#include "common/syntax/walk.h"
#include "common/text/utf8.h"
#include "common/time/time.h"

#define WHITE_SPACE   " \t\r\n"
#define LONGEST_TIME  1e9 /* seconds */
#define FURTHEST_AWAY 1e6 /* metres */

struct element element_from(struct loader *loader, const xmlNode *node)
{
    while (node && node->type != XML_ELEMENT_NODE)
        node = node->next;
    return (struct element){.loader = loader, .node = loader->status < 0 ? NULL : node};
}

void element_fail(const struct element *element, const char *format, ...)
{
    struct loader *loader = element->loader;
    if (loader->status < 0)
        return;
    char cause[sizeof loader->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    loader->status =
        xml_fail(loader->error, element->node, "<%.60s>: %s", element_name(element), cause);
}

void *element_take(const struct element *element, size_t count, size_t size)
{
    struct loader *loader = element->loader;
    void *taken = arena_take(loader->arena, count ? count : 1, size);
    if (!taken && loader->status >= 0)
        loader->status = syntax_fail_arena(loader->error, loader->arena);
    return taken;
}

struct bytes element_keep(const struct element *element, struct buffer *buffer)
{
    struct loader *loader = element->loader;
    if (buffer->failed && loader->status >= 0)
        loader->status = fail_memory(loader->error);
    uint8_t *copy = loader->status < 0 ? NULL : element_take(element, buffer->size, 1);
    struct bytes kept = {copy, copy ? buffer->size : 0};
    if (kept.size)
        memcpy(copy, buffer->data, kept.size);
    buffer_free(buffer);
    return kept;
}

size_t element_count(const struct element *element, const char *name)
{
    size_t count = 0;
    FOR_EACH_CHILD (element, child)
        count += !name || element_is(&child, name);
    return count;
}

struct word_list {
    char text[320];
};

static struct word_list list_of(const char *const *words, size_t count)
{
    struct word_list list = {""};
    for (size_t i = 0; i < count; i++) {
        size_t used = strlen(list.text);
        const char *joint = i + 1 == count ? " or " : ", ";
        snprintf(list.text + used, sizeof list.text - used, "%s%s", i ? joint : "", words[i]);
    }
    return list;
}

static bool is_known(const struct element *element, const char *name)
{
    for (size_t i = 0; i < element->known_count; i++)
        if (strcmp(element->known[i], name) == 0)
            return true;
    return false;
}

void element_finish(const struct element *element)
{
    for (const xmlAttr *each = element->node->properties; each; each = each->next)
        if (!each->ns && !is_known(element, (const char *)each->name))
            element_fail(element, "unexpected attribute %s; expected %s",
                         quote_text((const char *)each->name).text,
                         element->known_count ? list_of(element->known, element->known_count).text
                                              : "none");
    for (const xmlNode *child = element->node->children; child; child = child->next)
        if (child->type == XML_TEXT_NODE && !xmlIsBlankNode(child))
            element_fail(element, "it holds text; expected attributes and elements");
}

void element_finish_empty(const struct element *element)
{
    element_finish(element);
    FOR_EACH_CHILD (element, child)
        element_fail(&child, "expected nothing inside <%s>", element_name(element));
}

static const xmlAttr *find(const struct element *element, const char *name)
{
    return xmlHasNsProp(element->node, (const xmlChar *)name, NULL);
}

bool attribute_is_given(const struct element *element, const char *name)
{
    return find(element, name) != NULL;
}

static char *copy_of(struct element *element, const char *name)
{
    if (!is_known(element, name) && element->known_count < COUNT_OF(element->known))
        element->known[element->known_count++] = name;
    const xmlAttr *attribute = element->loader->status < 0 ? NULL : find(element, name);
    if (!attribute)
        return NULL;
    xmlChar *text = xmlNodeGetContent((const xmlNode *)attribute);
    size_t size = text ? strlen((const char *)text) : 0;
    char *copy = element_take(element, size + 1, 1);
    if (!text)
        element->loader->status = fail_memory(element->loader->error);
    else if (copy)
        memcpy(copy, text, size + 1);
    xmlFree(text);
    return copy;
}

const char *attribute_text(struct element *element, const char *name)
{
    return copy_of(element, name);
}

static const char *trimmed(struct element *element, const char *name)
{
    char *text = copy_of(element, name);
    if (!text)
        return NULL;
    for (size_t size = strlen(text); size && strchr(WHITE_SPACE, text[size - 1]);)
        text[--size] = 0;
    return text + strspn(text, WHITE_SPACE);
}

const char **attribute_words(struct element *element, const char *name, size_t *count)
{
    *count = 0;
    char *text = copy_of(element, name);
    const char **words = text ? element_take(element, strlen(text) / 2 + 1, sizeof *words) : NULL;
    for (char *word; words && (word = strsep(&text, WHITE_SPACE));)
        if (*word)
            words[(*count)++] = word;
    return words;
}

static void refuse(struct element *element, const char *name, const char *expected)
{
    const char *text = attribute_text(element, name);
    element_fail(element, "%s is %s; expected %s", name, text ? quote_text(text).text : "missing",
                 expected);
}

uint32_t attribute_integer(struct element *element, const char *name, uint32_t least, uint32_t most,
                           double otherwise)
{
    const char *text = trimmed(element, name);
    uint64_t value;
    if (!text && !isnan(otherwise))
        return (uint32_t)otherwise;
    if (text && number_parse_integer(text, false, &value) && value >= least && value <= most)
        return (uint32_t)value;
    char expected[64];
    snprintf(expected, sizeof expected, "a whole number from %" PRIu32 " to %" PRIu32, least, most);
    refuse(element, name, expected);
    return least;
}

uint16_t *attribute_ids(struct element *element, const char *name, size_t *count)
{
    const char **words = attribute_words(element, name, count);
    uint16_t *ids = words ? element_take(element, *count, sizeof *ids) : NULL;
    for (size_t i = 0; ids && i < *count; i++) {
        uint64_t id = 0;
        if (!number_parse_integer(words[i], false, &id) || id > UINT16_MAX)
            refuse(element, name, "whole numbers from 0 to 65535, with spaces between them");
        ids[i] = (uint16_t)id;
    }
    return ids;
}

int attribute_choice(struct element *element, const char *name, const char *const *names)
{
    const char *text = trimmed(element, name);
    int count = 0;
    for (; text && names[count]; count++)
        if (strcmp(text, names[count]) == 0)
            return count;
    if (text)
        refuse(element, name, list_of(names, (size_t)count).text);
    return -1;
}

bool attribute_flag(struct element *element, const char *name, bool otherwise)
{
    int choice =
        attribute_choice(element, name, (const char *const[]){"false", "true", "0", "1", NULL});
    return choice < 0 ? otherwise : choice % 2;
}

struct quantity {
    const char *unit;
    double least, most;
};

static double attribute_real(struct element *element, const char *name, struct quantity quantity,
                             double otherwise)
{
    const char *text = trimmed(element, name);
    double value;
    if (!text && !isnan(otherwise))
        return otherwise;
    if (text && number_parse_real(text, &value) && value >= quantity.least &&
        value <= quantity.most)
        return value;
    char expected[160];
    snprintf(expected, sizeof expected, "%s from %s to %s", quantity.unit,
             number_format_fixed(quantity.least, 0).text,
             number_format_fixed(quantity.most, 0).text);
    refuse(element, name, expected);
    return 0;
}

mmt_time attribute_seconds(struct element *element, const char *name, mmt_time otherwise)
{
    double seconds = attribute_real(element, name,
                                    (struct quantity){"a number of seconds", 0, LONGEST_TIME}, -1);
    return seconds < 0 ? otherwise : time_of_seconds(seconds);
}

double attribute_fraction(struct element *element, const char *name, double otherwise)
{
    return attribute_real(element, name, (struct quantity){"a number", 0, 1}, otherwise);
}

void attribute_point(struct element *element, const char *name, double point[3])
{
    size_t count;
    const char **words = attribute_words(element, name, &count);
    bool sound = count == 3;
    for (size_t i = 0; i < 3; i++) {
        sound = sound && number_parse_real(words[i], &point[i]) && fabs(point[i]) <= FURTHEST_AWAY;
        point[i] = sound ? point[i] : 0;
    }
    if (!sound)
        refuse(element, name, "X, Y and Z in metres, up to 1000000, such as \"1.5 -2 0\"");
}

static double attribute_angle(struct element *element, const char *name, const char *wire_name,
                              double least, double most, double otherwise)
{
    bool on_wire = attribute_is_given(element, wire_name);
    if (on_wire && attribute_is_given(element, name))
        element_fail(element, "expected %s or %s, not both", name, wire_name);
    double degrees = attribute_real(element, name, (struct quantity){"degrees", least, most},
                                    on_wire ? 0 : otherwise);
    if (!on_wire)
        return degrees;
    struct quantity wire = {"2^-16 degrees", least * SYNTAX_DEGREE, most * SYNTAX_DEGREE};
    return attribute_real(element, wire_name, wire, REQUIRED) / SYNTAX_DEGREE;
}

mmt_sphere_region attribute_direction(struct element *element)
{
    mmt_sphere_region region = {0};
    region.azimuth = attribute_angle(element, "azimuth", "centre_azimuth", -360, 360, 0);
    region.elevation = attribute_angle(element, "elevation", "centre_elevation", -90, 90, 0);
    region.tilt = attribute_angle(element, "tilt", "centre_tilt", -360, 360, 0);
    return region;
}

mmt_sphere_region attribute_extent(struct element *element, double size)
{
    mmt_sphere_region region = attribute_direction(element);
    region.azimuth_range = attribute_angle(element, "width", "azimuth_range", 0, 360, size);
    region.elevation_range = attribute_angle(element, "height", "elevation_range", 0, 180, size);
    return region;
}

enum mmt_shape attribute_shape(struct element *element, enum mmt_shape otherwise)
{
    static const char *const shapes[] = {"great-circles", "azimuth-elevation", NULL};
    int choice = attribute_choice(element, "shape", shapes);
    return choice < 0 ? otherwise : (enum mmt_shape)choice;
}

mmt_sphere_region attribute_region(struct element *element, enum mmt_shape shape, double size)
{
    mmt_sphere_region region = attribute_extent(element, size);
    region.shape = attribute_shape(element, shape);
    return region;
}

const struct syntax *element_family(const struct element *element)
{
    return syntax_family_named(element->loader->codes, element_name(element));
}

void element_read_item(const struct element *element, struct syntax_item *item)
{
    struct loader *loader = element->loader;
    if (loader->status >= 0)
        loader->status = syntax_from_xml(loader->codes, element_family(element), element->node,
                                         loader->arena, item, loader->error);
}
