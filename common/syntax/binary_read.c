#include "common/syntax/binary.h"

#include <inttypes.h>

#include "common/syntax/walk.h"

/* Wording a fault costs far more than reading an item, so a flood of them gets a fixed text. */
enum {
    MOST_WORDED_FAULTS = 16
};

struct reader {
    const struct syntax_codes *codes;
    struct arena *arena;
    mmt_error *error; /* NULL while faults are not worded */
    unsigned faults;
    const uint8_t *data;
    uint64_t at, end;  /* in bits; `end` is that of the innermost scope */
    unsigned dialect;  /* the flags being tried on the innermost item */
    unsigned asked;    /* those of them that its fields have looked at */
    const char *fault; /* the first inside that item */
};

static syntax_visitor read_field;

static size_t offset_of(const struct reader *reader)
{
    return (size_t)(reader->at / 8);
}

static size_t bytes_left(const struct reader *reader)
{
    return (size_t)((reader->end - reader->at) / 8);
}

static int need(struct reader *reader, const struct syntax_frame *frame, const char *name,
                uint64_t bits)
{
    if (bits <= reader->end - reader->at)
        return MMT_OK;
    return syntax_fail(reader->error, MMT_ERR_FORMAT, frame, name,
                       "needs %" PRIu64 " byte%s at offset %zu, with %zu left", (bits + 7) / 8,
                       bits > 8 ? "s" : "", offset_of(reader), bytes_left(reader));
}

static uint64_t take_bits(struct reader *reader, unsigned bits, bool is_signed)
{
    uint64_t value = 0;
    uint64_t sign = is_signed && bits ? UINT64_C(1) << (bits - 1) : 0;
    while (bits) {
        unsigned available = 8 - (unsigned)(reader->at % 8);
        unsigned step = bits < available ? bits : available;
        unsigned byte = reader->data[reader->at / 8];
        value = value << step | (byte >> (available - step) & ((1U << step) - 1));
        reader->at += step;
        bits -= step;
    }
    return (value ^ sign) - sign;
}

static struct bytes take_bytes(struct reader *reader, size_t size)
{
    struct bytes taken = {size ? reader->data + offset_of(reader) : NULL, size};
    reader->at += (uint64_t)size * 8;
    return taken;
}

static int read_frame(struct reader *reader, struct syntax_frame frame)
{
    return syntax_walk(&frame, frame.syntax->fields, read_field, reader);
}

static void select_body(struct reader *reader, struct syntax_frame *header, uint32_t id)
{
    struct syntax_item *item = syntax_item_at(header);
    if (item->size_form == BOX_SIZE_LARGE)
        reader->at += 64;
    struct bytes body = {reader->data + offset_of(reader), bytes_left(reader)};
    const struct syntax_row *row = syntax_row_for(reader->codes, header->syntax, id, body);
    item->syntax = row && !item->length_bits ? row->syntax : NULL;
    item->id = header->id = id;
}

static int read_number(struct reader *reader, struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    int status = need(reader, frame, field->name, field->bits);
    if (status < 0)
        return status;
    size_t offset = offset_of(reader);
    uint64_t value = take_bits(reader, field->bits, field->is_signed);
    if (field->kind == SYNTAX_CONSTANT ? value != field->preset
                                       : field->closed && !syntax_in_range(field, value))
        return syntax_fail(reader->error, MMT_ERR_FORMAT, frame, field->name,
                           "is %" PRIu64 " at offset %zu, for which no layout is known", value,
                           offset);
    if (field->kind == SYNTAX_RESERVED)
        syntax_set_reserved(frame, field, value);
    else if (field->kind == SYNTAX_ID)
        select_body(reader, frame, (uint32_t)value);
    else if (field->kind != SYNTAX_CONSTANT)
        syntax_set(frame, field, field->kind == SYNTAX_COUNT ? value + field->preset : value);
    return MMT_OK;
}

static int read_address(struct reader *reader, struct syntax_frame *frame,
                        const struct syntax_field *field)
{
    int status = need(reader, frame, field->name, field->bits);
    if (status < 0)
        return status;
    mmt_address *address = syntax_at(frame, field->member);
    address->version = field->bits == 32 ? 4 : 6;
    for (unsigned i = 0; i < field->bits / 8; i++)
        address->ip[i] = (uint8_t)take_bits(reader, 8, false);
    return MMT_OK;
}

static int read_run(struct reader *reader, struct syntax_frame *frame,
                    const struct syntax_field *field)
{
    struct bytes *run = syntax_at(frame, field->member);
    size_t size = field->bits ? field->bits / 8 : bytes_left(reader);
    int status = need(reader, frame, field->name, field->bits);
    if (status < 0)
        return status;
    const uint8_t *start = size ? reader->data + offset_of(reader) : NULL;
    if (field->terminated) {
        const uint8_t *end = size ? memchr(start, 0, size) : NULL;
        if (!end)
            return syntax_fail(reader->error, MMT_ERR_FORMAT, frame, field->name,
                               "starts at offset %zu and has no zero byte to end it",
                               offset_of(reader));
        *run = take_bytes(reader, (size_t)(end - start));
        reader->at += 8;
        return MMT_OK;
    }
    *run = take_bytes(reader, size);
    while (field->bits && size && !start[size - 1])
        size--;
    if (field->kind == SYNTAX_TEXT || !size)
        run->size = size;
    return MMT_OK;
}

