#include "common/syntax/binary.h"

#include <inttypes.h>

#include "common/syntax/walk.h"

struct writer {
    const struct syntax_codes *codes;
    struct buffer *output;
    mmt_error *error;
    unsigned free_bits; /* in the last byte */
};

static syntax_visitor write_field;

static void put_bits(struct writer *writer, unsigned bits, uint64_t value)
{
    struct buffer *output = writer->output;
    while (bits) {
        if (!writer->free_bits) {
            buffer_u8(output, 0);
            writer->free_bits = 8;
        }
        unsigned step = bits < writer->free_bits ? bits : writer->free_bits;
        bits -= step;
        writer->free_bits -= step;
        if (!output->failed)
            output->data[output->size - 1] |=
                (uint8_t)((value >> bits & ((1U << step) - 1)) << writer->free_bits);
    }
}

static int write_frame(struct writer *writer, struct syntax_frame frame)
{
    return syntax_walk(&frame, frame.syntax->fields, write_field, writer);
}

static int write_number(struct writer *writer, const struct syntax_frame *frame,
                        const struct syntax_field *field, uint64_t value)
{
    if (!syntax_fits(field, value) || (field->closed && !syntax_in_range(field, value)))
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "is %s; expected %s", syntax_decimal(field, value).text,
                           field->closed ? syntax_range_phrase(field, SYNTAX_NO_FORM).text
                                         : syntax_width_phrase(field).text);
    put_bits(writer, field->bits, value);
    return MMT_OK;
}

static int write_count(struct writer *writer, const struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    uint64_t count = syntax_get(frame, field);
    if (count < field->preset)
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "needs at least one entry");
    return write_number(writer, frame, field, count - field->preset);
}

static int write_address(struct writer *writer, const struct syntax_frame *frame,
                         const struct syntax_field *field)
{
    const mmt_address *address = syntax_at(frame, field->member);
    unsigned version = field->bits == 32 ? 4 : 6;
    if (address->version && address->version != version)
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "expected an IPv%u address", version);
    buffer_put(writer->output, address->ip, field->bits / 8);
    return MMT_OK;
}

static int write_run(struct writer *writer, const struct syntax_frame *frame,
                     const struct syntax_field *field)
{
    const struct bytes *run = syntax_at(frame, field->member);
    size_t fixed = field->bits / 8;
    if (fixed && run->size && (field->kind == SYNTAX_TEXT ? run->size > fixed : run->size != fixed))
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "has %zu bytes, but its field has %zu", run->size, fixed);
    if (field->terminated && run->size && memchr(run->data, 0, run->size))
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "holds a zero byte, which would end it");
    buffer_put(writer->output, run->data, run->size);
    buffer_put_zeros(writer->output, fixed ? fixed - run->size : field->terminated);
    return MMT_OK;
}

static int write_id(struct writer *writer, struct syntax_frame *header,
                    const struct syntax_field *field)
{
    const struct syntax_item *item = header->value;
    header->id = syntax_item_id(writer->codes, item);
    const struct syntax_row *row = syntax_row_of(writer->codes, item->syntax);
    if (item->syntax && (!row || row->family != header->syntax ||
                         !syntax_row_has_id(writer->codes, row, header->id)))
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, header, NULL,
                           "is not the %s with %s 0x%" PRIX32, header->syntax->name, field->name,
                           header->id);
    int status = write_number(writer, header, field, header->id);
    if (item->size_form == BOX_SIZE_LARGE)
        buffer_put_zeros(writer->output, sizeof(uint64_t));
    return status;
}

/* A length may start anywhere, but ends on a byte. */
static int write_scope(struct writer *writer, struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    struct buffer *output = writer->output;
    unsigned bits = field->bits ? field->bits : syntax_item_at(frame)->length_bits;
    if (!bits)
        bits = syntax_length_bits(writer->codes, frame->syntax, frame->id);
    put_bits(writer, bits, 0);
    size_t start = output->size;
    int status = syntax_walk(frame, field->fields, write_field, writer);
    if (status < 0 || output->failed || !bits)
        return status;

    uint64_t length = output->size - start + (field->counts_itself ? bits / 8 : 0);
    unsigned form = field->is_box_size ? syntax_item_at(frame)->size_form : BOX_SIZE_PLAIN;
    if (form == BOX_SIZE_TO_END && frame->listed && frame->index + 1 < frame->count)
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "only the last box can run to the end");
    if (form == BOX_SIZE_LARGE)
        store64(output->data + start + 4, length);
    if (form != BOX_SIZE_PLAIN)
        length = form == BOX_SIZE_LARGE;
    uint64_t most = UINT64_MAX >> (64 - bits);
    if (length > most)
        return syntax_fail(writer->error, MMT_ERR_LIMIT, frame, field->name,
                           "%" PRIu64 " bytes are past the limit of %" PRIu64, length, most);
    for (; length; length >>= 8)
        output->data[--start] |= (uint8_t)length;
    return MMT_OK;
}

