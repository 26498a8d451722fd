#include "common/isobmff/table_write.h"

#include "common/isobmff/descriptions.h"
#include "common/isobmff/side_write.h"

enum {
    /* How far back an equal description is looked for. Repeating one is harmless. */
    DESCRIPTIONS_COMPARED = 256
};

#define fail_needs_fragments(error, why)                                                           \
    fail_with(error, MMT_ERR_UNSUPPORTED, "%s, which only a fragmented file can hold", why)

static size_t place_of_groups(const struct table_draft *draft, uint32_t type)
{
    size_t place = 0;
    while (place < draft->group_count && draft->groups[place].grouping_type != type)
        place++;
    return place;
}

/* Returns the index that the description has in the track's `sgpd`. */
static int adopt_description(struct table_draft *draft, uint32_t type, struct bytes description,
                             mmt_error *error)
{
    size_t place = place_of_groups(draft, type);
    if (place == SIDE_MAX_KINDS)
        return fail_needs_fragments(error, "it has too many kinds of sample group");
    struct added_groups *groups = &draft->groups[place];
    if (place == draft->group_count) {
        struct descriptions own;
        track_descriptions(draft->track, type, &own);
        *groups = (struct added_groups){.grouping_type = type, .own_count = own.count};
        draft->group_count++;
    }
    const size_t *offsets = (const size_t *)groups->offsets.data;
    size_t count = groups->offsets.size / sizeof *offsets;
    for (size_t i = count; i > 0 && count - i < DESCRIPTIONS_COMPARED; i--) {
        const uint8_t *entry = groups->entries.data + offsets[i - 1];
        if (bytes_equal((struct bytes){entry + 4, load32(entry)}, description))
            return (int)(groups->own_count + i);
    }
    if ((uint64_t)groups->own_count + count >= GROUP_LOCAL_BASE)
        return fail_needs_fragments(error, "a sample group has over 65,536 descriptions");
    buffer_put(&groups->offsets, &groups->entries.size, sizeof(size_t));
    buffer_u32(&groups->entries, (uint32_t)description.size);
    buffer_put(&groups->entries, description.data, description.size);
    bool failed = groups->offsets.failed || groups->entries.failed;
    return failed ? fail_memory(error) : (int)(groups->own_count + count + 1);
}

static int adopt_pssh(struct buffer *known, struct bytes boxes, mmt_error *error)
{
    struct cursor rest = cursor_over(boxes);
    for (struct box box; box_next(&rest, &box);)
        if (!known->size || !memmem(known->data, known->size, box.whole.data, box.whole.size))
            buffer_put(known, box.whole.data, box.whole.size);
    if (known->size > PSSH_MAX_SIZE)
        return fail_needs_fragments(error, "its `pssh` boxes add up to over 128 KiB");
    return known->failed ? fail_memory(error) : MMT_OK;
}

/* Puts the side data in `scratch`, without what belongs to a fragment rather than to a sample. */
static int adopt_side_data(struct table_draft *draft, const mmt_sample *sample, mmt_error *error)
{
    buffer_clear(&draft->scratch);
    int status = MMT_OK;
    struct cursor records = cursor_over(sample_side_data(sample));
    for (struct side_record record; status >= 0 && side_record_next(&records, &record);) {
        struct cursor payload = cursor_over(record.payload);
        if (record.kind.type == SIDE_PROTECTION) {
            status = adopt_pssh(&draft->pssh, record.payload, error);
        } else if (record.kind.type == SIDE_GROUP && cursor_u32(&payload) == GROUP_DESCRIBED_HERE) {
            uint8_t index[4];
            status = adopt_description(draft, record.kind.subtype, cursor_rest(&payload), error);
            store32(index, (uint32_t)status);
            side_record_put(&draft->scratch, &record.kind, (struct bytes){index, sizeof index});
        } else {
            side_record_put(&draft->scratch, &record.kind, record.payload);
        }
    }
    return status >= 0 && draft->scratch.failed ? fail_memory(error) : status;
}

