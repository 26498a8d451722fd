#include "common/avspcc/rebuild.h"

#include "common/avspcc/boxes.h"
#include "common/avspcc/unit.h"

static void copy_unit(struct buffer *out, struct cursor *units)
{
    struct bytes unit = avspcc_take(units);
    if (out)
        buffer_put(out, unit.data, unit.size);
}

static void copy_if(struct buffer *out, struct cursor *units, int code)
{
    if (avspcc_peek(*units) == code)
        copy_unit(out, units);
}

static bool has_slice(struct cursor units)
{
    return avspcc_peek(units) >= AVS_GEOMETRY_SLICE;
}

/* A slice runs until the code that it began with comes again. */
static void copy_slice(struct buffer *out, struct cursor *units)
{
    int first = avspcc_peek(*units);
    while (has_slice(*units)) {
        copy_unit(out, units);
        if (avspcc_peek(*units) == first)
            break;
    }
}

static bool holds_attributes(struct cursor units)
{
    return has_slice(units) && avspcc_is_attribute_data((unsigned)avspcc_peek(units));
}

/* Every attribute track repeats the attribute header (7.1.3.3). */
static void copy_headers(struct buffer *out, struct cursor *samples, size_t count)
{
    copy_if(out, samples, AVS_SEQUENCE_HEADER);
    copy_if(out, samples, AVS_GEOMETRY_HEADER);
    for (size_t i = 1; i < count; i++)
        copy_if(i == 1 ? out : NULL, &samples[i], AVS_ATTRIBUTE_HEADER);
    for (int code; (code = avspcc_peek(*samples)) >= AVS_GEOMETRY_HEADER && code <= AVS_USER_DATA;)
        copy_unit(out, samples);
}

/* Each track with geometry is followed by its attribute tracks, and they take turns by slice. */
static void copy_slices(struct buffer *out, struct cursor *samples, size_t count)
{
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && holds_attributes(samples[end]);)
            end++;
        for (bool more = true; more;) {
            more = false;
            for (size_t i = first; i < end; i++) {
                copy_slice(out, &samples[i]);
                more |= has_slice(samples[i]);
            }
        }
    }
}

/* A file from elsewhere may keep the sequence header in its sample entry alone. */
static int add_sequence_header(const struct rebuild_state *state, struct bytes boxes,
                               struct buffer *out, mmt_error *error)
{
    struct arena arena = {0};
    struct avspcc_configuration configuration;
    bool found = described_box_read(boxes, &pccc_box, &arena, &configuration);
    arena_free(&arena);
    if (!found)
        return fail_with(error, MMT_ERR_FORMAT, "the track has no readable `pccC` box");
    if (bytes_equal(box_find(boxes, "pccC"), buffer_bytes(&state->parameter_sets)))
        return MMT_OK;
    if (avspcc_peek(cursor_over(configuration.sequence_header)) != AVS_SEQUENCE_HEADER)
        buffer_u32(out, 1 << 8 | AVS_SEQUENCE_HEADER);
    buffer_put(out, configuration.sequence_header.data, configuration.sequence_header.size);
    return MMT_OK;
}

int avspcc_rebuild(struct rebuild_state *state, const struct run_part *parts, size_t count,
                   struct buffer *out, mmt_error *error)
{
    struct cursor samples[MMT_MAX_ASSETS] = {0};
    for (size_t i = 0; i < count; i++) {
        if (parts[i].count != 1)
            return fail_with(error, MMT_ERR_FORMAT, "its tracks have different frame rates");
        samples[i] = cursor_over((struct bytes){parts[i].samples->data, parts[i].samples->size});
        cursor_skip(&samples[i], entry_is_one_of(parts[i].track, "apsl")); /* num_slices */
        if (samples[i].left && avspcc_peek(samples[i]) < 0)
            return fail_with(error, MMT_ERR_FORMAT, "a sample does not begin with a start code");
    }
    struct bytes boxes = entry_extension(parts->track, parts->samples->entry_index);
    if (avspcc_peek(*samples) != AVS_SEQUENCE_HEADER) {
        int status = add_sequence_header(state, boxes, out, error);
        if (status < 0)
            return status;
    }
    if (count > 1) {
        copy_headers(out, samples, count);
        copy_slices(out, samples, count);
    }
    for (size_t i = 0; i < count; i++) /* all of a single track; else the sequence end */
        buffer_put(out, samples[i].at, samples[i].left);
    rebuild_state_note(state, box_find(boxes, "pccC"));
    return MMT_OK;
}
