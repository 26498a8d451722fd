#include <inttypes.h>
#include <stdlib.h>

#include "common/isobmff/trak.h"

int mmt_track_new(mmt_track **track, uint32_t handler, uint32_t timescale,
                  const uint8_t *sample_entry, size_t size, mmt_error *error)
{
    if (!track)
        return fail_null(error);
    *track = NULL;
    if (!timescale)
        return fail_with(error, MMT_ERR_ARGUMENT, "a track's timescale cannot be 0");
    if (!sample_entry || size < 2 * BOX_HEADER_SIZE || size > MOOV_MAX_SIZE ||
        load32(sample_entry) != size)
        return fail_with(error, MMT_ERR_ARGUMENT, "the sample entry is not one whole box");
    struct trak_outline outline = {
        .id = 1, .handler = handler, .timescale = timescale, .sample_entry = {sample_entry, size}};
    return track_from_outline(track, &outline, error);
}

int track_from_outline(mmt_track **track, const struct trak_outline *outline, mmt_error *error)
{
    struct buffer trak = {0};
    trak_write_outline(&trak, outline);
    int status = trak.failed ? fail_memory(error)
                             : trak_read(track, box_find(buffer_bytes(&trak), "trak"),
                                         outline->timescale, error);
    buffer_free(&trak);
    return status;
}

struct bytes track_box(const mmt_track *track, const char *path)
{
    return box_find(buffer_bytes(&track->boxes), path);
}

void mmt_track_free(mmt_track *track)
{
    if (!track)
        return;
    buffer_free(&track->boxes);
    buffer_free(&track->edit_list);
    buffer_free(&track->movie_boxes);
    buffer_free(&track->entries);
    buffer_free(&track->group_defaults);
    buffer_free(&track->group_iv_sizes);
    free(track);
}

size_t track_memory(const mmt_track *track)
{
    return sizeof *track + track->boxes.capacity + track->edit_list.capacity +
           track->movie_boxes.capacity + track->entries.capacity + track->group_defaults.capacity +
           track->group_iv_sizes.capacity;
}

mmt_track *track_copy(const mmt_track *track)
{
    mmt_track *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    *copy = *track;
    struct buffer *owned[] = {&copy->boxes,   &copy->edit_list,      &copy->movie_boxes,
                              &copy->entries, &copy->group_defaults, &copy->group_iv_sizes};
    bool failed = false;
    for (size_t i = 0; i < COUNT_OF(owned); i++) {
        struct bytes original = buffer_bytes(owned[i]);
        *owned[i] = (struct buffer){0};
        buffer_put(owned[i], original.data, original.size);
        failed |= owned[i]->failed;
    }
    if (failed) {
        mmt_track_free(copy);
        return NULL;
    }
    return copy;
}

uint32_t mmt_track_handler(const mmt_track *track)
{
    return track ? track->handler : 0;
}

uint32_t mmt_track_timescale(const mmt_track *track)
{
    return track ? track->timescale : 0;
}

const uint8_t *mmt_track_sample_entry(const mmt_track *track, uint32_t index, size_t *size)
{
    bool exists = track && index >= 1 && index <= track_entry_count(track);
    if (size)
        *size = exists ? track_entry(track, index)->size : 0;
    return exists ? track->boxes.data + track_entry(track, index)->at : NULL;
}

const uint8_t *mmt_track_boxes(const mmt_track *track, size_t *size)
{
    if (size)
        *size = track ? track->boxes.size : 0;
    return track ? track->boxes.data : NULL;
}

uint32_t track_entry_type(const mmt_track *track)
{
    return load32(track->boxes.data + track_entry(track, 1)->at + 4);
}

struct bytes track_boxes(const mmt_track *track)
{
    return buffer_bytes(&track->boxes);
}

int track_replace_entry(mmt_track *track, uint32_t index, struct bytes entry, mmt_error *error)
{
    static const char *const around[] = {"mdia", "mdia/minf", STBL_PATH, (STBL_PATH "/stsd")};
    struct track_entry *entries = (struct track_entry *)track->entries.data;
    struct track_entry old = entries[index - 1];
    struct bytes before = track_boxes(track);
    struct buffer after = {0};
    buffer_put(&after, before.data, old.at);
    buffer_put(&after, entry.data, entry.size);
    buffer_put(&after, before.data + old.at + old.size, before.size - old.at - old.size);
    if (after.failed) {
        buffer_free(&after);
        return fail_memory(error);
    }
    uint32_t growth = (uint32_t)entry.size - old.size;
    for (size_t i = 0; i < COUNT_OF(around); i++) {
        const uint8_t *header = box_find(before, around[i]).data - BOX_HEADER_SIZE;
        buffer_patch32(&after, (size_t)(header - before.data), load32(header) + growth);
    }
    entries[index - 1].size = (uint32_t)entry.size;
    for (uint32_t i = index; i < track_entry_count(track); i++)
        entries[i].at += growth;
    if (track->id_at > old.at)
        track->id_at = track->id_at + entry.size - old.size;
    buffer_free(&track->boxes);
    track->boxes = after;
    return MMT_OK;
}

int track_check_sample(const mmt_track *track, const mmt_sample *sample, mmt_error *error)
{
    if (sample->size > MMT_MAX_SAMPLE_SIZE)
        return fail_with(error, MMT_ERR_LIMIT,
                         "a sample of %" PRIu32 " bytes is above the limit of %u MiB", sample->size,
                         MMT_MAX_SAMPLE_SIZE >> 20);
    if (sample->entry_index > track_entry_count(track))
        return fail_with(error, MMT_ERR_FORMAT,
                         "a sample names sample entry %" PRIu32 ", but its track has %" PRIu32,
                         sample->entry_index, track_entry_count(track));
    return MMT_OK;
}

uint32_t track_default_group(const mmt_track *track, uint32_t grouping_type)
{
    const struct group_default *groups = (const struct group_default *)track->group_defaults.data;
    for (size_t i = 0; i < track->group_defaults.size / sizeof *groups; i++) {
        if (groups[i].grouping_type == grouping_type)
            return groups[i].index;
    }
    return 0;
}