int table_draft_add(struct table_draft *draft, const mmt_sample *sample, mmt_error *error)
{
    struct sample_list *samples = &draft->samples;
    if (samples->count &&
        sample->decode_time - sample_list_get(samples, samples->count - 1).decode_time > INT32_MAX)
        return fail_needs_fragments(error, "it has a gap of 2^31 ticks or more");
    int status = adopt_side_data(draft, sample, error);
    if (status < 0)
        return status;
    mmt_sample adopted = *sample;
    adopted.side_data = draft->scratch.data;
    adopted.side_data_size = (uint32_t)draft->scratch.size;
    bool turns_encrypted = samples->count && !samples->side.encryption.type;
    if (!sample_list_add(samples, &adopted))
        return fail_memory(error);
    if (samples->side_unwritable || (turns_encrypted && samples->side.encryption.type) ||
        (samples->side.encryption.type && !side_data_find(sample, &samples->side.encryption).data))
        return fail_needs_fragments(error, "the form of its encryption or side data changes");
    if (samples->side_data.size + samples->count * sizeof(uint32_t) > 4 * (size_t)MOOV_MAX_SIZE)
        return fail_needs_fragments(error, "its sample table is too large");
    return MMT_OK;
}

void table_draft_free(struct table_draft *draft)
{
    sample_list_free(&draft->samples);
    buffer_free(&draft->chunks);
    buffer_free(&draft->pssh);
    buffer_free(&draft->scratch);
    for (size_t i = 0; i < draft->group_count; i++) {
        buffer_free(&draft->groups[i].entries);
        buffer_free(&draft->groups[i].offsets);
    }
}

typedef uint32_t sample_field(const struct sample_list *samples, size_t index);

static uint32_t step_of(const struct sample_list *samples, size_t index)
{
    mmt_sample sample = sample_list_get(samples, index);
    if (index + 1 == samples->count)
        return sample.duration;
    return (uint32_t)(sample_list_get(samples, index + 1).decode_time - sample.decode_time);
}

static uint32_t offset_of(const struct sample_list *samples, size_t index)
{
    return (uint32_t)sample_list_get(samples, index).composition_offset;
}

/* A table whose count is filled in at its end. */
struct table {
    size_t start;
    uint32_t rows;
};

static struct table begin_table(struct buffer *out, const char *type, uint8_t version)
{
    struct table table = {.start = box_begin_full(out, type, version, 0)};
    buffer_u32(out, 0);
    return table;
}

static void end_table(struct buffer *out, struct table table)
{
    buffer_patch32(out, table.start + BOX_HEADER_SIZE + 4, table.rows);
    box_end(out, table.start);
}

static void write_runs(struct buffer *out, const char *type, uint8_t version,
                       const struct sample_list *samples, sample_field *field)
{
    struct table table = begin_table(out, type, version);
    for (size_t i = 0, end; i < samples->count; i = end, table.rows++) {
        uint32_t value = field(samples, i);
        for (end = i + 1; end < samples->count && field(samples, end) == value;)
            end++;
        buffer_u32(out, (uint32_t)(end - i));
        buffer_u32(out, value);
    }
    end_table(out, table);
}

static void write_sizes(struct buffer *out, const struct sample_list *samples)
{
    uint32_t common = samples->count ? sample_list_get(samples, 0).size : 0;
    for (size_t i = 1; common && i < samples->count; i++)
        common = sample_list_get(samples, i).size == common ? common : 0;
    size_t stsz = box_begin_full(out, "stsz", 0, 0);
    buffer_u32(out, common);
    buffer_u32(out, (uint32_t)samples->count);
    for (size_t i = 0; !common && i < samples->count; i++)
        buffer_u32(out, sample_list_get(samples, i).size);
    box_end(out, stsz);
}

static void write_chunks(struct buffer *out, const struct table_draft *draft, uint64_t media_at,
                         bool wide)
{
    const struct table_chunk *chunks = (const struct table_chunk *)draft->chunks.data;
    size_t count = draft->chunks.size / sizeof *chunks;
    struct table table = begin_table(out, "stsc", 0);
    uint32_t last_entry = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t entry = sample_list_get(&draft->samples, chunks[i].first).entry_index;
        if (i && entry == last_entry && chunks[i].count == chunks[i - 1].count)
            continue;
        buffer_u32(out, (uint32_t)i + 1);
        buffer_u32(out, (uint32_t)chunks[i].count);
        buffer_u32(out, last_entry = entry);
        table.rows++;
    }
    end_table(out, table);

    for (table = begin_table(out, wide ? "co64" : "stco", 0); table.rows < count; table.rows++) {
        if (wide)
            buffer_u64(out, media_at + chunks[table.rows].offset);
        else
            buffer_u32(out, (uint32_t)(media_at + chunks[table.rows].offset));
    }
    end_table(out, table);
}

/* The parts of sample_flags (8.8.3.1) that have boxes of their own. */
enum {
    DEPENDENCY_SHIFT = 20,
    PADDING_SHIFT = 17,
};

