#include "common/isobmff/traf.h"

struct tfhd {
    uint32_t flags;
    uint64_t base_data_offset;
    struct sample_defaults defaults;
};

uint32_t traf_track_id(struct bytes traf)
{
    struct cursor fields = full_box_of(box_find(traf, "tfhd")).fields;
    return cursor_u32(&fields);
}

static uint32_t optional(struct cursor *fields, uint32_t present, uint32_t otherwise)
{
    return present ? cursor_u32(fields) : otherwise;
}

static int read_tfhd(struct tfhd *tfhd, struct bytes traf, const mmt_track *track, mmt_error *error)
{
    struct full_box box = full_box_of(box_find(traf, "tfhd"));
    struct sample_defaults trex = track ? track->defaults : (struct sample_defaults){0};
    cursor_skip(&box.fields, 4); /* track_ID */
    tfhd->flags = box.flags;
    tfhd->base_data_offset = box.flags & TFHD_BASE_DATA_OFFSET ? cursor_u64(&box.fields) : 0;
    uint32_t entry_index = optional(&box.fields, box.flags & TFHD_ENTRY_INDEX, trex.entry_index);
    tfhd->defaults.entry_index = entry_index ? entry_index : 1;
    tfhd->defaults.duration = optional(&box.fields, box.flags & TFHD_DURATION, trex.duration);
    tfhd->defaults.size = optional(&box.fields, box.flags & TFHD_SIZE, trex.size);
    tfhd->defaults.flags = optional(&box.fields, box.flags & TFHD_FLAGS, trex.flags);
    return box.fields.overrun ? fail_box(error, "tfhd") : MMT_OK;
}

static size_t row_size(uint32_t flags)
{
    return 4 * (size_t)__builtin_popcount(
                   flags & (TRUN_DURATION | TRUN_SIZE | TRUN_FLAGS | TRUN_COMPOSITION_OFFSET));
}

static int read_trun(struct trun *run, struct bytes trun, mmt_error *error)
{
    struct full_box box = full_box_of(trun);
    run->flags = box.flags;
    run->count = cursor_u32(&box.fields);
    run->data_offset = (int32_t)optional(&box.fields, box.flags & TRUN_DATA_OFFSET, 0);
    run->first_flags = optional(&box.fields, box.flags & TRUN_FIRST_FLAGS, 0);
    run->rows = cursor_over(cursor_take(&box.fields, (uint64_t)run->count * row_size(box.flags)));
    return box.fields.overrun ? fail_box(error, "trun") : MMT_OK;
}

static uint64_t run_start(const struct trun *run, uint64_t base, uint64_t previous_end)
{
    return run->flags & TRUN_DATA_OFFSET ? base + (uint64_t)(int64_t)run->data_offset
                                         : previous_end;
}

static uint64_t run_size(const struct trun *run, uint32_t default_size)
{
    if (!(run->flags & TRUN_SIZE))
        return (uint64_t)run->count * default_size;
    uint64_t size = 0;
    size_t step = row_size(run->flags);
    for (size_t at = run->flags & TRUN_DURATION ? 4 : 0; at < run->rows.left; at += step)
        size += load32(run->rows.at + at);
    return size;
}

int traf_measure(struct bytes traf, const mmt_track *track, struct moof_layout *layout,
                 struct traf_extent *extent, mmt_error *error)
{
    struct tfhd tfhd;
    int status;
    if ((status = box_check_children(traf, "traf", error)) < 0 ||
        (status = read_tfhd(&tfhd, traf, track, error)) < 0)
        return status;
    if (tfhd.flags & TFHD_BASE_DATA_OFFSET)
        layout->data_end = tfhd.base_data_offset;
    else if (tfhd.flags & TFHD_BASE_IS_MOOF)
        layout->data_end = layout->position;
    *extent = (struct traf_extent){.base = layout->data_end};

    struct cursor children = cursor_over(traf);
    for (struct box box; box_next_of(&children, "trun", &box);) {
        struct trun run;
        if ((status = read_trun(&run, box.body, error)) < 0)
            return status;
        layout->data_end =
            run_start(&run, extent->base, layout->data_end) + run_size(&run, tfhd.defaults.size);
        extent->samples += run.count;
    }
    return MMT_OK;
}

int traf_open(struct traf_walk *walk, struct bytes traf, const struct auxiliary_source *source,
              mmt_error *error)
{
    struct tfhd tfhd;
    int status = read_tfhd(&tfhd, traf, walk->track, error);
    if (status < 0)
        return status;
    walk->defaults = tfhd.defaults;
    walk->rest = cursor_over(traf);
    walk->run.count = walk->done_in_run = walk->runs_begun = 0;
    walk->base = walk->position = source->base;

    struct bytes tfdt = box_find(traf, "tfdt");
    if (tfdt.data) {
        struct full_box box = full_box_of(tfdt);
        uint64_t time = box.version == 1 ? cursor_u64(&box.fields) : cursor_u32(&box.fields);
        if (box.fields.overrun)
            return fail_box(error, "tfdt");
        timeline_jump(walk->timeline, time);
    }
    if (tfhd.flags & TFHD_DURATION_IS_EMPTY && !box_find(traf, "trun").data)
        walk->timeline->next = time_clamp(walk->timeline->next + tfhd.defaults.duration);
    return side_walk_open(walk->side, traf, true, walk->track, source, error);
}

int traf_next(struct traf_walk *walk, mmt_sample *sample, mmt_error *error)
{
    struct trun *run = &walk->run;
    int status;
    while (walk->done_in_run == run->count) {
        struct box box;
        if (!box_next_of(&walk->rest, "trun", &box))
            return 0;
        if ((status = read_trun(run, box.body, error)) < 0)
            return status;
        walk->position = run_start(run, walk->base, walk->position);
        walk->done_in_run = 0;
        walk->runs_begun++;
    }
    bool has_first_flags = walk->done_in_run++ == 0 && run->flags & TRUN_FIRST_FLAGS;
    *sample = (mmt_sample){.position = walk->position, .entry_index = walk->defaults.entry_index};
    sample->duration = optional(&run->rows, run->flags & TRUN_DURATION, walk->defaults.duration);
    sample->size = optional(&run->rows, run->flags & TRUN_SIZE, walk->defaults.size);
    sample->flags = optional(&run->rows, run->flags & TRUN_FLAGS,
                             has_first_flags ? run->first_flags : walk->defaults.flags);
    sample->composition_offset =
        (int32_t)optional(&run->rows, run->flags & TRUN_COMPOSITION_OFFSET, 0);
    walk->position += sample->size;

    if ((status = track_check_sample(walk->track, sample, error)) < 0 ||
        (status = timeline_place(walk->timeline, sample, error)) < 0 ||
        (status = side_walk_next(walk->side, walk->runs_begun - 1, sample, error)) < 0)
        return status;
    return 1;
}
