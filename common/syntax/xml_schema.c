#include "common/syntax/xml.h"

#include <stdio.h>

#include "common/error/error.h"
#include "common/syntax/node.h"
#include "common/syntax/walk.h"

/* The complex type being filled. Everything is optional and may come in any order. */
struct type {
    xmlNode *node;
    xmlNode *choice;
    bool *failed;
};

static const char unsigned_type[] = "wire_unsigned";
static const char signed_type[] = "wire_signed";

/* Adds an xs: element with one attribute, or with none if `key` is NULL. */
static xmlNode *add(bool *failed, xmlNode *parent, const char *name, const char *key,
                    const char *value)
{
    xmlNode *node = parent ? xmlNewChild(parent, NULL, (const xmlChar *)name, NULL) : NULL;
    if (!node || (key && !xmlNewProp(node, (const xmlChar *)key, (const xmlChar *)value)))
        *failed = true;
    return node;
}

static void set(bool *failed, xmlNode *node, const char *key, const char *value)
{
    if (!node || !xmlNewProp(node, (const xmlChar *)key, (const xmlChar *)value))
        *failed = true;
}

/* A field may stand in several branches, but is declared once. */
static bool declares(const xmlNode *parent, const char *name)
{
    for (const xmlNode *node = parent ? parent->children : NULL; node; node = node->next)
        if (node->properties &&
            xmlStrEqual(node->properties->children->content, (const xmlChar *)name))
            return true;
    return false;
}

static xmlNode *add_attribute(struct type *type, const char *name, const char *suffix,
                              const char *value_type)
{
    char full[96];
    snprintf(full, sizeof full, "%s%s%s", syntax_xml_prefix(name), name, suffix);
    if (declares(type->node, full))
        return NULL;
    xmlNode *attribute = add(type->failed, type->node, "attribute", "name", full);
    if (value_type)
        set(type->failed, attribute, "type", value_type);
    return attribute;
}

static xmlNode *add_restriction(bool *failed, xmlNode *simple_type)
{
    return add(failed, simple_type, "restriction", "base", "xs:token");
}

static void add_integer(struct type *type, const struct syntax_field *field)
{
    add_attribute(type, field->name, "", field->is_signed ? signed_type : unsigned_type);
    const char *suffix = syntax_form_suffix(field, SYNTAX_SCALED_FORM);
    if (suffix)
        add_attribute(type, field->name, suffix, "xs:double");
    suffix = syntax_form_suffix(field, SYNTAX_UTC_FORM);
    if (suffix)
        add_attribute(type, field->name, suffix, "xs:dateTime");
    suffix = syntax_form_suffix(field, SYNTAX_NAME_FORM);
    xmlNode *named = suffix ? add_attribute(type, field->name, suffix, NULL) : NULL;
    if (!named)
        return;
    xmlNode *names =
        add_restriction(type->failed, add(type->failed, named, "simpleType", NULL, NULL));
    for (size_t i = 0; i < field->name_count; i++)
        if (field->names[i])
            add(type->failed, names, "enumeration", "value", field->names[i]);
}

static void add_box_type(struct type *type, const struct syntax_field *field)
{
    add_attribute(type, field->name, "", "xs:string");
    add_attribute(type, field->name, "_hex", "xs:string");
    add_integer(type, &syntax_size_form);
}

static struct type add_element(bool *failed, xmlNode *parent, const char *name)
{
    struct type type = {.failed = failed};
    type.node =
        add(failed, add(failed, parent, "element", "name", name), "complexType", NULL, NULL);
    type.choice = add(failed, type.node, "choice", "minOccurs", "0");
    set(failed, type.choice, "maxOccurs", "unbounded");
    return type;
}

/* A choice of nothing would match nothing; mixed content keeps white space legal. */
static void finish(struct type *type)
{
    if (type->choice && !type->choice->children) {
        xmlUnlinkNode(type->choice);
        xmlFreeNode(type->choice);
        set(type->failed, type->node, "mixed", "true");
    }
}

static void add_fields(struct type *type, const struct syntax_field *fields);

