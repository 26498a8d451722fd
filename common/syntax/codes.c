#include "common/syntax/codes.h"

#include <strings.h>

void syntax_codes_init(struct syntax_codes *codes, const struct syntax_row *rows, size_t count)
{
    *codes = (struct syntax_codes){.rows = rows, .count = count};
    for (size_t i = 0; i < count; i++)
        codes->ids[i] = rows[i].id;
}

bool fourcc_is_one_of(uint32_t code, const char *list)
{
    for (; *list; list += list[4] ? 5 : 4)
        if (load32((const uint8_t *)list) == code)
            return true;
    return false;
}

bool syntax_row_has_id(const struct syntax_codes *codes, const struct syntax_row *row, uint32_t id)
{
    if (row->types)
        return fourcc_is_one_of(id, row->types);
    return row->last ? id >= row->first && id <= row->last : id == syntax_row_id(codes, row);
}

const struct syntax_row *syntax_row_for(const struct syntax_codes *codes,
                                        const struct syntax *family, uint32_t id, struct bytes body)
{
    for (size_t i = 0; i < codes->count; i++) {
        const struct syntax_row *row = &codes->rows[i];
        if (row->family == family && syntax_row_has_id(codes, row, id) &&
            (!row->recognises || row->recognises(body)))
            return row;
    }
    return NULL;
}

const struct syntax_row *syntax_row_by_id(const struct syntax_codes *codes,
                                          const struct syntax *family, uint32_t id)
{
    return syntax_row_for(codes, family, id, (struct bytes){0});
}

const struct syntax_row *syntax_row_by_name(const struct syntax_codes *codes, const char *name)
{
    for (size_t i = 0; i < codes->count; i++)
        if (strcasecmp(codes->rows[i].syntax->name, name) == 0)
            return &codes->rows[i];
    return NULL;
}

const struct syntax_row *syntax_row_of(const struct syntax_codes *codes,
                                       const struct syntax *syntax)
{
    for (size_t i = 0; i < codes->count; i++)
        if (codes->rows[i].syntax == syntax)
            return &codes->rows[i];
    return NULL;
}

const struct syntax *syntax_family_named(const struct syntax_codes *codes, const char *name)
{
    for (size_t i = 0; i < codes->count; i++) {
        const struct syntax_row *row = &codes->rows[i];
        if (strcmp(row->syntax->name, name) == 0 || strcmp(row->family->unknown_name, name) == 0)
            return row->family;
    }
    return NULL;
}

uint32_t syntax_item_id(const struct syntax_codes *codes, const struct syntax_item *item)
{
    const struct syntax_row *row = syntax_row_of(codes, item->syntax);
    if (!row || ((row->last || row->types) && item->id))
        return item->id;
    if (row->takes_inner_id) {
        uint32_t inner = syntax_item_id(codes, item->body);
        if (inner >= row->first && inner <= row->last)
            return inner;
    }
    return syntax_row_id(codes, row);
}

unsigned syntax_length_bits(const struct syntax_codes *codes, const struct syntax *family,
                            uint32_t id)
{
    const struct syntax_row *row = syntax_row_by_id(codes, family, id);
    if (row)
        return row->length_bits;
    const struct syntax_width *width = family->widths;
    while (id > width->last)
        width++;
    return width->bits;
}
