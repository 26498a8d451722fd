/* Writes the sample entries of V3C tracks (T/AI 109.1 8.2.2.7.2, 8.2.2.8.2 and 8.2.2.8.5). */
#ifndef COMMON_V3C_ENTRIES_H
#define COMMON_V3C_ENTRIES_H

#include "common/v3c/group.h"
#include "common/v3c/hevc.h"

struct atlas_entry {
    const char *type;
    unsigned precision;
    const struct group_reader *group; /* whose parameter sets it holds, or NULL */
    const uint32_t *unit_header;      /* NULL in a single track */
};

void v3c_write_atlas_entry(struct buffer *out, const struct atlas_entry *entry);
void v3c_write_video_entry(struct buffer *out, const struct hevc_state *video,
                           uint32_t unit_header);

#endif
