/* The interpreter that fills a structure with seeded random values. */
#include "tests/unit/support/syntax.h"

#include "common/syntax/binary.h"
#include "common/syntax/walk.h"
#include "signalling/base/messages.h"
#include "signalling/base/tables.h"
#include "signalling/families.h"

struct filler {
    struct syntax_fixture *fixture;
    uint64_t *seed;
    bool wild;
    const struct syntax_row *row; /* of the next item; NULL leaves it to chance */
    bool too_large;               /* a list would have been too long to make */
};

static syntax_visitor fill_field;

static uint32_t below(struct filler *filler, size_t bound)
{
    return random_below(filler->seed, (uint32_t)bound);
}

static void *take(struct syntax_fixture *fixture, size_t size)
{
    void *taken = arena_take(&fixture->arena, 1, size);
    assert_non_null(taken);
    return taken;
}

/* Small values come often, since they are the ones that select branches. */
static uint64_t random_number(struct filler *filler, const struct syntax_field *field)
{
    for (;;) {
        uint64_t value = below(filler, 2) ? below(filler, 8) : random_next(filler->seed);
        uint64_t sign = (uint64_t)field->is_signed << (field->bits - 1);
        value = ((value & UINT64_MAX >> (64 - field->bits)) ^ sign) - sign;
        if (syntax_in_range(field, value) || (filler->wild && !field->closed && !below(filler, 4)))
            return value;
    }
}

static struct bytes random_bytes(struct filler *filler)
{
    size_t size = below(filler, 7);
    uint8_t *data = take(filler->fixture, size);
    for (size_t i = 0; i < size; i++)
        data[i] = (uint8_t)below(filler, 256);
    return (struct bytes){data, size};
}

static struct bytes random_run(struct filler *filler, const struct syntax_field *field)
{
    size_t size = field->bits / 8;
    if (!size)
        return random_bytes(filler);
    uint8_t *data = take(filler->fixture, size);
    data[below(filler, size)] = (uint8_t)(1 + below(filler, 255));
    return (struct bytes){data, below(filler, 2) ? size : 0};
}

static struct bytes random_text(struct filler *filler, const struct syntax_field *field)
{
    static const char *const texts[] = {"a",        " two  words ", "<&amp;\"'>]]>", "\t\r\n",
                                        "全景视频", "\\u0041",      "0x10"};
    if (field->preset_text && below(filler, 8))
        return bytes_of_text(field->preset_text);
    if (filler->wild && !field->terminated && !field->bits && below(filler, 2))
        return random_bytes(filler);
    return bytes_of_text(texts[below(filler, COUNT_OF(texts))]);
}

static void fill_frame(struct filler *filler, struct syntax_frame frame)
{
    syntax_walk(&frame, frame.syntax->fields, fill_field, filler);
}

static void fill_list(struct filler *filler, struct syntax_frame *frame,
                      const struct syntax_field *field)
{
    size_t count = field->expression ? (size_t)syntax_evaluate(frame, field->expression)
                   : field->to_end   ? below(filler, 3)
                                     : syntax_count(frame, field);
    filler->too_large |= count > 64;
    count = filler->too_large ? 0 : count;
    syntax_store(syntax_at(frame, field->count), field->count.size, count);
    assert_int_equal(syntax_allocate(frame, field, count, 0, &filler->fixture->arena, NULL), 0);
    for (size_t i = 0; i < count; i++) {
        if (field->syntax)
            fill_frame(filler, syntax_enter_entry(frame, field, i));
        else
            syntax_store(syntax_entry(frame, field, i), field->entry_size,
                         random_number(filler, field));
    }
}

/* Such a row may be read back as the other one. */
static bool shares_its_code(const struct syntax_codes *codes, const struct syntax_row *row)
{
    for (size_t i = 0; row->types && i < codes->count; i++)
        if (codes->rows[i].recognises && strcmp(codes->rows[i].types, row->types) == 0)
            return true;
    return false;
}

static void fill_id(struct filler *filler, struct syntax_frame *header)
{
    const struct syntax_codes *codes = &filler->fixture->codes;
    const struct syntax_row *row = filler->row;
    while (!row || row->family != header->syntax ||
           (row != filler->row && shares_its_code(codes, row)))
        row = &codes->rows[below(filler, codes->count)];
    filler->row = NULL;
    struct syntax_item *item = syntax_item_at(header);
    item->syntax = row->syntax;
    item->body = take(filler->fixture, row->syntax->size);
    item->id = header->id = row->last && below(filler, 2)
                                ? row->first + below(filler, row->last - row->first + 1)
                                : syntax_row_id(codes, row);
    if (row->types) {
        size_t choice = below(filler, (strlen(row->types) + 1) / 5);
        item->id = header->id = load32((const uint8_t *)row->types + 5 * choice);
        item->size_form = below(filler, 8) ? BOX_SIZE_PLAIN : BOX_SIZE_LARGE;
    }
}

