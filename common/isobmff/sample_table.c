#include "common/isobmff/sample_table.h"

#include "common/isobmff/sound.h"

/* Some writers step time back a little with a duration that wraps. */
#define SMALLEST_NEGATIVE_DURATION (UINT32_MAX - 480000u)

/* The rows of a table that starts with their count. An absent box has none. */
static int open_rows(struct cursor *rows, struct bytes stbl, const char *type, size_t row_size,
                     mmt_error *error)
{
    struct bytes body = box_find(stbl, type);
    struct cursor fields = full_box_of(body).fields;
    uint64_t count = cursor_u32(&fields);
    *rows = cursor_over(cursor_take(&fields, count * row_size));
    return body.data && fields.overrun ? fail_box(error, type) : MMT_OK;
}

static int open_sizes(struct table_walk *walk, struct bytes stbl, mmt_error *error)
{
    const char *type = box_find(stbl, "stz2").data ? "stz2" : "stsz";
    struct bytes body = box_find(stbl, type);
    if (!body.data)
        return MMT_OK;
    struct cursor fields = full_box_of(body).fields;
    uint32_t word = cursor_u32(&fields);
    bool compact = fourcc(type) == fourcc("stz2");
    walk->constant_size = compact ? 0 : word;
    walk->size_bits = compact ? word & 0xFF : 32;
    walk->count = cursor_u32(&fields);
    if (!walk->constant_size)
        walk->sizes = cursor_take(&fields, ((uint64_t)walk->count * walk->size_bits + 7) / 8);
    bool known = !compact || walk->size_bits == 4 || walk->size_bits == 8 || walk->size_bits == 16;
    return fields.overrun || !known ? fail_box(error, type) : MMT_OK;
}

static bool counts_frames(const struct table_walk *walk, struct bytes stbl)
{
    struct cursor stts = walk->durations.rows;
    return walk->track->handler == fourcc("soun") && walk->constant_size && stts.left == 8 &&
           load32(stts.at + 4) == 1 && !box_find(stbl, "senc").data && !box_find(stbl, "saiz").data;
}

int table_open(struct table_walk *walk, struct bytes stbl, const struct auxiliary_source *source,
               mmt_error *error)
{
    int status = open_sizes(walk, stbl, error);
    if (status < 0 || !walk->count)
        return status;
    walk->wide_offsets = box_find(stbl, "co64").data != NULL;
    if ((status = open_rows(&walk->durations.rows, stbl, "stts", 8, error)) < 0 ||
        (status = open_rows(&walk->composition_offsets.rows, stbl, "ctts", 8, error)) < 0 ||
        (status = open_rows(&walk->sync_samples, stbl, "stss", 4, error)) < 0 ||
        (status = open_rows(&walk->partial_sync_samples, stbl, "stps", 4, error)) < 0 ||
        (status = open_rows(&walk->chunk_runs, stbl, "stsc", 12, error)) < 0 ||
        (status = open_rows(&walk->chunk_offsets, stbl, walk->wide_offsets ? "co64" : "stco",
                            walk->wide_offsets ? 8 : 4, error)) < 0)
        return status;
    if (!walk->durations.rows.left)
        return fail_with(error, MMT_ERR_FORMAT, "`stts` gives the samples no durations");

    /* An empty `stss` would leave nowhere to start, so it is read as players read it. */
    bool none_listed = !walk->sync_samples.left && !walk->partial_sync_samples.left;
    walk->first_is_sync = none_listed;
    walk->first_number = !walk->sync_samples.left || load32(walk->sync_samples.at) > 0;
    walk->all_sync =
        !box_find(stbl, "stss").data || (none_listed && walk->track->handler == fourcc("soun"));
    walk->counts_frames = counts_frames(walk, stbl);
    return side_walk_open(walk->side, stbl, false, walk->track, source, error);
}

