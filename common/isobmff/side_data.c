#include "common/isobmff/side_data.h"

#include "common/isobmff/box.h"

enum {
    RECORD_HEADER_SIZE = 20
};

static const struct side_kind protection = {.type = SIDE_PROTECTION};

size_t side_record_begin(struct buffer *out, const struct side_kind *kind)
{
    size_t start = out->size;
    uint8_t *header = buffer_extend(out, RECORD_HEADER_SIZE);
    if (header) {
        store32(header + 4, kind->type);
        store32(header + 8, kind->flags);
        store32(header + 12, kind->subtype);
        store32(header + 16, kind->parameter);
    }
    return start;
}

void side_record_put(struct buffer *out, const struct side_kind *kind, struct bytes payload)
{
    size_t start = side_record_begin(out, kind);
    buffer_put(out, payload.data, payload.size);
    box_end(out, start);
}

bool side_record_next(struct cursor *records, struct side_record *record)
{
    if (!records->left)
        return false;
    uint32_t size = cursor_u32(records);
    record->kind.type = cursor_u32(records);
    record->kind.flags = cursor_u32(records);
    record->kind.subtype = cursor_u32(records);
    record->kind.parameter = cursor_u32(records);
    record->payload = cursor_take(records, (uint64_t)size - RECORD_HEADER_SIZE);
    return !records->overrun;
}

struct bytes side_data_find(const mmt_sample *sample, const struct side_kind *kind)
{
    struct cursor records = cursor_over(sample_side_data(sample));
    for (struct side_record record; side_record_next(&records, &record);) {
        if (side_kind_equal(&record.kind, kind))
            return record.payload;
    }
    return (struct bytes){0};
}

static bool is_membership(struct bytes payload)
{
    if (payload.size < 4)
        return false;
    uint32_t index = load32(payload.data);
    return index == GROUP_DESCRIBED_HERE || (index <= GROUP_LOCAL_BASE && payload.size == 4);
}

static bool is_pssh_boxes(struct bytes payload)
{
    struct cursor boxes = cursor_over(payload);
    for (struct box box; box_next(&boxes, &box);) {
        if (!box_is(&box, "pssh") || load32(box.whole.data) == 0)
            return false;
    }
    return !boxes.overrun && !boxes.left && payload.size <= PSSH_MAX_SIZE;
}

static bool is_well_formed(const struct side_record *record)
{
    const struct side_kind *kind = &record->kind;
    size_t size = record->payload.size;
    bool untyped = !kind->subtype && !kind->parameter;
    switch (kind->type) {
    case SIDE_GROUP:
        return (kind->flags == SIDE_HAS_PARAMETER || (!kind->flags && !kind->parameter)) &&
               is_membership(record->payload);
    case SIDE_SUBSAMPLES:
        return untyped && kind->flags <= 0xFFFFFF && size % SUBSAMPLE_SIZE == 0 &&
               size / SUBSAMPLE_SIZE <= UINT16_MAX;
    case SIDE_ENCRYPTION:
        return untyped && !(kind->flags & ~SIDE_HAS_SUBSAMPLES);
    case SIDE_AUXILIARY:
        return (kind->flags == SIDE_HAS_TYPE || (!kind->flags && untyped)) && size <= UINT8_MAX;
    case SIDE_PROTECTION:
        return untyped && !kind->flags && is_pssh_boxes(record->payload);
    default:
        return false;
    }
}

/* The kind's place in the summary, where it is added if new; SIDE_MAX_KINDS if there is no room. */
static size_t place_of(struct side_summary *summary, const struct side_kind *kind)
{
    size_t place = 0;
    while (place < summary->count && !side_kind_equal(&summary->kinds[place], kind))
        place++;
    if (place == summary->count && place < SIDE_MAX_KINDS)
        summary->kinds[summary->count++] = *kind;
    return place;
}

bool side_summary_add(struct side_summary *summary, const mmt_sample *sample, bool first)
{
    struct cursor records = cursor_over(sample_side_data(sample));
    struct side_kind encryption = {0};
    size_t size = sample->side_data_size;
    uint64_t places_seen = 0;
    for (struct side_record record; side_record_next(&records, &record);) {
        if (!is_well_formed(&record))
            return false;
        if (record.kind.type == SIDE_PROTECTION) {
            if (summary->has_protection)
                return false;
            summary->has_protection = true;
            size -= RECORD_HEADER_SIZE + record.payload.size;
        } else if (record.kind.type == SIDE_ENCRYPTION) {
            if (encryption.type)
                return false;
            encryption = record.kind;
        } else {
            size_t place = place_of(summary, &record.kind);
            if (place == SIDE_MAX_KINDS || places_seen >> place & 1)
                return false;
            places_seen |= UINT64_C(1) << place;
        }
    }
    if (first)
        summary->encryption = encryption;
    return !records.overrun && size <= SIDE_MAX_SIZE &&
           side_kind_equal(&summary->encryption, &encryption);
}

int side_data_check(const mmt_sample *sample, mmt_error *error)
{
    if (!sample->side_data_size)
        return MMT_OK;
    struct side_summary summary = {0};
    if (!sample->side_data || !side_summary_add(&summary, sample, true))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "a sample's side data is malformed, repeats a kind of record, or has more "
                         "than %u kinds or %u MiB",
                         SIDE_MAX_KINDS, SIDE_MAX_SIZE >> 20);
    return MMT_OK;
}

bool side_data_inherit(mmt_sample *heir, const mmt_sample *lost, struct buffer *storage)
{
    struct bytes boxes = side_data_find(lost, &protection);
    if (!boxes.data || side_data_find(heir, &protection).data)
        return true;
    buffer_clear(storage);
    buffer_put(storage, heir->side_data, heir->side_data_size);
    side_record_put(storage, &protection, boxes);
    if (storage->failed)
        return false;
    heir->side_data = storage->data;
    heir->side_data_size = (uint32_t)storage->size;
    return true;
}
