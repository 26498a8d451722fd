#include "tools/inspect/file/checks.h"

#include <stdlib.h>

void id_set_add(struct id_set *set, uint32_t id, uint32_t value, struct findings *findings)
{
    buffer_put(&set->entries, &(struct id_entry){id, value}, sizeof(struct id_entry));
    set->sorted = false;
    findings->failed |= set->entries.failed;
}

static int compare_ids(const void *a, const void *b)
{
    const struct id_entry *x = a, *y = b;
    return (x->id > y->id) - (x->id < y->id);
}

const struct id_entry *id_set_entries(struct id_set *set, size_t *count)
{
    *count = set->entries.size / sizeof(struct id_entry);
    if (*count && !set->sorted)
        qsort(set->entries.data, *count, sizeof(struct id_entry), compare_ids);
    set->sorted = true;
    return (const void *)set->entries.data;
}

const uint32_t *id_set_find(struct id_set *set, uint32_t id)
{
    size_t count;
    const struct id_entry *found = id_set_entries(set, &count);
    found = count ? bsearch(&(struct id_entry){.id = id}, found, count, sizeof *found, compare_ids)
                  : NULL;
    return found ? &found->value : NULL;
}

void check_unique_ids(struct file_check *check, struct id_set *set, const struct box_place *place,
                      const char *noun)
{
    size_t count;
    const struct id_entry *entries = id_set_entries(set, &count);
    for (size_t i = 1; i < count; i++)
        if (entries[i].id == entries[i - 1].id)
            findings_add(&check->findings, FINDING_REPEATED, place, "two %s have the id %u", noun,
                         (unsigned)entries[i].id);
}

void file_check_free(struct file_check *check)
{
    findings_free(&check->findings);
    buffer_free(&check->tracks.entries);
    buffer_free(&check->track_groups.entries);
}