static int begin_chunk(struct table_walk *walk, mmt_error *error)
{
    while (!walk->left_in_chunk) {
        if (!walk->chunk_offsets.left)
            return fail_with(error, MMT_ERR_FORMAT,
                             "the chunks hold fewer samples than `stsz` has");
        walk->position = walk->wide_offsets ? cursor_u64(&walk->chunk_offsets)
                                            : cursor_u32(&walk->chunk_offsets);
        walk->chunks_begun++;
        while (walk->chunk_runs.left && load32(walk->chunk_runs.at) <= walk->chunks_begun) {
            cursor_skip(&walk->chunk_runs, 4);
            walk->samples_per_chunk = cursor_u32(&walk->chunk_runs);
            walk->entry_index = cursor_u32(&walk->chunk_runs);
        }
        walk->left_in_chunk = walk->samples_per_chunk;
    }
    return MMT_OK;
}

/* False once the rows have run out; the value then stays the last one. */
static bool step(struct run_lengths *runs)
{
    while (!runs->left && runs->rows.left) {
        runs->left = cursor_u32(&runs->rows);
        runs->value = cursor_u32(&runs->rows);
    }
    if (!runs->left)
        return false;
    runs->left--;
    return true;
}

static uint32_t next_duration(struct table_walk *walk)
{
    step(&walk->durations);
    uint32_t duration = walk->durations.value;
    if (duration > SMALLEST_NEGATIVE_DURATION) {
        walk->time_owed += UINT32_MAX - duration + 2;
        return 1;
    }
    if (!walk->time_owed || !duration)
        return duration;
    uint32_t repaid = walk->time_owed < duration ? (uint32_t)walk->time_owed : duration - 1;
    walk->time_owed -= repaid;
    return duration - repaid;
}

static uint32_t next_size(const struct table_walk *walk)
{
    size_t index = walk->done;
    if (walk->constant_size)
        return walk->constant_size;
    switch (walk->size_bits) {
    case 4:
        return walk->sizes.data[index / 2] >> (index % 2 ? 0 : 4) & 0xF;
    case 8:
        return walk->sizes.data[index];
    case 16:
        return load16(walk->sizes.data + 2 * index);
    default:
        return load32(walk->sizes.data + 4 * index);
    }
}

static bool lists(struct cursor *numbers, uint32_t number)
{
    while (numbers->left && load32(numbers->at) < number)
        cursor_skip(numbers, 4);
    return numbers->left && load32(numbers->at) == number;
}

static void describe_sample(struct table_walk *walk, mmt_sample *sample)
{
    uint32_t number = walk->done + walk->first_number;
    sample->size = next_size(walk);
    sample->duration = next_duration(walk);
    if (step(&walk->composition_offsets))
        sample->composition_offset = (int32_t)walk->composition_offsets.value;
    bool sync = walk->all_sync || (walk->done == 0 && walk->first_is_sync) ||
                lists(&walk->sync_samples, number) || lists(&walk->partial_sync_samples, number);
    sample->flags = sync ? 0 : MMT_SAMPLE_NON_SYNC;
}

static void describe_frames(const struct table_walk *walk, mmt_sample *sample)
{
    struct bytes entry;
    entry.data = mmt_track_sample_entry(walk->track, sample->entry_index, &entry.size);
    struct sound_block block = sound_block_of(entry, walk->constant_size);
    int64_t left = min64(walk->left_in_chunk, walk->count - walk->done);
    sample->duration = (uint32_t)min64(left, sound_frames_per_sample(block));
    uint64_t blocks = ((uint64_t)sample->duration + block.frames - 1) / block.frames;
    sample->size = (uint32_t)min64((int64_t)(blocks * block.size), UINT32_MAX);
}

int table_next(struct table_walk *walk, mmt_sample *sample, mmt_error *error)
{
    if (walk->done == walk->count)
        return 0;
    int status = begin_chunk(walk, error);
    if (status < 0)
        return status;
    *sample = (mmt_sample){.position = walk->position,
                           .entry_index = walk->entry_index ? walk->entry_index : 1};
    if (walk->counts_frames)
        describe_frames(walk, sample);
    else
        describe_sample(walk, sample);
    uint32_t taken = walk->counts_frames ? sample->duration : 1;
    walk->done += taken;
    walk->left_in_chunk -= taken;
    walk->position += sample->size;

    if ((status = track_check_sample(walk->track, sample, error)) < 0 ||
        (status = timeline_place(walk->timeline, sample, error)) < 0)
        return status;
    if (!walk->counts_frames)
        status = side_walk_next(walk->side, walk->chunks_begun - 1, sample, error);
    return status < 0 ? status : 1;
}
