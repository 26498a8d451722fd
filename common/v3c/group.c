#include "common/v3c/group.h"

static int read_unit(struct group_reader *reader, struct v3c_unit *unit, mmt_error *error)
{
    uint8_t start[8 + V3C_HEADER_SIZE];
    uint64_t left = reader->input->size - reader->next;
    size_t size = reader->precision + V3C_HEADER_SIZE;
    if (left < size)
        return fail_at(error, reader->next,
                       "the file is truncated: it ends at byte %" PRIu64 ", in a unit's header",
                       reader->input->size);
    int status = input_read(reader->input, reader->next, start, size, error);
    if (status < 0)
        return status;
    *unit = (struct v3c_unit){.position = reader->next + reader->precision,
                              .size = load_size((struct bytes){start, reader->precision}),
                              .header = load32(start + reader->precision)};
    if (unit->size < V3C_HEADER_SIZE)
        return fail_at(error, reader->next, "a unit of %" PRIu64 " bytes has no room for a header",
                       unit->size);
    if (unit->size > left - reader->precision)
        return fail_at(error, reader->next,
                       "the file is truncated: it ends at byte %" PRIu64
                       ", but this unit has %" PRIu64 " bytes",
                       reader->input->size, unit->size);
    return MMT_OK;
}

static int take_parameter_set(struct group_reader *reader, const struct v3c_unit *unit,
                              mmt_error *error)
{
    if (unit->size > UINT16_MAX)
        return fail_at(error, unit->position, "a parameter set has over %d bytes", UINT16_MAX);
    struct buffer bytes = {0};
    struct v3c_parameter_set set;
    int status = input_load(reader->input, unit->position, (size_t)unit->size, &bytes, error);
    if (status >= 0 && !v3c_parameter_set_read(&set, (struct bytes){bytes.data + V3C_HEADER_SIZE,
                                                                    bytes.size - V3C_HEADER_SIZE}))
        status =
            fail_at(error, unit->position, "a parameter set of %zu bytes is cut short", bytes.size);
    if (status >= 0 && memchr(reader->set_ids, set.id, reader->set_count))
        status = fail_at(error, unit->position, "parameter set %u comes twice in a row", set.id);
    if (status < 0) {
        buffer_free(&bytes);
        return status;
    }
    buffer_free(&reader->set_units[set.id]);
    reader->set_units[set.id] = bytes;
    reader->sets[set.id] = set;
    reader->set_ids[reader->set_count++] = set.id;
    return MMT_OK;
}

static int take_component(struct group_reader *reader, const struct v3c_unit *unit,
                          mmt_error *error)
{
    unsigned type = v3c_type(unit->header);
    unsigned id = v3c_parameter_set_id(unit->header);
    unsigned atlas = v3c_atlas_id(unit->header);
    if (type > V3C_CAD)
        return MMT_OK;
    if (!reader->set_units[id].size)
        return fail_at(error, unit->position, "a unit needs parameter set %u, which has not come",
                       id);
    if (reader->active && reader->active != &reader->sets[id])
        return fail_at(error, unit->position, "a unit has parameter set %u in a group that has %u",
                       id, reader->active->id);
    reader->active = &reader->sets[id];
    if (type == V3C_CAD)
        return MMT_OK;
    if (!reader->active->atlases[atlas].unit_types)
        return fail_at(error, unit->position,
                       "a unit is of atlas %u, which its parameter set lacks", atlas);
    reader->types_seen[atlas] |= (uint8_t)(1 << type);
    return MMT_OK;
}

static int check_complete(const struct group_reader *reader, mmt_error *error)
{
    static const char *const names[] = {[V3C_AD] = "atlas data",
                                        [V3C_OVD] = "occupancy video",
                                        [V3C_GVD] = "geometry video",
                                        [V3C_AVD] = "attribute video"};
    uint64_t start = reader->units[0].position - reader->precision;
    if (!reader->active)
        return fail_at(error, reader->next, "the group from byte %" PRIu64 " ends without a frame",
                       start);
    for (unsigned atlas = 0; atlas < V3C_ATLAS_IDS; atlas++) {
        unsigned missing = reader->active->atlases[atlas].unit_types & ~reader->types_seen[atlas];
        for (unsigned type = V3C_AD; missing && type <= V3C_AVD; type++)
            if (missing >> type & 1)
                return fail_at(error, reader->next,
                               "the group from byte %" PRIu64 " ends without the %s of atlas %u",
                               start, names[type], atlas);
    }
    return MMT_OK;
}

static bool starts_next_group(const struct group_reader *reader, const struct v3c_unit *unit)
{
    if (reader->count == reader->set_count)
        return false;
    if (v3c_type(unit->header) == V3C_VPS)
        return true;
    /* Common atlas data may be left out of later groups, so the unit after it counts too. */
    const struct v3c_unit *first = &reader->units[reader->set_count];
    if (v3c_type(first->header) == V3C_CAD && reader->count > reader->set_count + 1)
        first++;
    return (v3c_type(unit->header) == V3C_CAD ||
            v3c_substream(unit->header) == v3c_substream(first->header)) &&
           check_complete(reader, NULL) == MMT_OK;
}

int group_next(struct group_reader *reader, mmt_error *error)
{
    int status;
    if (!reader->next) {
        uint8_t byte;
        if ((status = input_read(reader->input, reader->next++, &byte, 1, error)) < 0)
            return status;
        reader->precision = precision_of_byte(byte);
    }
    reader->count = reader->set_count = 0;
    reader->active = NULL;
    memset(reader->types_seen, 0, sizeof reader->types_seen);

    while (reader->next < reader->input->size) {
        struct v3c_unit unit;
        if ((status = read_unit(reader, &unit, error)) < 0)
            return status;
        if (starts_next_group(reader, &unit))
            break;
        if (reader->count == GROUP_MAX_UNITS)
            return fail_with(error, MMT_ERR_LIMIT,
                             "byte %" PRIu64 ": a group is over the limit of %u units",
                             reader->next, GROUP_MAX_UNITS);
        status = v3c_type(unit.header) == V3C_VPS ? take_parameter_set(reader, &unit, error)
                                                  : take_component(reader, &unit, error);
        if (status < 0)
            return status;
        reader->units[reader->count++] = unit;
        reader->next = unit.position + unit.size;
    }
    if (!reader->count)
        return 0;
    status = check_complete(reader, error);
    return status < 0 ? status : 1;
}

void group_reader_free(struct group_reader *reader)
{
    for (size_t id = 0; id < V3C_SET_IDS; id++)
        buffer_free(&reader->set_units[id]);
}