static void fill_address(struct filler *filler, mmt_address *address, unsigned bits)
{
    address->version = bits == 32 ? 4 : 6;
    for (unsigned i = 0; i < bits / 8; i++)
        address->ip[i] = (uint8_t)(below(filler, 2) ? below(filler, 256) : 0);
}

static uint32_t random_float(struct filler *filler)
{
    static const uint32_t special[] = {0, 0x80000000, 1, 0x7F7FFFFF, 0x7F800000, 0xFFA00001};
    if (!below(filler, 4))
        return special[below(filler, filler->wild ? COUNT_OF(special) : 4)];
    return (uint32_t)random_next(filler->seed) & ~(1U << (23 + below(filler, 8)));
}

/* Among them are the codes that select branches. */
static uint64_t random_fourcc(struct filler *filler, const struct syntax_field *field)
{
    static const char codes[] = "hvc1roig2dsricrrtmshmcglcasgrollmimeuri nclx";
    if (filler->wild && below(filler, 2))
        return random_number(filler, field);
    return load32((const uint8_t *)codes + (size_t)4 * below(filler, sizeof codes / 4));
}

static int fill_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    struct filler *filler = state;
    void *member = syntax_at(frame, field->member);
    switch (field->kind) {
    case SYNTAX_INTEGER:
        syntax_set(frame, field, random_number(filler, field));
        break;
    case SYNTAX_FOURCC:
        syntax_set(frame, field, random_fourcc(filler, field));
        break;
    case SYNTAX_FLOAT:
        syntax_set(frame, field, random_float(filler));
        break;
    case SYNTAX_ADDRESS:
        fill_address(filler, member, field->bits);
        break;
    case SYNTAX_BYTES:
        *(struct bytes *)member = random_run(filler, field);
        break;
    case SYNTAX_TEXT:
        *(struct bytes *)member = random_text(filler, field);
        break;
    case SYNTAX_RESERVED:
        assert_true(frame->reserved_bits + field->bits <= field->member.size * 8U);
        syntax_set_reserved(frame, field,
                            filler->wild ? random_number(filler, field) : field->preset);
        break;
    case SYNTAX_COUNT:
        syntax_set(frame, field,
                   field->preset + (uint64_t)field->minimum +
                       below(filler, field->bits > 1 ? 3 : 2));
        break;
    case SYNTAX_DIALECT:
        syntax_set(frame, field, field->to_end && !below(filler, 4));
        break;
    case SYNTAX_NUMBERS:
    case SYNTAX_LIST:
        fill_list(filler, frame, field);
        break;
    case SYNTAX_NESTED:
        fill_frame(filler, syntax_enter(frame, field));
        break;
    case SYNTAX_LENGTH:
        return syntax_walk(frame, field->fields, fill_field, filler);
    case SYNTAX_ID:
        fill_id(filler, frame);
        break;
    case SYNTAX_BODY:
        fill_frame(filler, syntax_enter_body(frame));
        break;
    default:
        break;
    }
    return MMT_OK;
}

struct syntax_item random_item(struct syntax_fixture *fixture, const struct syntax_row *row,
                               bool wild, uint64_t *seed)
{
    for (;;) {
        struct filler filler = {.fixture = fixture, .seed = seed, .wild = wild, .row = row};
        struct syntax_item item = {0};
        fill_frame(&filler, syntax_root(row->family, &item));
        if (!filler.too_large)
            return item;
    }
}

bool random_fill(struct syntax_fixture *fixture, const struct syntax *syntax, void *value,
                 bool wild, uint64_t *seed)
{
    struct filler filler = {.fixture = fixture, .seed = seed, .wild = wild};
    fill_frame(&filler, syntax_root(syntax, value));
    return !filler.too_large;
}

struct syntax_item random_message(struct syntax_fixture *fixture, const struct syntax_row *row,
                                  bool wild, uint64_t *seed)
{
    struct syntax_item *item = take(fixture, sizeof *item);
    *item = random_item(fixture, row, wild, seed);
    if (row->family == &message_family)
        return *item;
    if (row->family == &descriptor_family) {
        struct mp_table *table = take(fixture, sizeof *table);
        *table = (struct mp_table){.descriptors = item, .descriptor_count = 1};
        item = take(fixture, sizeof *item);
        *item = (struct syntax_item){SYNTAX_ITEM(mp_table, table)};
    }
    struct pa_message *message = take(fixture, sizeof *message);
    *message = (struct pa_message){.tables = item, .table_count = 1};
    return (struct syntax_item){SYNTAX_ITEM(pa_message, message)};
}
