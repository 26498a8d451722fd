#include "common/v3c/split.h"

#include <stdlib.h>

#include "common/v3c/boxes.h"
#include "common/v3c/splitter.h"

enum {
    SMALLEST_PARAMETER_SET = 16
};

static int find_substream(struct splitter *splitter, const struct v3c_unit *unit,
                          struct substream **found, mmt_error *error)
{
    for (size_t i = 0; i < splitter->count; i++) {
        *found = splitter->substreams[i];
        if ((*found)->key == v3c_substream(unit->header))
            return MMT_OK;
    }
    if (splitter->count == COUNT_OF(splitter->substreams))
        return unsupported_at(error, unit->position, "it has more than 255 sub-bitstreams");
    if (!(*found = calloc(1, sizeof **found)))
        return fail_memory(error);
    (*found)->key = v3c_substream(unit->header);
    splitter->substreams[splitter->count++] = *found;
    return MMT_OK;
}

int splitter_scan(struct splitter *splitter, const struct v3c_unit *unit, struct substream **found,
                  mmt_error *error)
{
    struct input *input = &splitter->stream->input;
    int status = find_substream(splitter, unit, found, error);
    if (status < 0)
        return status;
    struct substream *substream = *found;
    substream->unit = unit;
    if (v3c_is_video(unit->header))
        return hevc_scan(&substream->video, input, unit, &substream->access_units, &substream->sync,
                         error);

    struct atlas_scan scan = {0};
    status = atlas_scan(&scan, &substream->atlas, input, unit, &substream->access_units, error);
    substream->precision = scan.precision;
    /* Some encoders mark no atlas frame as IRAP, but a parameter set starts a new sequence. */
    substream->sync =
        v3c_type(unit->header) == V3C_CAD ||
        (scan.has_parameter_sets && (scan.starts_with_irap || splitter->group.set_count));
    return status;
}

int splitter_add_atlas_track(struct splitter *splitter, mmt_error *error)
{
    struct volumetric_media_header header = {splitter->group.active->is_multiview
                                                 ? APPLICATION_MULTIVIEW
                                                 : APPLICATION_VIDEO_POINT_CLOUD};
    int index = raw_add_track(splitter->stream, VOLUMETRIC_HANDLER, error);
    if (index >= 0)
        described_box_write(&splitter->stream->tracks[index]->media_header, &vvhd_box, &header);
    return index;
}

int splitter_lead_sample(struct splitter *splitter, size_t frames, bool sync, bool list_units,
                         mmt_sample *sample, mmt_error *error)
{
    const struct group_reader *group = &splitter->group;
    uint64_t duration = (uint64_t)frames * splitter->stream->frame_duration;
    if (!frames || duration > INT32_MAX)
        return fail_at(error, group->units[0].position, "a group of %zu frames cannot be timed",
                       frames);
    uint32_t headers[GROUP_MAX_UNITS];
    for (size_t i = 0; i < group->count; i++)
        headers[i] = group->units[i].header;
    struct v3c_group_layout layout = {.unit_size_precision_bytes_minus1 =
                                          (uint8_t)(group->precision - 1),
                                      .duration = (uint32_t)duration,
                                      .unit_header = headers,
                                      .num_units = list_units ? group->count : 0};

    struct buffer *out = &splitter->side_data;
    buffer_clear(out);
    size_t record = side_record_begin(
        out, &(struct side_kind){.type = SIDE_GROUP, .subtype = V3C_GROUP_LAYOUT});
    buffer_u32(out, GROUP_DESCRIBED_HERE);
    int status = syntax_write(NULL, &v3c_group_layout_syntax, &layout, out, error);
    box_end(out, record);
    bool is_first = !splitter->stream->tracks[0]->samples.count;
    *sample = (mmt_sample){.duration = layout.duration,
                           .flags = sync || is_first ? 0 : MMT_SAMPLE_NON_SYNC,
                           .side_data = out->data,
                           .side_data_size = (uint32_t)out->size};
    return out->failed ? fail_memory(error) : status;
}

static int split(struct raw_stream *stream, const struct media_options *options, mmt_error *error)
{
    if (options->layout > LAYOUT_COMPONENT)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "the layouts by slice are for AVS point clouds; use single or component");
    struct splitter *splitter = calloc(1, sizeof *splitter);
    if (!splitter)
        return fail_memory(error);
    splitter->stream = stream;
    splitter->group.input = &stream->input;
    int status = MMT_OK;
    while (status >= 0 && (status = group_next(&splitter->group, error)) > 0)
        status = options->layout == LAYOUT_SINGLE ? v3c_add_to_single_track(splitter, error)
                                                  : v3c_add_to_components(splitter, error);

    for (size_t i = 0; i < splitter->count; i++) {
        buffer_free(&splitter->substreams[i]->access_units);
        buffer_free(&splitter->substreams[i]->video.sets);
        free(splitter->substreams[i]);
    }
    group_reader_free(&splitter->group);
    buffer_free(&splitter->entry);
    buffer_free(&splitter->side_data);
    free(splitter);
    return status;
}

/* It starts with a parameter set, whose header is all zeros. */
static bool recognises(struct bytes start)
{
    struct cursor in = cursor_over(start);
    uint8_t byte = cursor_u8(&in);
    uint64_t size = load_size(cursor_take(&in, precision_of_byte(byte)));
    return byte == byte_of_precision(precision_of_byte(byte)) && size >= SMALLEST_PARAMETER_SET &&
           size <= UINT16_MAX && cursor_u32(&in) == 0 && !in.overrun;
}

const struct raw_format v3c_format = {"V3C", true, recognises, split};