static void add_structure(struct type *type, const struct syntax_field *field)
{
    const char *name = field->entry_name ? field->entry_name : field->name;
    if (field->odd_index.size)
        add_attribute(type, "table_index", "", "xs:string");
    if (syntax_is_family(field->syntax)) {
        if (!declares(type->choice, field->syntax->name))
            add(type->failed, type->choice, "group", "ref", field->syntax->name);
    } else if (!name) {
        add_fields(type, field->syntax->fields);
    } else if (!declares(type->choice, name)) {
        struct type inner = add_element(type->failed, type->choice, name);
        add_fields(&inner, field->syntax->fields);
        finish(&inner);
    }
}

static void add_fields(struct type *type, const struct syntax_field *fields)
{
    for (const struct syntax_field *field = fields; field->kind; field++) {
        enum syntax_kind kind = field->kind;
        if (field->fields)
            add_fields(type, field->fields);
        else if (field->syntax)
            add_structure(type, field);
        else if (field->is_fourcc)
            add_box_type(type, field);
        else if (kind == SYNTAX_INTEGER || kind == SYNTAX_DIALECT || kind == SYNTAX_ID)
            add_integer(type, field);
        else if (kind != SYNTAX_COUNT && kind != SYNTAX_CONSTANT && kind != SYNTAX_BODY)
            add_attribute(type, field->name, "", kind == SYNTAX_FLOAT ? "xs:float" : "xs:string");
        if (kind == SYNTAX_TEXT || kind == SYNTAX_FOURCC || kind == SYNTAX_FLOAT)
            add_attribute(type, field->name, "_hex", "xs:string");
    }
}

/* `syntax` is NULL for the family's unknown member. */
static void add_item(bool *failed, xmlNode *schema, xmlNode *members, const struct syntax *family,
                     const struct syntax *syntax)
{
    const char *name = syntax ? syntax->name : family->unknown_name;
    add(failed, members, "element", "ref", name);
    struct type type = add_element(failed, schema, name);
    add_fields(&type, family->fields);
    if (syntax)
        add_fields(&type, syntax->fields);
    else
        add_attribute(&type, "length_bits", "", unsigned_type);
    add_attribute(&type, syntax ? "trailing_bytes" : "data", "", "xs:string");
    finish(&type);
}

static void add_family(bool *failed, xmlNode *schema, const struct syntax_codes *codes,
                       const struct syntax *family)
{
    xmlNode *members =
        add(failed, add(failed, schema, "group", "name", family->name), "choice", NULL, NULL);
    for (size_t i = 0; i < codes->count; i++)
        if (codes->rows[i].family == family)
            add_item(failed, schema, members, family, codes->rows[i].syntax);
    add_item(failed, schema, members, family, NULL);
}

static void add_pattern(bool *failed, xmlNode *schema, const char *name, const char *pattern)
{
    add(failed, add_restriction(failed, add(failed, schema, "simpleType", "name", name)), "pattern",
        "value", pattern);
}

int syntax_xml_schema(const struct syntax_codes *codes, struct buffer *output, mmt_error *error)
{
    xmlDoc *document = xml_new_document("schema");
    if (!document)
        return fail_memory(error);
    xmlNode *schema = xmlDocGetRootElement(document);
    xmlSetNs(schema, xmlNewNs(schema, (const xmlChar *)"http://www.w3.org/2001/XMLSchema",
                              (const xmlChar *)"xs"));
    bool failed = !schema->ns;
    set(&failed, schema, "elementFormDefault", "qualified");
    add_pattern(&failed, schema, unsigned_type, "[0-9]+|0[xX][0-9a-fA-F]+");
    add_pattern(&failed, schema, signed_type, "-?([0-9]+|0[xX][0-9a-fA-F]+)");
    for (size_t i = 0; i < codes->count && !failed; i++)
        if (!declares(schema, codes->rows[i].family->name))
            add_family(&failed, schema, codes, codes->rows[i].family);
    int status = failed ? fail_memory(error) : xml_put_element(schema, 0, output, error);
    xmlFreeDoc(document);
    return status;
}
