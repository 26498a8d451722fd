/* Writes the descriptions as Lua tables, between the two parts of the plug-in that are fixed. */
#include "tools/wireshark/dissector.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/error/error.h"
#include "common/text/number.h"
#include "tools/cli/embed.h"

EMBED(wireshark_syntax_lua, "tools/wireshark/syntax.lua");
EMBED(wireshark_mmtp_lua, "tools/wireshark/mmtp.lua");

static const char *const kind_names[] = {
    [SYNTAX_INTEGER] = "integer",
    [SYNTAX_FLOAT] = "float",
    [SYNTAX_FOURCC] = "fourcc",
    [SYNTAX_ADDRESS] = "address",
    [SYNTAX_BYTES] = "bytes",
    [SYNTAX_TEXT] = "text",
    [SYNTAX_RESERVED] = "reserved",
    [SYNTAX_CONSTANT] = "constant",
    [SYNTAX_DIALECT] = "dialect",
    [SYNTAX_COUNT] = "count",
    [SYNTAX_NUMBERS] = "numbers",
    [SYNTAX_LIST] = "list",
    [SYNTAX_NESTED] = "nested",
    [SYNTAX_LENGTH] = "length",
    [SYNTAX_IF] = "when",
    [SYNTAX_ELSE] = "otherwise",
    [SYNTAX_ID] = "id",
    [SYNTAX_BODY] = "body",
};

