#include "common/isobmff/descriptions.h"

#include "common/isobmff/side_data.h"
#include "common/isobmff/trak.h"

bool descriptions_read(struct descriptions *descriptions, struct bytes sgpd)
{
    struct full_box box = full_box_of(sgpd);
    *descriptions = (struct descriptions){.version = box.version};
    descriptions->grouping_type = cursor_u32(&box.fields);
    if (box.version >= 1)
        descriptions->length = cursor_u32(&box.fields);
    if (box.version >= 2)
        descriptions->default_index = cursor_u32(&box.fields);
    descriptions->count = cursor_u32(&box.fields);
    descriptions->entries = cursor_rest(&box.fields);
    descriptions->lengths_vary = box.version >= 1 && descriptions->length == 0;
    return !box.fields.overrun;
}

int descriptions_index(struct descriptions *descriptions, struct buffer *offsets, mmt_error *error)
{
    size_t size = descriptions->entries.size;
    /* Version 0 states no lengths, so only entries of one size can be told apart. */
    if (descriptions->version == 0 && descriptions->count) {
        if (size % descriptions->count)
            return fail_with(error, MMT_ERR_UNSUPPORTED,
                             "the `%s` group descriptions differ in length and do not state it",
                             fourcc_text(descriptions->grouping_type).text);
        descriptions->length = (uint32_t)(size / descriptions->count);
    }
    if (!descriptions->lengths_vary) {
        bool fits = (uint64_t)descriptions->count * descriptions->length <= size;
        return fits ? MMT_OK : fail_box(error, "sgpd");
    }
    struct cursor entries = cursor_over(descriptions->entries);
    descriptions->offsets_at = offsets->size;
    for (uint32_t i = 0; i < descriptions->count; i++) {
        buffer_u32(offsets, (uint32_t)(size - entries.left));
        cursor_skip(&entries, cursor_u32(&entries));
        if (entries.overrun)
            return fail_box(error, "sgpd");
    }
    return offsets->failed ? fail_memory(error) : MMT_OK;
}

struct bytes descriptions_get(const struct descriptions *descriptions, const struct buffer *offsets,
                              uint32_t index)
{
    const uint8_t *entries = descriptions->entries.data;
    size_t before = index - 1;
    if (!descriptions->lengths_vary)
        return (struct bytes){entries + before * descriptions->length, descriptions->length};
    const uint8_t *entry = entries + load32(offsets->data + descriptions->offsets_at + 4 * before);
    return (struct bytes){entry + 4, load32(entry)};
}

bool track_descriptions(const mmt_track *track, uint32_t grouping_type,
                        struct descriptions *descriptions)
{
    struct cursor boxes = cursor_over(track_box(track, STBL_PATH));
    for (struct box box; box_next_of(&boxes, "sgpd", &box);)
        if (descriptions_read(descriptions, box.body) &&
            descriptions->grouping_type == grouping_type)
            return true;
    *descriptions = (struct descriptions){0};
    return false;
}

struct bytes sample_group_description(const mmt_track *track, const mmt_sample *sample,
                                      uint32_t grouping_type)
{
    struct side_kind kind = {.type = SIDE_GROUP, .subtype = grouping_type};
    struct cursor record = cursor_over(side_data_find(sample, &kind));
    uint32_t index = cursor_u32(&record);
    if (index == GROUP_DESCRIBED_HERE)
        return cursor_rest(&record);
    struct descriptions own;
    struct buffer offsets = {0};
    struct bytes found = {0};
    if (index && track_descriptions(track, grouping_type, &own) && index <= own.count &&
        descriptions_index(&own, &offsets, NULL) >= 0)
        found = descriptions_get(&own, &offsets, index);
    buffer_free(&offsets);
    return found;
}
