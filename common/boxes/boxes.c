#include "common/boxes/boxes.h"

#include "common/boxes/describe.h"
#include "common/isobmff/box.h"
#include "common/syntax/binary.h"

/* clang-format off */

static const struct syntax_width box_widths[] = {{UINT32_MAX, 32}, {0}};

#define SELF struct syntax_item
#define FAMILY(title) \
    {.name = #title, .size = sizeof(SELF), .unknown_name = "unknown_" #title, \
     .widths = box_widths, .fields = FIELDS( \
        {.kind = SYNTAX_LENGTH, .name = "size", .bits = 32, .counts_itself = true, \
         .is_box_size = true, .fields = FIELDS( \
            ROW(SYNTAX_ID, "type", id, .bits = 32, .is_fourcc = true), \
            BODY)})}

const struct syntax box_family = FAMILY(box);
const struct syntax sample_entry_family = FAMILY(sample_entry);
const struct syntax track_group_family = FAMILY(track_group);
const struct syntax entity_group_family = FAMILY(entity_group);
#undef SELF

#define SELF struct sample_entry
const struct syntax sample_entry_syntax = SYNTAX("sample_entry",
    RESERVED_ZEROS(48),
    UINT(data_reference_index, 16, DEFAULT(1)));
#undef SELF

#define SELF struct entity_group
const struct syntax entity_group_syntax = SYNTAX("entity_to_group",
    UINT(group_id, 32),
    COUNTED_NUMBERS(entity_id, num_entities_in_group, 32, 32));
#undef SELF

/* clang-format on */

int box_read(const struct syntax *family, struct bytes bytes, struct arena *arena,
             struct syntax_item *box, mmt_error *error)
{
    struct cursor input = cursor_over(bytes);
    *box = (struct syntax_item){0};
    return syntax_read(&box_codes, family, &input, arena, box, error);
}

static const struct syntax *family_of(const struct syntax *syntax)
{
    const struct syntax_row *row = syntax_row_of(&box_codes, syntax);
    return row ? row->family : &box_family;
}

const void *box_read_next(struct cursor *boxes, const char *type, const struct syntax *syntax,
                          struct arena *arena)
{
    struct syntax_item item;
    for (struct box box; box_next_of(boxes, type, &box);)
        if (box_read(family_of(syntax), box.whole, arena, &item, NULL) >= 0 &&
            item.syntax == syntax)
            return item.body;
    return NULL;
}

int box_write(const struct syntax_item *box, struct buffer *output, mmt_error *error)
{
    return syntax_write(&box_codes, family_of(box->syntax), box, output, error);
}

size_t entity_group_find(const struct entity_group *group, uint32_t id)
{
    size_t place = 0;
    while (place < group->num_entities_in_group && group->entity_id[place] != id)
        place++;
    return place;
}

struct child_walk {
    box_visitor *visit;
    void *context;
};

static int visit_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    const struct child_walk *walk = state;
    if (!field->syntax || !syntax_is_family(field->syntax))
        return MMT_OK;
    if (field->kind == SYNTAX_NESTED)
        walk->visit(walk->context, field->syntax, syntax_at(frame, field->member));
    for (size_t i = 0; field->kind == SYNTAX_LIST && i < syntax_count(frame, field); i++)
        walk->visit(walk->context, field->syntax, syntax_entry(frame, field, i));
    return MMT_OK;
}

void box_visit_children(const struct syntax_item *box, box_visitor *visit, void *context)
{
    if (!box || !box->syntax)
        return;
    struct syntax_frame header = syntax_root(&box_family, box);
    struct syntax_frame body = syntax_enter_body(&header);
    syntax_walk(&body, box->syntax->fields, visit_field, &(struct child_walk){visit, context});
}

struct search {
    uint32_t type;
    const struct syntax_item *found;
};

static void note_match(void *context, const struct syntax *family, const struct syntax_item *box)
{
    struct search *search = context;
    (void)family;
    if (!search->found && (box->id ? box->id : syntax_item_id(&box_codes, box)) == search->type)
        search->found = box;
}

const struct syntax_item *box_descendant(const struct syntax_item *box, const char *path)
{
    for (; box && *path; path += path[4] ? 5 : 4) {
        struct search search = {.type = load32((const uint8_t *)path)};
        box_visit_children(box, note_match, &search);
        box = search.found;
    }
    return box;
}

const void *box_body_at(const struct syntax_item *box, const char *path,
                        const struct syntax *syntax)
{
    box = box_descendant(box, path);
    return box ? syntax_body(box, syntax) : NULL;
}

bool boxes_fill(struct bytes body, size_t fields)
{
    struct cursor rest = cursor_over(body);
    struct box box;
    cursor_skip(&rest, fields);
    while (rest.left >= BOX_HEADER_SIZE && load32(rest.at) && box_next(&rest, &box))
        continue;
    return !rest.left && !rest.overrun;
}