/* The true size of the box whose 32-bit `size` was just read. One that is too small gives 0. */
static uint64_t box_size(const struct reader *reader, struct syntax_item *box, uint64_t size)
{
    box->origin = reader->data + offset_of(reader) - 4;
    if (size > 1)
        return size;
    box->size_form = size ? BOX_SIZE_LARGE : BOX_SIZE_TO_END;
    if (!size)
        return bytes_left(reader) + 4;
    size = bytes_left(reader) >= 12 ? load64(box->origin + 8) : 0;
    return size >= 16 ? size : 0;
}

static int read_scope(struct reader *reader, struct syntax_frame *frame,
                      const struct syntax_field *field)
{
    unsigned bits = field->bits ? field->bits : syntax_item_at(frame)->length_bits;
    if (!bits)
        bits = syntax_length_bits(reader->codes, frame->syntax, frame->id);
    int status = need(reader, frame, field->name, bits);
    if (status < 0)
        return status;
    size_t offset = offset_of(reader);
    uint64_t length = bits ? take_bits(reader, bits, false) : bytes_left(reader);
    if (field->is_box_size)
        length = box_size(reader, syntax_item_at(frame), length);
    uint64_t own = field->counts_itself ? bits / 8 : 0;
    if (length < own || length - own > bytes_left(reader))
        return syntax_fail(reader->error, MMT_ERR_FORMAT, frame, field->name,
                           "announces %" PRIu64 " bytes at offset %zu, but %zu follow", length,
                           offset, bytes_left(reader) + (size_t)own);

    uint64_t outer_end = reader->end;
    reader->end = reader->at + (length - own) * 8;
    status = syntax_walk(frame, field->fields, read_field, reader);
    if (status == MMT_OK && reader->at != reader->end)
        status = syntax_fail(reader->error, MMT_ERR_FORMAT, frame, field->name,
                             "leaves %zu bytes unused at offset %zu", bytes_left(reader),
                             offset_of(reader));
    reader->end = outer_end;
    return status;
}

/* The bits that these fields take whatever their values. */
static uint64_t least_bits(const struct syntax_field *fields)
{
    uint64_t bits = 0;
    for (const struct syntax_field *field = fields; field->kind; field++) {
        if (field->kind == SYNTAX_NESTED)
            bits += least_bits(field->syntax->fields);
        else if (field->kind != SYNTAX_NUMBERS)
            bits += field->bits;
    }
    return bits;
}

static int read_counted(struct reader *reader, struct syntax_frame *frame,
                        const struct syntax_field *field)
{
    uint64_t wanted = field->to_end       ? (reader->end - reader->at) / field->bits
                      : field->expression ? syntax_evaluate(frame, field->expression)
                                          : syntax_count(frame, field);
    size_t count = wanted < UINT32_MAX ? (size_t)wanted : UINT32_MAX;
    syntax_store(syntax_at(frame, field->count), field->count.size, count);
    if (!count)
        return MMT_OK;
    uint64_t each = field->syntax ? least_bits(field->syntax->fields) : field->bits;
    int status = need(reader, frame, field->name, count * (each ? each : 1));
    if (status == MMT_OK)
        status = syntax_allocate(frame, field, count, 0, reader->arena, reader->error);
    for (size_t i = 0; i < count && status == MMT_OK; i++) {
        if (field->syntax)
            status = read_frame(reader, syntax_enter_entry(frame, field, i));
        else
            syntax_store(syntax_entry(frame, field, i), field->entry_size,
                         take_bits(reader, field->bits, field->is_signed));
    }
    return status;
}

static int read_index(struct reader *reader, struct syntax_frame *frame, struct bytes *index)
{
    size_t count = bytes_left(reader) ? reader->data[offset_of(reader)] : 0;
    size_t size = 1 + count * SYNTAX_INDEX_ENTRY_SIZE;
    int status = need(reader, frame, "table_index", size * 8);
    if (status == MMT_OK)
        *index = take_bytes(reader, size);
    return status;
}

/* An index is not trusted: the entries are found by their lengths, and it is only compared. */
static int read_to_end(struct reader *reader, struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    struct bytes index = {0};
    int status = field->odd_index.size ? read_index(reader, frame, &index) : MMT_OK;
    struct cursor copies = cursor_over(index);
    size_t announced = cursor_u8(&copies);
    bool agrees = true;

    size_t count = 0;
    for (size_t room = 0; status == MMT_OK && bytes_left(reader) > field->slack; count++) {
        if (count == room) {
            room = room * 2 + 2;
            status = syntax_allocate(frame, field, room, count, reader->arena, reader->error);
        }
        const uint8_t *start = reader->data + offset_of(reader);
        if (status == MMT_OK)
            status = read_frame(reader, syntax_enter_entry(frame, field, count));
        struct bytes copy = cursor_take(&copies, SYNTAX_INDEX_ENTRY_SIZE);
        if (status == MMT_OK && !bytes_equal(copy, (struct bytes){start, copy.size}))
            agrees = false;
    }
    syntax_store(syntax_at(frame, field->count), field->count.size, count);
    if (index.size && (!agrees || announced != count))
        *(struct bytes *)syntax_at(frame, field->odd_index) = index;
    return status;
}