/* For short pieces: a name or a few numbers. */
PRINTF_LIKE(2, 3) static void put(struct buffer *output, const char *format, ...)
{
    char piece[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    buffer_put(output, piece, strlen(piece));
}

/* A Lua expression over the frame `f` that gives a number. Members are known by their offsets. */
static void put_expression(struct buffer *output, const struct syntax_expression *expression)
{
    unsigned at = expression->member.offset;
    switch (expression->op) {
    case SYNTAX_OWN_MEMBER:
    case SYNTAX_OUTER_MEMBER:
        put(output, "member(%s, %u)", expression->op == SYNTAX_OWN_MEMBER ? "f" : "f.outer", at);
        return;
    case SYNTAX_ARGUMENT:
        put(output, "f.arguments[%" PRIu32 "]", expression->number + 1);
        return;
    case SYNTAX_LITERAL:
        put(output, "%" PRIu32, expression->number);
        return;
    case SYNTAX_ITEM_ID:
        put(output, "f.id");
        return;
    case SYNTAX_IS_LAST:
        put(output, "one_of(f.remaining, 1)");
        return;
    case SYNTAX_IS_TEXT:
        put(output, "one_of(member(f, %u), \"%s\")", at, expression->text);
        return;
    case SYNTAX_HAS_BITS:
    case SYNTAX_COMPUTED:
        return; /* is_portable has refused them */
    case SYNTAX_IS_ONE_OF:
    case SYNTAX_NOT:
    case SYNTAX_BOTH:
        break;
    }
    put(output, expression->op == SYNTAX_BOTH ? "both(" : "one_of(");
    put_expression(output, expression->left);
    if (expression->op == SYNTAX_BOTH) {
        put(output, ", ");
        put_expression(output, expression->right);
    }
    for (uint32_t i = 0; i < expression->number; i++)
        put(output, ", %" PRIu32, expression->values[i]);
    put(output, expression->op == SYNTAX_NOT ? ", 0)" : ")");
}

static void put_meaning(struct buffer *output, const struct syntax_field *field)
{
    const struct syntax_unit *unit = field->unit;
    if (unit && unit->suffix)
        put(output, ", unit = \"%s\", scale = %s, zero = %s", unit->suffix + 1,
            number_format_fixed(unit->scale, 9).text, number_format_fixed(unit->zero, 9).text);
    if (unit && unit->is_ntp && field->bits == 64)
        put(output, ", ntp = true");
    if (field->has_range)
        put(output, ", minimum = %" PRId64 ", maximum = %" PRId64, field->minimum, field->maximum);
    if (!field->names)
        return;
    put(output, ", names = {");
    for (size_t i = 0; i < field->name_count; i++)
        if (field->names[i])
            put(output, "[%zu] = \"%s\", ", i, field->names[i]);
    put(output, "}");
}

static void put_options(struct buffer *output, const struct syntax_field *field)
{
    const struct {
        const char *key;
        bool set;
    } flags[] = {{"signed", field->is_signed},
                 {"hex", field->in_hex},
                 {"closed", field->closed},
                 {"to_end", field->to_end},
                 {"indexed", field->odd_index.size != 0},
                 {"counts_itself", field->counts_itself}};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (flags[i].set)
            put(output, ", %s = true", flags[i].key);
    if (field->preset)
        put(output, ", preset = %" PRIu64, field->preset);
    if (field->expression) {
        put(output, ", evaluate = function(f) return ");
        put_expression(output, field->expression);
        put(output, " end");
    }
    for (size_t i = 0; i < SYNTAX_MAX_ARGUMENTS && field->arguments[i]; i++) {
        put(output, i ? ", " : ", arguments = function(f) return {");
        put_expression(output, field->arguments[i]);
    }
    put(output, "%s", field->arguments[0] ? "} end" : "");
}

/* A nested structure is written out where it is used, since its filter names depend on that. */
static void put_fields(struct buffer *output, const struct syntax_field *fields, int depth)
{
    put(output, ", fields = {\n");
    for (const struct syntax_field *field = fields; field->kind; field++) {
        const char *name = field->entry_name ? field->entry_name : field->name;
        put(output, "%*s{kind = \"%s\"", depth * 2, "", kind_names[field->kind]);
        if (name)
            put(output, ", name = \"%s\"", name);
        if (field->bits)
            put(output, ", bits = %u", field->bits);
        if (field->member.size)
            put(output, ", at = %u",
                field->count.size ? field->count.offset : field->member.offset);
        put_meaning(output, field);
        put_options(output, field);
        if (field->syntax && syntax_is_family(field->syntax))
            put(output, ", family = \"%s\"", field->syntax->name);
        else if (field->syntax || field->fields)
            put_fields(output, field->syntax ? field->syntax->fields : field->fields, depth + 1);
        put(output, "},\n");
    }
    put(output, "%*s}", depth * 2 - 2, "");
}

static void put_family(struct buffer *output, const struct syntax *family)
{
    put(output, "\ndescribe_family {name = \"%s\", unknown = \"%s\", widths = {", family->name,
        family->unknown_name);
    for (const struct syntax_width *width = family->widths; width == family->widths || width->last;
         width++)
        put(output, "{0x%" PRIX32 ", %u}, ", width->last, width->bits);
    put(output, "}");
    put_fields(output, family->fields, 1);
    put(output, "}\n");
}

static void put_row(struct buffer *output, const struct syntax_codes *codes,
                    const struct syntax_row *row)
{
    const struct syntax_row *earlier = codes->rows;
    while (earlier->family != row->family)
        earlier++;
    if (earlier == row)
        put_family(output, row->family);
    uint32_t id = syntax_row_id(codes, row);
    put(output, "\ndescribe_item {name = \"%s\", family = \"%s\"", row->syntax->name,
        row->family->name);
    put(output, ", first = 0x%" PRIX32 ", last = 0x%" PRIX32 ", length_bits = %u",
        row->last ? row->first : id, row->last ? row->last : id, row->length_bits);
    put_fields(output, row->syntax->fields, 1);
    put(output, "}\n");
}

static bool is_portable_expression(const struct syntax_expression *expression)
{
    return !expression ||
           (expression->op != SYNTAX_HAS_BITS && expression->op != SYNTAX_COMPUTED &&
            !expression->member.in_item && is_portable_expression(expression->left) &&
            is_portable_expression(expression->right));
}

/* The plug-in shows signalling, so it lacks the words that only boxes use. */
static bool is_portable(const struct syntax_field *fields)
{
    for (const struct syntax_field *field = fields; field && field->kind; field++) {
        bool is_run = field->kind == SYNTAX_TEXT || field->kind == SYNTAX_BYTES;
        bool portable = !field->terminated && !field->is_box_size && !field->member.in_item &&
                        !(is_run && field->bits) && (!field->to_end || field->syntax) &&
                        is_portable_expression(field->expression) && is_portable(field->fields);
        for (size_t i = 0; i < SYNTAX_MAX_ARGUMENTS; i++)
            portable = portable && is_portable_expression(field->arguments[i]);
        if (field->syntax && !syntax_is_family(field->syntax))
            portable = portable && is_portable(field->syntax->fields);
        if (!portable)
            return false;
    }
    return true;
}

int wireshark_dissector(const struct syntax_codes *codes, struct buffer *output, mmt_error *error)
{
    for (const struct syntax_row *row = codes->rows; row < codes->rows + codes->count; row++)
        if (!is_portable(row->family->fields) || !is_portable(row->syntax->fields))
            return fail_with(error, MMT_ERR_ARGUMENT, "the plug-in cannot read a %s",
                             row->syntax->name);
    put(output, "-- MMTP and its signalling for Wireshark, generated by mmtcast %s.\n\n",
        MMT_VERSION);
    buffer_put(output, wireshark_syntax_lua, strlen(wireshark_syntax_lua));
    for (size_t i = 0; i < codes->count; i++)
        put_row(output, codes, &codes->rows[i]);
    buffer_u8(output, '\n');
    buffer_put(output, wireshark_mmtp_lua, strlen(wireshark_mmtp_lua));
    return output->failed ? fail_memory(error) : MMT_OK;
}
