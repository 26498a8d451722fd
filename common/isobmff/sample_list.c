#include "common/isobmff/sample_list.h"

struct entry {
    uint64_t position;
    int64_t decode_time;
    size_t side_data_at;
    int32_t composition_offset;
    uint32_t duration;
    uint32_t size;
    uint32_t flags;
    uint32_t entry_index;
    uint32_t side_data_size;
};

void sample_list_init(struct sample_list *list, struct budget *budget)
{
    *list = (struct sample_list){.entries.budget = budget, .side_data.budget = budget};
}

void sample_list_clear(struct sample_list *list)
{
    buffer_clear(&list->entries);
    buffer_clear(&list->side_data);
    *list = (struct sample_list){.entries = list->entries, .side_data = list->side_data};
}

void sample_list_free(struct sample_list *list)
{
    buffer_free(&list->entries);
    buffer_free(&list->side_data);
    sample_list_clear(list);
}

bool sample_list_add(struct sample_list *list, const mmt_sample *sample)
{
    size_t side_data_at = list->side_data.size;
    buffer_put(&list->side_data, sample->side_data, sample->side_data_size);
    struct entry *entry =
        list->side_data.failed ? NULL : buffer_extend(&list->entries, sizeof *entry);
    if (!entry) {
        list->side_data.size = side_data_at;
        list->side_data.failed = list->entries.failed = false;
        return false;
    }
    *entry = (struct entry){
        .position = sample->position,
        .decode_time = sample->decode_time,
        .side_data_at = side_data_at,
        .composition_offset = sample->composition_offset,
        .duration = sample->duration,
        .size = sample->size,
        .flags = sample->flags,
        .entry_index = sample->entry_index ? sample->entry_index : 1,
        .side_data_size = sample->side_data_size,
    };
    if (list->side_data.size && !side_summary_add(&list->side, sample, list->count == 0))
        list->side_unwritable = true;
    list->count++;
    list->media_size += sample->size;
    return true;
}

mmt_sample sample_list_get(const struct sample_list *list, size_t index)
{
    const struct entry *entry = (const struct entry *)list->entries.data + index;
    return (mmt_sample){
        .position = entry->position,
        .decode_time = entry->decode_time,
        .composition_offset = entry->composition_offset,
        .duration = entry->duration,
        .size = entry->size,
        .flags = entry->flags,
        .entry_index = entry->entry_index,
        .side_data_size = entry->side_data_size,
        .side_data = entry->side_data_size ? list->side_data.data + entry->side_data_at : NULL,
    };
}

int64_t sample_list_earliest_composition(const struct sample_list *list)
{
    int64_t earliest = INT64_MAX;
    for (size_t i = 0; i < list->count; i++) {
        mmt_sample sample = sample_list_get(list, i);
        if (sample.decode_time + sample.composition_offset < earliest)
            earliest = sample.decode_time + sample.composition_offset;
    }
    return earliest;
}
