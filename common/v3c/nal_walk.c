#include "common/v3c/nal_walk.h"

void nal_walk_open(struct nal_walk *walk, struct input *input, const struct v3c_unit *unit,
                   uint64_t position, unsigned precision, struct buffer *access_units)
{
    *walk = (struct nal_walk){.input = input,
                              .precision = precision,
                              .next = position,
                              .end = unit->position + unit->size,
                              .access_units = access_units,
                              .pending_start = position};
    buffer_clear(access_units);
}

int nal_walk_next(struct nal_walk *walk, mmt_error *error)
{
    uint64_t left = walk->end - walk->next;
    size_t loaded = left < sizeof walk->start ? (size_t)left : sizeof walk->start;
    if (!left)
        return 0;
    int status = input_read(walk->input, walk->next, walk->start, loaded, error);
    if (status < 0)
        return status;
    bool has_size = loaded >= walk->precision;
    walk->position = walk->next;
    walk->size = has_size ? load_size((struct bytes){walk->start, walk->precision}) : 0;
    if (walk->size < NAL_HEADER_SIZE || walk->size > left - walk->precision)
        return fail_at(error, walk->position,
                       "a NAL unit of %" PRIu64 " bytes is too short, or overruns its unit, which "
                       "ends at byte %" PRIu64,
                       walk->size, walk->end);

    const uint8_t *nal = walk->start + walk->precision;
    size_t known =
        walk->size < loaded - walk->precision ? (size_t)walk->size : loaded - walk->precision;
    walk->type = load16(nal) >> 9 & 63;
    walk->layer = load16(nal) >> 3 & 63;
    walk->temporal_id_plus1 = load16(nal) & 7;
    walk->payload = (struct bytes){nal + NAL_HEADER_SIZE, known - NAL_HEADER_SIZE};
    walk->next += walk->precision + walk->size;
    return 1;
}

void nal_walk_note_prefix(struct nal_walk *walk)
{
    if (!walk->pending_start)
        walk->pending_start = walk->position;
}

int nal_walk_note_first(struct nal_walk *walk, int64_t order, mmt_error *error)
{
    if (access_unit_count(walk->access_units) == UNIT_MAX_PICTURES)
        return fail_with(error, MMT_ERR_LIMIT,
                         "byte %" PRIu64 ": a unit is over the limit of %u frames or pictures",
                         walk->position, UNIT_MAX_PICTURES);
    nal_walk_note_prefix(walk);
    struct access_unit found = {walk->pending_start, order};
    buffer_put(walk->access_units, &found, sizeof found);
    walk->pending_start = 0;
    return walk->access_units->failed ? fail_memory(error) : MMT_OK;
}

void nal_walk_note_later(struct nal_walk *walk)
{
    walk->pending_start = 0;
}