static void write_flags(struct buffer *out, const struct sample_list *samples, uint32_t used)
{
    size_t count = samples->count;
    if (used & MMT_SAMPLE_NON_SYNC) {
        struct table table = begin_table(out, "stss", 0);
        for (size_t i = 0; i < count; i++) {
            if (!(sample_list_get(samples, i).flags & MMT_SAMPLE_NON_SYNC)) {
                buffer_u32(out, (uint32_t)i + 1);
                table.rows++;
            }
        }
        end_table(out, table);
    }
    if (used >> DEPENDENCY_SHIFT & 0xFF) {
        size_t sdtp = box_begin_full(out, "sdtp", 0, 0);
        for (size_t i = 0; i < count; i++)
            buffer_u8(out, (uint8_t)(sample_list_get(samples, i).flags >> DEPENDENCY_SHIFT));
        box_end(out, sdtp);
    }
    if (used & UINT16_MAX) {
        size_t stdp = box_begin_full(out, "stdp", 0, 0);
        for (size_t i = 0; i < count; i++)
            buffer_u16(out, (uint16_t)sample_list_get(samples, i).flags);
        box_end(out, stdp);
    }
    if (used >> PADDING_SHIFT & 7) {
        struct table table = begin_table(out, "padb", 0);
        for (size_t i = 0; i < count; i += 2) {
            uint32_t first = sample_list_get(samples, i).flags >> PADDING_SHIFT & 7;
            uint32_t second = i + 1 < count ? sample_list_get(samples, i + 1).flags : 0;
            buffer_u8(out, (uint8_t)(first << 4 | (second >> PADDING_SHIFT & 7)));
        }
        table.rows = (uint32_t)count;
        end_table(out, table);
    }
}

static int write_joined_descriptions(struct buffer *out, const mmt_track *track,
                                     const struct added_groups *added, mmt_error *error)
{
    struct descriptions own;
    struct buffer offsets = {0};
    track_descriptions(track, added->grouping_type, &own);
    int status = descriptions_index(&own, &offsets, error);
    size_t sgpd = box_begin_full(out, "sgpd", own.default_index ? 2 : 1, 0);
    buffer_u32(out, added->grouping_type);
    buffer_u32(out, 0); /* each states its length */
    if (own.default_index)
        buffer_u32(out, own.default_index);
    buffer_u32(out, own.count + (uint32_t)(added->offsets.size / sizeof(size_t)));
    for (uint32_t i = 1; status >= 0 && i <= own.count; i++) {
        struct bytes description = descriptions_get(&own, &offsets, i);
        buffer_u32(out, (uint32_t)description.size);
        buffer_put(out, description.data, description.size);
    }
    buffer_put(out, added->entries.data, added->entries.size);
    box_end(out, sgpd);
    buffer_free(&offsets);
    return status;
}

static int write_descriptions(struct buffer *out, const struct table_draft *draft, mmt_error *error)
{
    struct cursor boxes = cursor_over(track_box(draft->track, STBL_PATH));
    struct descriptions own;
    for (struct box box; box_next_of(&boxes, "sgpd", &box);)
        if (descriptions_read(&own, box.body) &&
            place_of_groups(draft, own.grouping_type) == draft->group_count)
            box_put(out, box.type, box.body);
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < draft->group_count; i++)
        status = write_joined_descriptions(out, draft->track, &draft->groups[i], error);
    return status;
}

int table_write(struct buffer *out, const struct table_draft *draft, uint64_t media_at, bool wide,
                mmt_error *error)
{
    const struct sample_list *samples = &draft->samples;
    uint32_t flags = 0, offsets = 0;
    for (size_t i = 0; i < samples->count; i++) {
        flags |= sample_list_get(samples, i).flags;
        offsets |= offset_of(samples, i);
    }
    size_t stbl = box_begin(out, "stbl");
    box_put(out, fourcc("stsd"), track_box(draft->track, STBL_PATH "/stsd"));
    write_runs(out, "stts", 0, samples, step_of);
    if (offsets)
        write_runs(out, "ctts", offsets > INT32_MAX, samples, offset_of);
    write_sizes(out, samples);
    write_chunks(out, draft, media_at, wide);
    write_flags(out, samples, flags);
    int status = write_descriptions(out, draft, error);
    /* These boxes are the same as in a fragment, but `saio` counts from the start of the file. */
    side_write_traf(out, 0, draft->track, samples);
    box_end(out, stbl);
    return status;
}
