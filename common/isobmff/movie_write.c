#include "common/isobmff/movie.h"
#include "common/isobmff/mpu.h"

enum {
    /* Bounds the search for duplicates. Real content has a `pssh` for each of a few DRM systems. */
    PSSH_COMPARED = 256
};

static uint32_t greatest_common_divisor(uint32_t a, uint32_t b)
{
    return b ? greatest_common_divisor(b, a % b) : a;
}

/*
 * Only edit lists count in the movie's timescale. A common multiple keeps them exact; failing that,
 * the finest is taken. Players read the field as signed.
 */
static uint32_t common_timescale(const struct movie_plan *plan)
{
    uint32_t common = 0;
    for (size_t i = 0; i < plan->count; i++) {
        if (!plan->tracks[i]->edit_list.size)
            continue;
        uint32_t own = plan->tracks[i]->movie_timescale;
        uint64_t multiple =
            common ? (uint64_t)(common / greatest_common_divisor(common, own)) * own : own;
        if (multiple <= INT32_MAX)
            common = (uint32_t)multiple;
        else if (own > common)
            common = own;
    }
    return common ? common : plan->tracks[0]->movie_timescale;
}

static void write_header(struct buffer *out, const struct movie_plan *plan, uint32_t timescale)
{
    uint32_t largest = plan->hint ? plan->hint->id : 0;
    for (size_t i = 0; i < plan->count; i++)
        largest = plan->ids[i] > largest ? plan->ids[i] : largest;

    size_t mvhd = box_begin_full(out, "mvhd", 0, 0);
    buffer_put_zeros(out, 8); /* times */
    buffer_u32(out, timescale);
    buffer_u32(out, 0);       /* duration */
    buffer_u32(out, 0x10000); /* rate */
    buffer_u16(out, 0x100);   /* volume */
    buffer_put_zeros(out, 10);
    trak_write_unity_matrix(out);
    buffer_put_zeros(out, 24);
    buffer_u32(out, largest == UINT32_MAX ? largest : largest + 1); /* next_track_ID */
    box_end(out, mvhd);
}

static void write_trex(struct buffer *out, uint32_t id, const struct sample_defaults *defaults)
{
    size_t trex = box_begin_full(out, "trex", 0, 0);
    buffer_u32(out, id);
    buffer_u32(out, defaults->entry_index);
    buffer_u32(out, defaults->duration);
    buffer_u32(out, defaults->size);
    buffer_u32(out, defaults->flags);
    box_end(out, trex);
}

/* A `moov` has each distinct `pssh` once, and one box of each other type. */
static bool is_written(struct bytes written, const struct box *box)
{
    struct cursor boxes = cursor_over(written);
    struct box other;
    for (int i = 0; i < PSSH_COMPARED && box_next(&boxes, &other); i++) {
        if (other.type == box->type && (!box_is(box, "pssh") || bytes_equal(other.body, box->body)))
            return true;
    }
    return false;
}

static void write_shared_boxes(struct buffer *out, const struct movie_plan *plan, bool pssh)
{
    size_t start = out->size;
    for (size_t i = 0; i < plan->count; i++) {
        struct cursor boxes = cursor_over(buffer_bytes(&plan->tracks[i]->movie_boxes));
        for (struct box box; !out->failed && box_next(&boxes, &box);) {
            struct bytes written = {out->data + start, out->size - start};
            if (box_is(&box, "pssh") == pssh && !is_written(written, &box))
                box_put(out, box.type, box.body);
        }
    }
}

void movie_write(struct buffer *out, const struct movie_plan *plan)
{
    static const struct sample_defaults hint_defaults = {.entry_index = 1, .size = MPU_HINT_SIZE};
    uint32_t timescale = common_timescale(plan);
    size_t moov = box_begin(out, "moov");
    write_header(out, plan, timescale);
    for (size_t i = 0; i < plan->count; i++)
        trak_write(out, plan->tracks[i], plan->ids[i], timescale);
    if (plan->hint)
        trak_write_outline(out, plan->hint);

    size_t mvex = box_begin(out, "mvex");
    for (size_t i = 0; i < plan->count; i++)
        write_trex(out, plan->ids[i], &plan->tracks[i]->defaults);
    if (plan->hint)
        write_trex(out, plan->hint->id, &hint_defaults);
    box_end(out, mvex);

    write_shared_boxes(out, plan, true);
    write_shared_boxes(out, plan, false);
    box_end(out, moov);
}
