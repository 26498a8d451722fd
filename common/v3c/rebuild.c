/*
 * With a group layout the units come back exactly. Tracks from elsewhere have none: each of their
 * frames becomes a unit, and what their sample entries hold is put in at each sync sample.
 */
#include "common/v3c/rebuild.h"

#include "common/isobmff/descriptions.h"
#include "common/isobmff/sample_list.h"
#include "common/v3c/boxes.h"
#include "common/v3c/unit.h"

enum {
    HVCC_LENGTH_SIZE_AT = 21
};

struct rebuild {
    struct buffer *out;
    unsigned precision;
    bool overflowed; /* a size did not fit its field */
    struct arena arena;
};

static bool read_layout(const mmt_track *track, const mmt_sample *sample, struct arena *arena,
                        struct v3c_group_layout *layout)
{
    struct cursor in = cursor_over(sample_group_description(track, sample, V3C_GROUP_LAYOUT));
    *layout = (struct v3c_group_layout){0};
    return in.left && syntax_read(NULL, &v3c_group_layout_syntax, &in, arena, layout, NULL) >= 0;
}

uint32_t v3c_run_duration(const mmt_track *track, const mmt_sample *sample)
{
    struct arena arena = {0};
    struct v3c_group_layout layout;
    uint32_t duration =
        read_layout(track, sample, &arena, &layout) ? layout.duration : sample->duration;
    arena_free(&arena);
    return duration;
}

static size_t sized_begin(struct rebuild *rebuild, unsigned precision)
{
    buffer_put_zeros(rebuild->out, precision);
    return rebuild->out->size;
}

static void sized_end(struct rebuild *rebuild, size_t start, unsigned precision)
{
    uint64_t size = rebuild->out->size - start;
    for (unsigned i = 1; i <= precision && !rebuild->out->failed; i++, size >>= 8)
        rebuild->out->data[start - i] = (uint8_t)size;
    rebuild->overflowed |= size != 0;
}

static void put_sized(struct rebuild *rebuild, struct bytes bytes, unsigned precision)
{
    size_t start = sized_begin(rebuild, precision);
    buffer_put(rebuild->out, bytes.data, bytes.size);
    sized_end(rebuild, start, precision);
}

/* Copies the units in a part's samples from sizes of one width to another. */
static int copy_sized(struct rebuild *rebuild, const struct run_part *part, unsigned from,
                      unsigned to, mmt_error *error)
{
    for (const mmt_sample *sample = part->samples; sample < part->samples + part->count; sample++) {
        struct cursor in = cursor_over((struct bytes){sample->data, sample->size});
        while (in.left)
            put_sized(rebuild, cursor_take(&in, load_size(cursor_take(&in, from))), to);
        if (in.overrun)
            return fail_with(error, MMT_ERR_FORMAT, "a unit overruns its sample");
    }
    return MMT_OK;
}

static struct bytes boxes_of(const struct run_part *part)
{
    return entry_extension(part->track, part->samples->entry_index);
}

static int read_configuration(struct rebuild *rebuild, const struct run_part *part,
                              struct v3c_configuration *configuration, mmt_error *error)
{
    if (described_box_read(boxes_of(part), &v3cc_box, &rebuild->arena, configuration))
        return MMT_OK;
    return fail_with(error, MMT_ERR_FORMAT, "a `%s` track has no readable `v3cc` box",
                     fourcc_text(track_entry_type(part->track)).text);
}

static int put_atlas(struct rebuild *rebuild, const struct run_part *part, bool add_setup,
                     mmt_error *error)
{
    struct v3c_configuration configuration;
    int status = read_configuration(rebuild, part, &configuration, error);
    if (status < 0)
        return status;
    unsigned precision = configuration.length_size_minus_one + 1u;
    buffer_u8(rebuild->out, byte_of_precision(precision));
    for (size_t i = 0; add_setup && i < configuration.num_of_setup_unit_arrays; i++)
        for (size_t j = 0; j < configuration.arrays[i].num_nal_units; j++)
            put_sized(rebuild, configuration.arrays[i].units[j].unit, precision);
    return copy_sized(rebuild, part, precision, precision, error);
}

static int put_video(struct rebuild *rebuild, const struct run_part *part, bool add_setup,
                     mmt_error *error)
{
    struct cursor record = cursor_over(box_find(boxes_of(part), "hvcC"));
    cursor_skip(&record, HVCC_LENGTH_SIZE_AT);
    unsigned precision = (cursor_u8(&record) & 3) + 1u;
    for (unsigned arrays = cursor_u8(&record); add_setup && arrays; arrays--) {
        cursor_skip(&record, 1); /* the type */
        for (unsigned count = cursor_u16(&record); count && !record.overrun; count--)
            put_sized(rebuild, cursor_take(&record, cursor_u16(&record)), V3C_VIDEO_SIZES);
    }
    if (record.overrun)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "a component track is not HEVC");
    return copy_sized(rebuild, part, precision, V3C_VIDEO_SIZES, error);
}

