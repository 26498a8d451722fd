#include "common/isobmff/fragment.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/side_write.h"
#include "common/isobmff/traf.h"

/* Keeps the offset of the hint samples, which is signed and follows a `moof`, within 32 bits. */
#define MAX_MEDIA_SIZE (UINT64_C(1) << 30)
/* Well below what fragment_read takes, since reading may make default groups explicit. */
#define MAX_SIDE_SIZE (FRAGMENT_MAX_SIDE_SIZE / 4)

/* What the samples of a fragment have in common, and which `trun` fields carry the rest. */
struct shape {
    struct sample_defaults defaults;
    uint32_t trun_flags;
    bool negative_offsets;
};

static bool follows(const mmt_sample *last, const mmt_sample *next)
{
    return (uint64_t)next->decode_time - (uint64_t)last->decode_time == last->duration &&
           last->entry_index == (next->entry_index ? next->entry_index : 1);
}

bool fragment_can_take(const struct sample_list *samples, const mmt_sample *next)
{
    if (!samples->count)
        return true;
    mmt_sample last = sample_list_get(samples, samples->count - 1);
    if (!follows(&last, next) || samples->count >= FRAGMENT_MAX_SAMPLES ||
        samples->media_size + next->size > MAX_MEDIA_SIZE ||
        (uint64_t)samples->side_data.size + next->side_data_size > MAX_SIDE_SIZE)
        return false;
    if (!next->side_data_size)
        return !samples->side.encryption.type;
    struct side_summary together = samples->side;
    return side_summary_add(&together, next, false);
}

static int find_shape(struct shape *shape, const mmt_track *track,
                      const struct sample_list *samples, mmt_error *error)
{
    mmt_sample first = sample_list_get(samples, 0);
    mmt_sample last = first;
    uint32_t usual_flags = sample_list_get(samples, samples->count - 1).flags;
    *shape =
        (struct shape){.defaults = {first.entry_index, first.duration, first.size, usual_flags},
                       .trun_flags = TRUN_DATA_OFFSET};
    for (size_t i = 0; i < samples->count; i++) {
        mmt_sample sample = sample_list_get(samples, i);
        int status = track_check_sample(track, &sample, error);
        if (status < 0)
            return status;
        if (sample.decode_time < 0 || (i && !follows(&last, &sample)))
            return fail_with(error, MMT_ERR_ARGUMENT,
                             "a fragment cannot hold a negative decode time, a step in time or a "
                             "change of sample entry");
        shape->trun_flags |= (sample.duration != first.duration ? TRUN_DURATION : 0) |
                             (sample.size != first.size ? TRUN_SIZE : 0) |
                             (i && sample.flags != usual_flags ? TRUN_FLAGS : 0) |
                             (sample.composition_offset ? TRUN_COMPOSITION_OFFSET : 0);
        shape->negative_offsets |= sample.composition_offset < 0;
        last = sample;
    }
    if (first.flags != usual_flags && !(shape->trun_flags & TRUN_FLAGS))
        shape->trun_flags |= TRUN_FIRST_FLAGS;
    return MMT_OK;
}

/* Defaults are stated even where `trex` has them, so a fragment means the same under any `moov`. */
static void write_headers(struct buffer *out, uint32_t id, const struct shape *shape,
                          bool names_entry, int64_t decode_time)
{
    uint32_t flags = TFHD_BASE_IS_MOOF | (names_entry ? TFHD_ENTRY_INDEX : 0) |
                     (shape->trun_flags & TRUN_DURATION ? 0 : TFHD_DURATION) |
                     (shape->trun_flags & TRUN_SIZE ? 0 : TFHD_SIZE) |
                     (shape->trun_flags & TRUN_FLAGS ? 0 : TFHD_FLAGS);
    size_t tfhd = box_begin_full(out, "tfhd", 0, flags);
    buffer_u32(out, id);
    if (flags & TFHD_ENTRY_INDEX)
        buffer_u32(out, shape->defaults.entry_index);
    if (flags & TFHD_DURATION)
        buffer_u32(out, shape->defaults.duration);
    if (flags & TFHD_SIZE)
        buffer_u32(out, shape->defaults.size);
    if (flags & TFHD_FLAGS)
        buffer_u32(out, shape->defaults.flags);
    box_end(out, tfhd);

    size_t tfdt = box_begin_full(out, "tfdt", 1, 0);
    buffer_u64(out, (uint64_t)decode_time);
    box_end(out, tfdt);
}