/* Reads an item's body afresh from the state `start`. */
static int try_dialect(struct reader *reader, const struct reader *start, struct arena_mark mark,
                       struct syntax_frame *header, unsigned dialect)
{
    struct syntax_item *item = syntax_item_at(header);
    reader->at = start->at;
    reader->dialect = dialect;
    reader->fault = NULL;
    reader->arena->top = mark;
    item->body = arena_take(reader->arena, 1, item->syntax->size);
    if (!item->body)
        return syntax_fail_arena(reader->error, reader->arena);
    return read_frame(reader, syntax_enter_body(header));
}

/* The first dialect that fills the length exactly; failing that, the usual one for what it is. */
static int read_known_body(struct reader *reader, const struct reader *start,
                           struct syntax_frame *header)
{
    struct arena_mark mark = reader->arena->top;
    reader->asked = 0;
    int status = MMT_OK;
    for (unsigned dialect = 0; dialect <= reader->asked; dialect++) {
        if (dialect & ~reader->asked)
            continue;
        status = try_dialect(reader, start, mark, header, dialect);
        if (status == MMT_OK ? reader->at == reader->end : status != MMT_ERR_FORMAT)
            return status;
    }
    return reader->asked ? try_dialect(reader, start, mark, header, 0) : status;
}

static int read_body(struct reader *reader, struct syntax_frame *header)
{
    if (header->depth >= SYNTAX_MAX_DEPTH)
        return fail_with(reader->error, MMT_ERR_LIMIT, "nested deeper than the limit of %d",
                         SYNTAX_MAX_DEPTH);
    struct syntax_item *item = syntax_item_at(header);
    struct reader start = *reader;
    struct arena_mark mark = reader->arena->top;
    reader->fault = NULL;
    if (header->listed && reader->faults >= MOST_WORDED_FAULTS)
        reader->error = NULL;
    int status = item->syntax ? read_known_body(reader, &start, header) : MMT_OK;
    if (status == MMT_ERR_FORMAT && header->listed) {
        item->syntax = NULL;
        item->body = NULL;
        reader->at = start.at;
        reader->arena->top = mark;
        reader->faults++;
        reader->fault = reader->error
                            ? arena_copy(reader->arena, bytes_of_text(reader->error->message))
                            : "its bytes do not fit its description";
        status = reader->fault ? MMT_OK : syntax_fail_arena(reader->error, reader->arena);
    }
    if (status < 0 && !reader->error)
        error_set(start.error, status, "past the limit of its memory or its nesting");
    reader->error = start.error;
    item->rest = take_bytes(reader, bytes_left(reader));
    item->fault = reader->fault;
    reader->dialect = start.dialect;
    reader->asked = start.asked;
    if (start.fault)
        reader->fault = start.fault;
    return status;
}

static int read_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    struct reader *reader = state;
    switch (field->kind) {
    case SYNTAX_ADDRESS:
        return read_address(reader, frame, field);
    case SYNTAX_BYTES:
    case SYNTAX_TEXT:
        return read_run(reader, frame, field);
    case SYNTAX_DIALECT:
        reader->asked |= (unsigned)field->preset;
        syntax_set(frame, field,
                   field->to_end ? reader->at == reader->end
                                 : (reader->dialect & field->preset) != 0);
        return MMT_OK;
    case SYNTAX_NUMBERS:
    case SYNTAX_LIST:
        return field->to_end && field->syntax ? read_to_end(reader, frame, field)
                                              : read_counted(reader, frame, field);
    case SYNTAX_NESTED:
        return read_frame(reader, syntax_enter(frame, field));
    case SYNTAX_LENGTH:
        return read_scope(reader, frame, field);
    case SYNTAX_BODY:
        return read_body(reader, frame);
    default:
        return read_number(reader, frame, field);
    }
}

int syntax_read(const struct syntax_codes *codes, const struct syntax *syntax, struct cursor *input,
                struct arena *arena, void *value, mmt_error *error)
{
    mmt_error cause; /* also takes the failures that another dialect puts right */
    struct reader reader = {.codes = codes,
                            .arena = arena,
                            .error = &cause,
                            .data = input->at,
                            .end = (uint64_t)input->left * 8};
    int status = read_frame(&reader, syntax_root(syntax, value));
    if (status == MMT_OK)
        cursor_skip(input, offset_of(&reader));
    else if (error)
        *error = cause;
    return status;
}
