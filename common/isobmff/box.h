/* Walking and writing boxes (ISO/IEC 14496-12 4.2). */
#ifndef COMMON_ISOBMFF_BOX_H
#define COMMON_ISOBMFF_BOX_H

#include "common/bytes/buffer.h"
#include "common/bytes/cursor.h"
#include "common/error/error.h"

#define BOX_HEADER_SIZE       8
#define BOX_LARGE_HEADER_SIZE 16

struct box {
    uint32_t type;
    struct bytes body;  /* after the size and the type */
    struct bytes whole; /* with them */
};

struct full_box {
    uint8_t version;
    uint32_t flags;
    struct cursor fields;
};

/* A four-character code that is safe to print. */
struct fourcc_text {
    char text[5];
};

static inline uint32_t fourcc(const char *code)
{
    return load32((const uint8_t *)code);
}

struct fourcc_text fourcc_text(uint32_t code);

static inline bool box_is(const struct box *box, const char *type)
{
    return box->type == fourcc(type);
}

/*
 * Takes the next box. False at the end, where less than a header may be left over, as QuickTime's
 * terminators are. Also false, with `overrun` set and only the type filled in, at an impossible
 * size.
 */
bool box_next(struct cursor *boxes, struct box *box);

/* Takes the next box of this type, passing over others. */
bool box_next_of(struct cursor *boxes, const char *type, struct box *box);

/* The body of the first box on a path such as "mdia/minf". Its data is NULL if there is none. */
struct bytes box_find(struct bytes boxes, const char *path);

/* Fails if one of these boxes does not fit among them. */
int box_check_children(struct bytes boxes, const char *parent, mmt_error *error);

struct full_box full_box_of(struct bytes body);

#define fail_box(error, type) fail_with(error, MMT_ERR_FORMAT, "a `%s` box is malformed", type)

/* Each gives the place to pass to box_end, which fills in the size. */
size_t box_begin(struct buffer *out, const char *type);
size_t box_begin_full(struct buffer *out, const char *type, uint8_t version, uint32_t flags);
void box_end(struct buffer *out, size_t start);

/* Appends a box with a plain 32-bit size. */
void box_put(struct buffer *out, uint32_t type, struct bytes body);

/* Appends a full box whose fields are this many zero bytes. */
void box_put_blank(struct buffer *out, const char *type, uint32_t flags, size_t size);

#endif
