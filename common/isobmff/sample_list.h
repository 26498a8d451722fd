/* The descriptions of a run of samples, without their bytes. Zeroed, it is empty. */
#ifndef COMMON_ISOBMFF_SAMPLE_LIST_H
#define COMMON_ISOBMFF_SAMPLE_LIST_H

#include "common/bytes/buffer.h"
#include "common/isobmff/side_data.h"
#include "mmtcast/media.h"

struct sample_list {
    struct buffer entries;
    struct buffer side_data;
    size_t count;
    uint64_t media_size; /* the sum of the samples' sizes */
    struct side_summary side;
    bool side_unwritable; /* the side data is malformed or too varied for one fragment */
};

void sample_list_init(struct sample_list *list, struct budget *budget);
void sample_list_clear(struct sample_list *list);
void sample_list_free(struct sample_list *list);

/* Copies the description and the side data. False, with the list unchanged, if memory runs out. */
bool sample_list_add(struct sample_list *list, const mmt_sample *sample);

/* Its data is NULL, its entry_index is not 0, and its side data lasts until the list changes. */
mmt_sample sample_list_get(const struct sample_list *list, size_t index);

/* The composition time of the sample that is shown first. The list is not empty. */
int64_t sample_list_earliest_composition(const struct sample_list *list);

static inline bool sample_is_sync(const mmt_sample *sample)
{
    return !(sample->flags & MMT_SAMPLE_NON_SYNC);
}

#endif
