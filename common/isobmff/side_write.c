#include "common/isobmff/side_write.h"

#include "common/isobmff/trak.h"

enum {
    /* How far back an equal description is looked for. Repeating one is harmless. */
    DESCRIPTIONS_COMPARED = 32
};

static struct bytes payload_of(const struct sample_list *samples, size_t index,
                               const struct side_kind *kind)
{
    mmt_sample sample = sample_list_get(samples, index);
    return side_data_find(&sample, kind);
}

/* `local` is an array of struct bytes, to which a new description is added. */
static uint32_t local_index(struct buffer *local, struct bytes description)
{
    const struct bytes *known = (const struct bytes *)local->data;
    size_t count = local->size / sizeof *known;
    for (size_t i = count; i > 0 && count - i < DESCRIPTIONS_COMPARED; i--) {
        if (bytes_equal(known[i - 1], description))
            return GROUP_LOCAL_BASE + (uint32_t)i;
    }
    buffer_put(local, &description, sizeof description);
    return GROUP_LOCAL_BASE + (uint32_t)count + 1;
}

static void write_sbgp(struct buffer *out, const struct sample_list *samples,
                       const struct side_kind *kind, uint32_t default_index, struct buffer *local)
{
    size_t sbgp = box_begin_full(out, "sbgp", kind->flags & SIDE_HAS_PARAMETER, 0);
    buffer_u32(out, kind->subtype);
    if (kind->flags & SIDE_HAS_PARAMETER)
        buffer_u32(out, kind->parameter);
    size_t count_at = out->size;
    buffer_u32(out, 0);

    uint32_t runs = 0, run_length = 0, run_index = 0;
    for (size_t i = 0; i < samples->count; i++) {
        struct cursor payload = cursor_over(payload_of(samples, i, kind));
        uint32_t index = payload.left ? cursor_u32(&payload) : default_index;
        if (index == GROUP_DESCRIBED_HERE)
            index = local_index(local, cursor_rest(&payload));
        if (!runs || index != run_index) {
            runs++;
            run_length = 0;
            run_index = index;
            buffer_u64(out, index);
        }
        buffer_patch32(out, out->size - 8, ++run_length);
    }
    buffer_patch32(out, count_at, runs);
    box_end(out, sbgp);
}

