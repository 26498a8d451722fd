/* The ids in a track: its own, and those in `tref`, `trgr` and entity groups. */
#include <stdlib.h>

#include "common/isobmff/trak.h"

/* `visit` is given the four bytes of each id. They lie in the track's own buffers. */
struct visitor {
    void (*visit)(uint8_t *id, void *context);
    void *context;
};

static void visit_ids(const struct visitor *visitor, struct cursor *fields, uint32_t count)
{
    for (; count && fields->left >= 4; count--) {
        const uint8_t *id = cursor_take(fields, 4).data;
        if (load32(id))
            visitor->visit((uint8_t *)id, visitor->context);
    }
}

static void visit_entity_groups(const struct visitor *visitor, struct bytes grpl)
{
    struct cursor groups = cursor_over(grpl);
    for (struct box group; box_next(&groups, &group);) {
        struct cursor fields = full_box_of(group.body).fields;
        visit_ids(visitor, &fields, 1);
        uint32_t entities = cursor_u32(&fields);
        visit_ids(visitor, &fields, entities);
    }
}

static void visit_track(const mmt_track *track, const struct visitor *visitor)
{
    struct bytes boxes = buffer_bytes(&track->boxes);
    visitor->visit(track->boxes.data + track->id_at, visitor->context);

    struct cursor references = cursor_over(box_find(boxes, "tref"));
    for (struct box box; box_next(&references, &box);) {
        struct cursor fields = cursor_over(box.body);
        visit_ids(visitor, &fields, UINT32_MAX);
    }
    struct cursor groups = cursor_over(box_find(boxes, "trgr"));
    for (struct box box; box_next(&groups, &box);) {
        struct cursor fields = full_box_of(box.body).fields;
        visit_ids(visitor, &fields, 1);
    }
    struct bytes movie = buffer_bytes(&track->movie_boxes);
    visit_entity_groups(visitor, box_find(movie, "grpl"));
    visit_entity_groups(visitor, box_find(meta_children(box_find(movie, "meta")), "grpl"));
}

struct bytes track_entity_groups(const mmt_track *track)
{
    struct bytes movie = buffer_bytes(&track->movie_boxes), bare = box_find(movie, "grpl");
    return bare.data ? bare : box_find(meta_children(box_find(movie, "meta")), "grpl");
}

uint32_t track_id(const mmt_track *track)
{
    return load32(track->boxes.data + track->id_at);
}

static void keep_largest(uint8_t *id, void *context)
{
    uint32_t *largest = context;
    if (load32(id) > *largest)
        *largest = load32(id);
}

uint32_t track_largest_id(const mmt_track *track)
{
    uint32_t largest = 0;
    visit_track(track, &(struct visitor){keep_largest, &largest});
    return largest;
}

static void shift(uint8_t *id, void *step)
{
    store32(id, load32(id) + *(uint32_t *)step);
}

void track_shift_ids(mmt_track *track, uint32_t step)
{
    visit_track(track, &(struct visitor){shift, &step});
}

static void collect(uint8_t *id, void *ids)
{
    buffer_put(ids, id, 4);
}

static int compare_big_endian(const void *a, const void *b)
{
    return memcmp(a, b, 4);
}

int track_unused_ids(const mmt_track *const *tracks, size_t track_count, uint32_t *unused,
                     size_t count, mmt_error *error)
{
    struct buffer used = {0};
    for (size_t i = 0; i < track_count; i++)
        visit_track(tracks[i], &(struct visitor){collect, &used});
    if (used.failed || !used.data) {
        buffer_free(&used);
        return fail_memory(error);
    }
    qsort(used.data, used.size / 4, 4, compare_big_endian);
    size_t at = 0;
    for (uint32_t id = 1; count; id++) {
        while (at < used.size && load32(used.data + at) < id)
            at += 4;
        if (at == used.size || load32(used.data + at) != id) {
            *unused++ = id;
            count--;
        }
    }
    buffer_free(&used);
    return MMT_OK;
}