static int put_unit(struct rebuild *rebuild, const struct run_part *part, uint32_t header,
                    bool add_setup, mmt_error *error)
{
    size_t start = sized_begin(rebuild, rebuild->precision);
    buffer_u32(rebuild->out, header);
    int status = v3c_is_atlas(header) ? put_atlas(rebuild, part, add_setup, error)
                                      : put_video(rebuild, part, add_setup, error);
    sized_end(rebuild, start, rebuild->precision);
    return status;
}

static bool header_of(const struct run_part *part, uint32_t *header)
{
    return v3c_track_header(part->track, part->samples->entry_index, header);
}

static int put_listed_units(struct rebuild *rebuild, const struct v3c_group_layout *layout,
                            const struct run_part *parts, size_t count, mmt_error *error)
{
    uint32_t headers[MMT_MAX_ASSETS]; /* 0, a parameter set's, once the part is written */
    for (size_t i = 0; i < count; i++)
        if (!header_of(&parts[i], &headers[i]))
            headers[i] = 0;
    int status = MMT_OK;
    for (size_t unit = 0; unit < layout->num_units && status >= 0; unit++) {
        uint32_t header = layout->unit_header[unit];
        if (v3c_type(header) == V3C_VPS)
            continue;
        size_t i = 0;
        while (i < count && headers[i] != header)
            i++;
        if (i == count)
            return fail_with(error, MMT_ERR_FORMAT, "no track has a unit that the group lists");
        headers[i] = 0;
        status = put_unit(rebuild, &parts[i], header, false, error);
    }
    return status;
}

static int put_unlisted_units(struct rebuild *rebuild, const struct run_part *parts, size_t count,
                              mmt_error *error)
{
    int status = MMT_OK;
    for (const struct run_part *part = parts; part < parts + count && status >= 0; part++) {
        uint32_t header;
        if (!header_of(part, &header))
            return fail_with(error, MMT_ERR_UNSUPPORTED, "a `%s` track has no `vunt` box",
                             fourcc_text(track_entry_type(part->track)).text);
        if (part->samples->size)
            status = put_unit(rebuild, part, header, sample_is_sync(part->samples), error);
    }
    return status;
}

static bool starts_with_parameter_set(const mmt_sample *sample, unsigned precision)
{
    return sample->size > precision && sample->data[precision] >> 3 == V3C_VPS;
}

static int put_run(struct rebuild *rebuild, const struct rebuild_state *state,
                   const struct run_part *parts, size_t count, mmt_error *error)
{
    struct v3c_configuration configuration;
    struct v3c_group_layout layout;
    int status = read_configuration(rebuild, parts, &configuration, error);
    if (status < 0)
        return status;
    bool has_layout = read_layout(parts->track, parts->samples, &rebuild->arena, &layout);
    if (!rebuild->precision) {
        rebuild->precision =
            has_layout ? layout.unit_size_precision_bytes_minus1 + 1u : V3C_MOST_SIZE_BYTES;
        buffer_u8(rebuild->out, byte_of_precision(rebuild->precision));
    }

    size_t sets = 0;
    while (has_layout && sets < layout.num_units && v3c_type(layout.unit_header[sets]) == V3C_VPS)
        sets++;
    bool single = entry_is_one_of(parts->track, "v3e1 v3eg");
    unsigned precision = configuration.length_size_minus_one + 1u;
    /* With a layout the parameter sets go where they were, unless that place was left out. */
    bool is_news =
        !bytes_equal(box_find(boxes_of(parts), "v3cc"), buffer_bytes(&state->parameter_sets));
    bool may_lack = is_news && (state->interrupted || !has_layout);
    if (may_lack && !(single && starts_with_parameter_set(parts->samples, precision)))
        sets = SIZE_MAX;
    for (size_t i = 0; i < sets && i < configuration.num_of_v3c_parameter_sets; i++)
        put_sized(rebuild, configuration.parameter_sets[i].unit, rebuild->precision);

    if (single && configuration.num_of_setup_unit_arrays)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "a single track keeps atlas parameter sets in its sample entry");
    if (single)
        return copy_sized(rebuild, parts, precision, rebuild->precision, error);
    return has_layout ? put_listed_units(rebuild, &layout, parts, count, error)
                      : put_unlisted_units(rebuild, parts, count, error);
}

int v3c_rebuild(struct rebuild_state *state, const struct run_part *parts, size_t count,
                struct buffer *out, mmt_error *error)
{
    struct rebuild rebuild = {.out = out, .precision = state->size_precision};
    int status = put_run(&rebuild, state, parts, count, error);
    arena_free(&rebuild.arena);
    if (status < 0)
        return status;
    if (rebuild.overflowed)
        return fail_with(error, MMT_ERR_LIMIT, "a unit is too large for the sizes in this stream");
    state->size_precision = rebuild.precision;
    rebuild_state_note(state, box_find(boxes_of(parts), "v3cc"));
    return MMT_OK;
}