static void write_sgpd(struct buffer *out, uint32_t grouping_type, const struct buffer *local)
{
    const struct bytes *descriptions = (const struct bytes *)local->data;
    size_t count = local->size / sizeof *descriptions;
    if (!count)
        return;
    size_t common_length = descriptions[0].size;
    for (size_t i = 1; i < count; i++) {
        if (descriptions[i].size != common_length)
            common_length = 0;
    }
    size_t sgpd = box_begin_full(out, "sgpd", 1, 0);
    buffer_u32(out, grouping_type);
    buffer_u32(out, (uint32_t)common_length);
    buffer_u32(out, (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        if (!common_length)
            buffer_u32(out, (uint32_t)descriptions[i].size);
        buffer_put(out, descriptions[i].data, descriptions[i].size);
    }
    box_end(out, sgpd);
}

/* All groups of one type share an `sgpd`, so they are written when the first of them comes up. */
static void write_groups(struct buffer *out, const mmt_track *track,
                         const struct sample_list *samples, size_t place)
{
    const struct side_summary *side = &samples->side;
    uint32_t grouping_type = side->kinds[place].subtype;
    struct buffer local = {0};
    for (size_t i = 0; i < side->count; i++) {
        if (side->kinds[i].type != SIDE_GROUP || side->kinds[i].subtype != grouping_type)
            continue;
        if (i < place)
            break;
        write_sbgp(out, samples, &side->kinds[i], track_default_group(track, grouping_type),
                   &local);
    }
    write_sgpd(out, grouping_type, &local);
    out->failed |= local.failed;
    buffer_free(&local);
}

static bool has_large_subsample(const struct sample_list *samples, const struct side_kind *kind)
{
    for (size_t i = 0; i < samples->count; i++) {
        struct bytes entries = payload_of(samples, i, kind);
        for (size_t at = 0; at < entries.size; at += SUBSAMPLE_SIZE) {
            if (load32(entries.data + at) > UINT16_MAX)
                return true;
        }
    }
    return false;
}

static void write_subs(struct buffer *out, const struct sample_list *samples,
                       const struct side_kind *kind)
{
    bool wide = has_large_subsample(samples, kind);
    size_t omitted = wide ? 0 : 2;
    size_t subs = box_begin_full(out, "subs", wide, kind->flags);
    size_t count_at = out->size;
    buffer_u32(out, 0);
    uint32_t count = 0;
    size_t previous = 0;
    for (size_t number = 1; number <= samples->count; number++) {
        struct bytes entries = payload_of(samples, number - 1, kind);
        if (!entries.data)
            continue;
        buffer_u32(out, (uint32_t)(number - previous));
        buffer_u16(out, (uint16_t)(entries.size / SUBSAMPLE_SIZE));
        for (size_t at = 0; at < entries.size; at += SUBSAMPLE_SIZE)
            buffer_put(out, entries.data + at + omitted, SUBSAMPLE_SIZE - omitted);
        previous = number;
        count++;
    }
    buffer_patch32(out, count_at, count);
    box_end(out, subs);
}

static size_t begin_auxiliary_box(struct buffer *out, const char *type,
                                  const struct side_kind *kind)
{
    size_t start = box_begin_full(out, type, 0, kind->flags & SIDE_HAS_TYPE);
    if (kind->flags & SIDE_HAS_TYPE) {
        buffer_u32(out, kind->subtype);
        buffer_u32(out, kind->parameter);
    }
    return start;
}

/* Fills and closes the box at `holder` with every sample's data, then points at it. */
static void write_auxiliary(struct buffer *out, size_t moof_at, size_t holder,
                            const struct sample_list *samples, const struct side_kind *kind)
{
    size_t data_at = out->size;
    size_t smallest = SIZE_MAX, largest = 0;
    for (size_t i = 0; i < samples->count; i++) {
        struct bytes data = payload_of(samples, i, kind);
        buffer_put(out, data.data, data.size);
        smallest = data.size < smallest ? data.size : smallest;
        largest = data.size > largest ? data.size : largest;
    }
    box_end(out, holder);
    /* `saiz` cannot state a larger size; `senc`, the only holder of such data, does without. */
    if (largest == 0 || largest > UINT8_MAX)
        return;

    size_t saiz = begin_auxiliary_box(out, "saiz", kind);
    buffer_u8(out, smallest == largest ? (uint8_t)largest : 0);
    buffer_u32(out, (uint32_t)samples->count);
    for (size_t i = 0; smallest != largest && i < samples->count; i++)
        buffer_u8(out, (uint8_t)payload_of(samples, i, kind).size);
    box_end(out, saiz);

    size_t saio = begin_auxiliary_box(out, "saio", kind);
    buffer_u32(out, 1);
    buffer_u32(out, (uint32_t)(data_at - moof_at));
    box_end(out, saio);
}

void side_write_traf(struct buffer *out, size_t moof_at, const mmt_track *track,
                     const struct sample_list *samples)
{
    const struct side_summary *side = &samples->side;
    if (side->encryption.type) {
        size_t senc = box_begin_full(out, "senc", 0, side->encryption.flags);
        buffer_u32(out, (uint32_t)samples->count);
        write_auxiliary(out, moof_at, senc, samples, &side->encryption);
    }
    for (size_t i = 0; i < side->count; i++) {
        if (side->kinds[i].type == SIDE_GROUP)
            write_groups(out, track, samples, i);
        else if (side->kinds[i].type == SIDE_SUBSAMPLES)
            write_subs(out, samples, &side->kinds[i]);
        else
            write_auxiliary(out, moof_at, box_begin(out, "free"), samples, &side->kinds[i]);
    }
}

void side_write_moof(struct buffer *out, const struct sample_list *samples)
{
    for (size_t i = 0; samples->side.has_protection && i < samples->count; i++) {
        struct bytes boxes = payload_of(samples, i, &(struct side_kind){.type = SIDE_PROTECTION});
        buffer_put(out, boxes.data, boxes.size);
    }
}
