/* Boxes as items of the syntax layer. docs/boxes.md lists them and gives their XML form. */
#ifndef COMMON_BOXES_BOXES_H
#define COMMON_BOXES_BOXES_H

#include "common/bytes/buffer.h"
#include "common/bytes/cursor.h"
#include "common/syntax/arena.h"
#include "common/syntax/codes.h"
#include "mmtcast/media.h"

/*
 * A type means one thing in `stsd`, another in `trgr` or `grpl`, and another elsewhere, so each of
 * these has a family. The item holds the type in `id`, and a full box's version and flags. Pass
 * &box_codes to syntax_read, syntax_write, syntax_from_xml and their kin.
 */
extern const struct syntax box_family, sample_entry_family, track_group_family, entity_group_family;
extern const struct syntax_codes box_codes;

/* The body of a container, and a part of many other boxes. */
struct box_list {
    const struct syntax_item *items;
    size_t count;
};

/* SampleEntry: the first member of the body of every sample entry. */
struct sample_entry {
    uint16_t data_reference_index;
    struct box_list boxes;
    uint64_t odd_bits;
};
extern const struct syntax sample_entry_syntax;

/* EntityToGroupBox: the first member of the body of every entity group. */
struct entity_group {
    uint32_t group_id;
    const uint32_t *entity_id;
    size_t num_entities_in_group;
};
extern const struct syntax entity_group_syntax;

/* The place of an entity in the group, or their number if it is none of them. */
size_t entity_group_find(const struct entity_group *group, uint32_t id);

/* Reads the box at the start of `bytes`, into which it then points. It is malformed if `fault` is
 * set. */
int box_read(const struct syntax *family, struct bytes bytes, struct arena *arena,
             struct syntax_item *box, mmt_error *error);

/* Takes boxes up to the next one of this type that `syntax` describes. Its body, or NULL. */
const void *box_read_next(struct cursor *boxes, const char *type, const struct syntax *syntax,
                          struct arena *arena);

/* Appends a box of any family. An unknown one is written from its `id` and `rest`. */
int box_write(const struct syntax_item *box, struct buffer *output, mmt_error *error);

/* Calls `visit` for each box directly inside this one, in order. */
typedef void box_visitor(void *context, const struct syntax *family, const struct syntax_item *box);
void box_visit_children(const struct syntax_item *box, box_visitor *visit, void *context);

/* The first box on a path of types such as "rinf/schi/povd", or NULL. `box` may be NULL. */
const struct syntax_item *box_descendant(const struct syntax_item *box, const char *path);

/* The body of that box if `syntax` describes it, else NULL. */
const void *box_body_at(const struct syntax_item *box, const char *path,
                        const struct syntax *syntax);

/* Whether whole boxes and nothing else follow the first `fields` bytes. It tells layouts apart. */
bool boxes_fill(struct bytes body, size_t fields);

#endif