/* Returns the place of data_offset, which is known only when the `moof` is whole. */
static size_t write_trun(struct buffer *out, const struct shape *shape,
                         const struct sample_list *samples)
{
    uint32_t flags = shape->trun_flags;
    size_t trun = box_begin_full(out, "trun", shape->negative_offsets, flags);
    buffer_u32(out, (uint32_t)samples->count);
    size_t data_offset_at = out->size;
    buffer_u32(out, 0);
    if (flags & TRUN_FIRST_FLAGS)
        buffer_u32(out, sample_list_get(samples, 0).flags);
    for (size_t i = 0; i < samples->count; i++) {
        mmt_sample sample = sample_list_get(samples, i);
        if (flags & TRUN_DURATION)
            buffer_u32(out, sample.duration);
        if (flags & TRUN_SIZE)
            buffer_u32(out, sample.size);
        if (flags & TRUN_FLAGS)
            buffer_u32(out, sample.flags);
        if (flags & TRUN_COMPOSITION_OFFSET)
            buffer_u32(out, (uint32_t)sample.composition_offset);
    }
    box_end(out, trun);
    return data_offset_at;
}

/* Hint samples all have the mean duration, so that they need no row each. */
static size_t write_hint_traf(struct buffer *out, uint32_t id, const struct sample_list *samples)
{
    int64_t start = sample_list_get(samples, 0).decode_time;
    mmt_sample last = sample_list_get(samples, samples->count - 1);
    uint64_t span = (uint64_t)(last.decode_time - start) + last.duration;
    struct shape shape = {
        .defaults = {.duration = (uint32_t)(span / samples->count), .size = MPU_HINT_SIZE},
        .trun_flags = TRUN_DATA_OFFSET};
    size_t traf = box_begin(out, "traf");
    write_headers(out, id, &shape, false, start);
    size_t data_offset_at = write_trun(out, &shape, samples);
    box_end(out, traf);
    return data_offset_at;
}

static int check_list(const struct sample_list *samples, mmt_error *error)
{
    if (!samples->count || samples->count > FRAGMENT_MAX_SAMPLES ||
        samples->media_size > MAX_MEDIA_SIZE || samples->side_data.size > FRAGMENT_MAX_SIDE_SIZE)
        return fail_with(error, MMT_ERR_LIMIT,
                         "a fragment holds 1 to %u samples, 1 GiB of media and %u MiB of side data",
                         FRAGMENT_MAX_SAMPLES, FRAGMENT_MAX_SIDE_SIZE >> 20);
    if (samples->side_unwritable)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "the samples' side data is malformed or cannot share a fragment");
    return MMT_OK;
}

int fragment_write(struct buffer *out, const mmt_track *track, uint32_t sequence_number,
                   const struct sample_list *samples, bool hinted, mmt_error *error)
{
    struct shape shape;
    uint32_t hint_id = 0;
    int status;
    if ((status = check_list(samples, error)) < 0 ||
        (status = find_shape(&shape, track, samples, error)) < 0 ||
        (hinted && (status = mpu_hint_track_id(track, &hint_id, error)) < 0))
        return status;

    size_t moof = box_begin(out, "moof");
    size_t mfhd = box_begin_full(out, "mfhd", 0, 0);
    buffer_u32(out, sequence_number);
    box_end(out, mfhd);

    size_t traf = box_begin(out, "traf");
    bool names_entry = track_entry_count(track) > 1 || track->defaults.entry_index != 1;
    write_headers(out, track_id(track), &shape, names_entry,
                  sample_list_get(samples, 0).decode_time);
    size_t media_offset_at = write_trun(out, &shape, samples);
    side_write_traf(out, moof, track, samples);
    box_end(out, traf);

    size_t hint_offset_at = hinted ? write_hint_traf(out, hint_id, samples) : 0;
    side_write_moof(out, samples);
    box_end(out, moof);

    size_t hints_size = hinted ? samples->count * MPU_HINT_SIZE : 0;
    buffer_u32(out, (uint32_t)(BOX_HEADER_SIZE + samples->media_size + hints_size));
    buffer_u32(out, fourcc("mdat"));
    buffer_patch32(out, media_offset_at, (uint32_t)(out->size - moof));
    if (hinted)
        buffer_patch32(out, hint_offset_at, (uint32_t)(out->size - moof + samples->media_size));
    return out->failed ? fail_memory(error) : MMT_OK;
}