static int write_indexed(struct writer *writer, struct syntax_frame *frame,
                         const struct syntax_field *field, size_t count)
{
    struct buffer *output = writer->output;
    if (count > UINT8_MAX)
        return syntax_fail(writer->error, MMT_ERR_LIMIT, frame, field->name,
                           "%zu entries are past the limit of %d", count, UINT8_MAX);
    buffer_u8(output, (uint8_t)count);
    size_t index = output->size;
    buffer_put_zeros(output, count * SYNTAX_INDEX_ENTRY_SIZE);
    for (size_t i = 0; i < count; i++) {
        size_t start = output->size;
        int status = write_frame(writer, syntax_enter_entry(frame, field, i));
        if (status < 0 || output->failed)
            return status;
        memcpy(output->data + index + i * SYNTAX_INDEX_ENTRY_SIZE, output->data + start,
               SYNTAX_INDEX_ENTRY_SIZE);
    }
    return MMT_OK;
}

static int write_list(struct writer *writer, struct syntax_frame *frame,
                      const struct syntax_field *field)
{
    size_t count = syntax_count(frame, field);
    if (field->expression && count != syntax_evaluate(frame, field->expression))
        return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, field->name,
                           "has %zu entries; expected %" PRIu64, count,
                           syntax_evaluate(frame, field->expression));
    if (field->odd_index.size) {
        const struct bytes *index = syntax_at(frame, field->odd_index);
        if (!index->size)
            return write_indexed(writer, frame, field, count);
        if (index->size != 1 + (size_t)index->data[0] * SYNTAX_INDEX_ENTRY_SIZE)
            return syntax_fail(writer->error, MMT_ERR_ARGUMENT, frame, "table_index",
                               "expected a count and four bytes for each entry");
        buffer_put(writer->output, index->data, index->size);
    }
    int status = MMT_OK;
    for (size_t i = 0; i < count && status == MMT_OK; i++) {
        if (field->syntax)
            status = write_frame(writer, syntax_enter_entry(frame, field, i));
        else
            status = write_number(writer, frame, field, syntax_get_number(frame, field, i));
    }
    return status;
}

static int write_body(struct writer *writer, const struct syntax_frame *header)
{
    const struct syntax_item *item = header->value;
    int status = item->syntax ? write_frame(writer, syntax_enter_body(header)) : MMT_OK;
    buffer_put(writer->output, item->rest.data, item->rest.size);
    return status;
}

static int write_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    struct writer *writer = state;
    switch (field->kind) {
    case SYNTAX_ADDRESS:
        return write_address(writer, frame, field);
    case SYNTAX_BYTES:
    case SYNTAX_TEXT:
        return write_run(writer, frame, field);
    case SYNTAX_RESERVED:
        return write_number(writer, frame, field, syntax_get_reserved(frame, field));
    case SYNTAX_CONSTANT:
        return write_number(writer, frame, field, field->preset);
    case SYNTAX_DIALECT:
        return MMT_OK;
    case SYNTAX_COUNT:
        return write_count(writer, frame, field);
    case SYNTAX_NUMBERS:
    case SYNTAX_LIST:
        return write_list(writer, frame, field);
    case SYNTAX_NESTED:
        return write_frame(writer, syntax_enter(frame, field));
    case SYNTAX_LENGTH:
        return write_scope(writer, frame, field);
    case SYNTAX_ID:
        return write_id(writer, frame, field);
    case SYNTAX_BODY:
        return write_body(writer, frame);
    default:
        return write_number(writer, frame, field, syntax_get(frame, field));
    }
}

int syntax_write(const struct syntax_codes *codes, const struct syntax *syntax, const void *value,
                 struct buffer *output, mmt_error *error)
{
    struct writer writer = {.codes = codes, .output = output, .error = error};
    size_t start = output->size;
    int status = write_frame(&writer, syntax_root(syntax, value));
    if (status == MMT_OK && output->failed)
        status = fail_memory(error);
    if (status < 0)
        output->size = start;
    return status;
}
