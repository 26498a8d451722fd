#include "common/isobmff/fragment.h"
#include "common/isobmff/movie.h"
#include "common/isobmff/traf.h"

struct reading {
    struct bytes boxes;
    uint64_t position; /* of the boxes */
    struct sample_list *samples;
    struct moof_layout layout;
    struct timeline timeline;
    struct side_walk side;
    struct buffer pssh;
};

static int find_moof(struct bytes boxes, struct box *moof, mmt_error *error)
{
    struct cursor rest = cursor_over(boxes);
    if (!box_next_of(&rest, "moof", moof))
        return fail_with(error, MMT_ERR_FORMAT, "fragment metadata has no whole `moof` box");
    return MMT_OK;
}

int fragment_sequence_number(struct bytes boxes, uint32_t *sequence_number, mmt_error *error)
{
    struct box moof;
    int status = find_moof(boxes, &moof, error);
    if (status < 0)
        return status;
    struct cursor mfhd = full_box_of(box_find(moof.body, "mfhd")).fields;
    *sequence_number = cursor_u32(&mfhd);
    return mfhd.overrun ? fail_box(error, "mfhd") : MMT_OK;
}

static int read_from_boxes(void *context, uint64_t position, void *out, size_t size,
                           mmt_error *error)
{
    const struct reading *reading = context;
    struct cursor boxes = cursor_over(reading->boxes);
    cursor_skip(&boxes, position - reading->position);
    struct bytes data = cursor_take(&boxes, size);
    if (boxes.overrun)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "it lies outside the fragment's metadata");
    memcpy(out, data.data, size);
    return MMT_OK;
}

static int read_traf(struct reading *reading, struct bytes traf, const mmt_track *track,
                     const struct traf_extent *extent, mmt_error *error)
{
    struct sample_list *samples = reading->samples;
    if (extent->samples > FRAGMENT_MAX_SAMPLES - samples->count)
        return fail_with(error, MMT_ERR_LIMIT, "a fragment has more than %u samples",
                         FRAGMENT_MAX_SAMPLES);
    struct traf_walk walk = {
        .track = track, .side = &reading->side, .timeline = &reading->timeline};
    struct auxiliary_source source = {read_from_boxes, reading, extent->base};
    int status = traf_open(&walk, traf, &source, error);
    if (status < 0)
        return status;
    if (!samples->count)
        reading->side.pssh = buffer_bytes(&reading->pssh);
    for (mmt_sample sample; (status = traf_next(&walk, &sample, error)) > 0;) {
        if (samples->side_data.size + sample.side_data_size > FRAGMENT_MAX_SIDE_SIZE)
            return fail_with(error, MMT_ERR_LIMIT,
                             "a fragment's side data is above the limit of %u MiB",
                             FRAGMENT_MAX_SIDE_SIZE >> 20);
        if (!sample_list_add(samples, &sample))
            return fail_memory(error);
    }
    return status;
}

static int read_moof(struct reading *reading, const mmt_track *track, mmt_error *error)
{
    struct box moof;
    int status;
    if ((status = find_moof(reading->boxes, &moof, error)) < 0 ||
        (status = box_check_children(moof.body, "moof", error)) < 0 ||
        (status = collect_pssh(&reading->pssh, moof.body, error)) < 0)
        return status;
    reading->layout.position =
        reading->position + (uint64_t)(moof.whole.data - reading->boxes.data);
    reading->layout.data_end = reading->layout.position;

    struct cursor children = cursor_over(moof.body);
    for (struct box traf; status == MMT_OK && box_next_of(&children, "traf", &traf);) {
        bool wanted = traf_track_id(traf.body) == track_id(track);
        struct traf_extent extent;
        status = traf_measure(traf.body, wanted ? track : NULL, &reading->layout, &extent, error);
        if (status == MMT_OK && wanted)
            status = read_traf(reading, traf.body, track, &extent, error);
    }
    return status;
}

int fragment_read(struct bytes boxes, const mmt_track *track, struct sample_list *samples,
                  mmt_error *error)
{
    return fragment_read_at(boxes, 0, 0, track, samples, error);
}

int fragment_read_at(struct bytes boxes, uint64_t position, int64_t time, const mmt_track *track,
                     struct sample_list *samples, mmt_error *error)
{
    struct budget *budget = samples->entries.budget;
    struct reading reading = {
        .boxes = boxes,
        .position = position,
        .timeline.next = time,
        .samples = samples,
        .side = {.offsets.budget = budget, .records.budget = budget},
        .pssh.budget = budget,
    };
    sample_list_clear(samples);
    int status = read_moof(&reading, track, error);
    side_walk_free(&reading.side);
    buffer_free(&reading.pssh);
    if (status < 0)
        sample_list_free(samples);
    return status;
}
