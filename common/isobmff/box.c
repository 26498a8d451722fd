#include "common/isobmff/box.h"

struct fourcc_text fourcc_text(uint32_t code)
{
    struct fourcc_text name = {{0}};
    for (int i = 0; i < 4; i++) {
        int letter = (int)(code >> (24 - 8 * i) & 0xFF);
        name.text[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
    }
    return name;
}

bool box_next(struct cursor *boxes, struct box *box)
{
    if (boxes->left < BOX_HEADER_SIZE)
        return false;
    struct cursor header = *boxes;
    uint64_t size = cursor_u32(&header);
    box->type = cursor_u32(&header);
    if (size == 1)
        size = cursor_u64(&header);
    else if (size == 0)
        size = boxes->left;
    size_t header_size = boxes->left - header.left;
    if (header.overrun || size < header_size || size > boxes->left) {
        boxes->overrun = true;
        boxes->left = 0;
        return false;
    }
    box->whole = cursor_take(boxes, size);
    box->body = cursor_take(&header, size - header_size);
    return true;
}

bool box_next_of(struct cursor *boxes, const char *type, struct box *box)
{
    while (box_next(boxes, box)) {
        if (box_is(box, type))
            return true;
    }
    return false;
}

struct bytes box_find(struct bytes boxes, const char *path)
{
    struct cursor cursor = cursor_over(boxes);
    struct box box;
    if (!box_next_of(&cursor, path, &box))
        return (struct bytes){0};
    return path[4] == '/' ? box_find(box.body, path + 5) : box.body;
}

int box_check_children(struct bytes boxes, const char *parent, mmt_error *error)
{
    struct cursor cursor = cursor_over(boxes);
    struct box box = {0};
    while (box_next(&cursor, &box))
        continue;
    if (cursor.overrun)
        return fail_with(error, MMT_ERR_FORMAT, "a `%s` box does not fit in its `%s`",
                         fourcc_text(box.type).text, parent);
    return MMT_OK;
}

struct full_box full_box_of(struct bytes body)
{
    struct cursor fields = cursor_over(body);
    uint32_t word = cursor_u32(&fields);
    return (struct full_box){(uint8_t)(word >> 24), word & 0xFFFFFF, fields};
}

size_t box_begin(struct buffer *out, const char *type)
{
    size_t start = out->size;
    buffer_u64(out, fourcc(type));
    return start;
}

size_t box_begin_full(struct buffer *out, const char *type, uint8_t version, uint32_t flags)
{
    size_t start = box_begin(out, type);
    buffer_u32(out, (uint32_t)version << 24 | flags);
    return start;
}

void box_end(struct buffer *out, size_t start)
{
    buffer_patch32(out, start, (uint32_t)(out->size - start));
}

void box_put(struct buffer *out, uint32_t type, struct bytes body)
{
    buffer_u32(out, (uint32_t)(BOX_HEADER_SIZE + body.size));
    buffer_u32(out, type);
    buffer_put(out, body.data, body.size);
}

void box_put_blank(struct buffer *out, const char *type, uint32_t flags, size_t size)
{
    size_t start = box_begin_full(out, type, 0, flags);
    buffer_put_zeros(out, size);
    box_end(out, start);
}
