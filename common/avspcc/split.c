/*
 * A first pass finds how many slices and which attributes there are, and a second fills the tracks.
 * Headers are not parsed: a slice's id is its place in the frame, and all attributes share a track,
 * since one may depend on another.
 */
#include "common/avspcc/split.h"

#include <stdlib.h>

#include "common/avspcc/boxes.h"
#include "common/avspcc/frame.h"

enum {
    SUBSAMPLES_BY_SLICE = 1,
    MOST_SEQUENCE_HEADER = 4096,
};

struct splitter {
    struct raw_stream *stream;
    const struct media_options *options;
    struct frame_reader frames;
    bool by_slice, by_component;

    uint32_t most_slices, fewest_slices;
    struct avspcc_attribute_type attributes[2];
    size_t attribute_count;

    uint32_t entry_index; /* of the first track */
    struct buffer scratch, sequence_header;
};

static void note_attribute(struct splitter *splitter, uint8_t code)
{
    uint8_t type = code == AVS_COLOUR_SLICE ? AVS_COLOUR : AVS_REFLECTANCE;
    if (!splitter->attribute_count ||
        (splitter->attribute_count == 1 && splitter->attributes[0].attr_type != type))
        splitter->attributes[splitter->attribute_count++].attr_type = type;
}

/* Tracks do not say how their units were interleaved, so only the usual order can come back. */
static int check_order(const struct splitter *splitter, mmt_error *error)
{
    const struct frame_reader *frame = &splitter->frames;
    unsigned previous = AVS_SEQUENCE_HEADER;
    uint8_t first_attribute = 0;
    uint32_t slices_with_attributes = 0;
    for (size_t i = 0; i < frame->count; previous = frame_unit(frame, i++)->code) {
        const struct avspcc_unit *unit = frame_unit(frame, i);
        if (unit->code == AVS_USER_DATA && avspcc_is_slice_data(previous))
            return unsupported_at(error, unit->position, "user data follows a slice");
        if (!splitter->by_component)
            continue;
        bool is_late = unit->code == AVS_GEOMETRY_HEADER ? previous != AVS_SEQUENCE_HEADER
                                                         : previous > AVS_GEOMETRY_HEADER;
        if ((unit->code == AVS_GEOMETRY_HEADER || unit->code == AVS_ATTRIBUTE_HEADER) && is_late &&
            !splitter->by_slice)
            return unsupported_at(error, unit->position, "its headers are in an unusual order");
        if (!avspcc_is_attribute_data(unit->code))
            continue;
        first_attribute = first_attribute ? first_attribute : unit->code;
        slices_with_attributes += unit->code == first_attribute;
        if (slices_with_attributes != unit->slice + 1 ||
            (unit->code == first_attribute) != (previous == AVS_GEOMETRY_PAYLOAD))
            return unsupported_at(error, unit->position,
                                  "its slices do not each have every attribute once");
    }
    return MMT_OK;
}

static int survey(struct splitter *splitter, mmt_error *error)
{
    struct frame_reader *frames = &splitter->frames;
    int status;
    splitter->fewest_slices = UINT32_MAX;
    while ((status = frame_next(frames, error)) > 0) {
        if ((status = check_order(splitter, error)) < 0)
            return status;
        if (frames->slices > splitter->most_slices)
            splitter->most_slices = frames->slices;
        if (frames->slices < splitter->fewest_slices)
            splitter->fewest_slices = frames->slices;
        for (size_t i = 0; i < frames->count; i++) {
            uint8_t code = frame_unit(frames, i)->code;
            if (code == AVS_COLOUR_SLICE || code == AVS_REFLECTANCE_SLICE)
                note_attribute(splitter, code);
        }
    }
    frames->next = 0;
    frames->in_sequence = false;
    return status;
}

static bool has_attribute_tracks(const struct splitter *splitter)
{
    return splitter->by_component && splitter->attribute_count;
}

static size_t track_of_slice(const struct splitter *splitter, uint32_t slice)
{
    return splitter->by_slice ? 1 + (size_t)slice * (1 + has_attribute_tracks(splitter)) : 0;
}

static size_t track_of_unit(const struct splitter *splitter, const struct avspcc_unit *unit)
{
    if (!avspcc_is_slice_data(unit->code))
        return unit->code == AVS_ATTRIBUTE_HEADER && !splitter->by_slice &&
               has_attribute_tracks(splitter);
    return track_of_slice(splitter, unit->slice) +
           (splitter->by_component && avspcc_is_attribute_data(unit->code));
}

static void write_component_info(struct splitter *splitter, uint8_t type)
{
    struct avspcc_component_info info = {.avs_pcc_type = type,
                                         .attributes = splitter->attributes,
                                         .attr_type_num = splitter->attribute_count};
    if (splitter->by_component)
        described_box_write(&splitter->scratch, &acif_box, &info);
}

static size_t begin_entry(struct splitter *splitter, const char *type)
{
    buffer_clear(&splitter->scratch);
    return volumetric_entry_begin(&splitter->scratch, type, "AVS PCC Coding");
}

static int add_track(struct splitter *splitter, mmt_error *error)
{
    struct volumetric_media_header header = {APPLICATION_AVS_POINT_CLOUD};
    int index = raw_add_track(splitter->stream, VOLUMETRIC_HANDLER, error);
    if (index < 0)
        return index;
    struct raw_track *track = splitter->stream->tracks[index];
    track->gathered = splitter->by_slice || splitter->by_component;
    described_box_write(&track->media_header, &vvhd_box, &header);
    return index;
}

/* A track that the first one refers to, directly or through a slice's geometry track. */
static int add_part(struct splitter *splitter, uint32_t slice, uint8_t component, mmt_error *error)
{
    struct raw_track **tracks = splitter->stream->tracks;
    int index = add_track(splitter, error);
    if (index < 0)
        return index;
    bool is_attribute = component == AVS_ATTRIBUTE;
    tracks[index]->not_in_movie = is_attribute;
    raw_add_reference(tracks[is_attribute ? index - 1 : 0], is_attribute ? "apca" : "apbs",
                      (size_t)index);

    uint16_t id = (uint16_t)slice;
    struct avspcc_slice_entry fields = {.dynamic_num_slices_flag =
                                            slice >= splitter->fewest_slices || is_attribute,
                                        .slice_id = &id,
                                        .max_num_slices = 1};
    size_t start = begin_entry(splitter, splitter->by_slice ? "apsl" : "apcc");
    int status = splitter->by_slice ? syntax_write(NULL, &avspcc_slice_entry_syntax, &fields,
                                                   &splitter->scratch, error)
                                    : MMT_OK;
    write_component_info(splitter, component);
    box_end(&splitter->scratch, start);
    return status < 0 ? status : raw_add_entry(tracks[index], &splitter->scratch, error);
}

static int make_tracks(struct splitter *splitter, mmt_error *error)
{
    int status = add_track(splitter, error);
    uint32_t slices = splitter->by_slice ? splitter->most_slices : 1;
    for (uint32_t slice = 0; slice < slices && status >= 0; slice++) {
        if (splitter->by_slice)
            status = add_part(splitter, slice, AVS_GEOMETRY, error);
        if (status >= 0 && has_attribute_tracks(splitter))
            status = add_part(splitter, slice, AVS_ATTRIBUTE, error);
    }
    return status;
}

static int take_sequence_header(struct splitter *splitter, const struct avspcc_unit *unit,
                                mmt_error *error)
{
    static const char *const types[2][2] = {{"apce", "apcc"}, {"apeb", "apcb"}};
    if (unit->size > MOST_SEQUENCE_HEADER)
        return fail_at(error, unit->position, "a sequence header has over %d bytes",
                       MOST_SEQUENCE_HEADER);
    int status = input_load(&splitter->stream->input, unit->position, (size_t)unit->size,
                            &splitter->sequence_header, error);
    if (status < 0)
        return status;
    struct avspcc_configuration configuration = {
        .profile_id = splitter->options->profile_id,
        .level_id = splitter->options->level_id,
        .frame_rate_code = splitter->options->frame_rate_code,
        .sequence_header = buffer_bytes(&splitter->sequence_header)};
    size_t start = begin_entry(splitter, types[splitter->by_slice][splitter->by_component]);
    described_box_write(&splitter->scratch, &pccc_box, &configuration);
    if (!splitter->by_slice)
        write_component_info(splitter, AVS_GEOMETRY);
    box_end(&splitter->scratch, start);
    status = raw_add_entry(splitter->stream->tracks[0], &splitter->scratch, error);
    splitter->entry_index = (uint32_t)status;
    return status;
}

static void put_subsample(struct buffer *out, uint64_t size, uint32_t parameters)
{
    buffer_u32(out, (uint32_t)size);
    buffer_u16(out, 0); /* priority and discardable */
    buffer_u32(out, parameters);
}

/* A slice track's sample is num_slices and then its slice, and each is a sub-sample (7.1.4.3.5). */
static int end_slice_sample(struct splitter *splitter, size_t index, mmt_sample sample,
                            mmt_error *error)
{
    struct raw_track *track = splitter->stream->tracks[index];
    uint32_t slice = (uint32_t)((index - 1) / (1 + has_attribute_tracks(splitter)));
    struct buffer *out = &splitter->scratch;
    if (!track->pending_size)
        raw_put_number(track, 0, 1);
    buffer_clear(out);
    size_t record = side_record_begin(
        out, &(struct side_kind){.type = SIDE_SUBSAMPLES, .flags = SUBSAMPLES_BY_SLICE});
    put_subsample(out, 1, 0);
    if (track->pending_size > 1)
        put_subsample(out, track->pending_size - 1, UINT32_C(1) << 31 | slice << 7);
    box_end(out, record);
    sample.side_data = out->data;
    sample.side_data_size = (uint32_t)out->size;
    return out->failed ? fail_memory(error) : raw_end_sample(track, sample, error);
}

static int add_frame(struct splitter *splitter, mmt_error *error)
{
    const struct frame_reader *frame = &splitter->frames;
    struct raw_stream *stream = splitter->stream;
    bool sync = frame_unit(frame, 0)->code == AVS_SEQUENCE_HEADER;
    int status = sync ? take_sequence_header(splitter, frame_unit(frame, 0), error) : MMT_OK;
    for (size_t i = 0; i < frame->count && status >= 0; i++) {
        const struct avspcc_unit *unit = frame_unit(frame, i);
        size_t index = track_of_unit(splitter, unit);
        if (splitter->by_slice && index && !stream->tracks[index]->pending_size)
            raw_put_number(stream->tracks[index], 1, 1);
        raw_take_bytes(stream->tracks[index], unit->position, unit->size);
    }
    for (size_t i = 0; i < stream->count && status >= 0; i++) {
        mmt_sample sample = {.duration = stream->frame_duration,
                             .flags = sync ? 0 : MMT_SAMPLE_NON_SYNC,
                             .entry_index = i ? 1 : splitter->entry_index};
        status = splitter->by_slice && i ? end_slice_sample(splitter, i, sample, error)
                                         : raw_end_sample(stream->tracks[i], sample, error);
    }
    return status;
}

static int split(struct raw_stream *stream, const struct media_options *options, mmt_error *error)
{
    struct splitter *splitter = calloc(1, sizeof *splitter);
    if (!splitter)
        return fail_memory(error);
    enum media_layout layout = options->layout;
    splitter->stream = stream;
    splitter->options = options;
    splitter->frames.input = &stream->input;
    splitter->by_slice = layout == LAYOUT_SLICE || layout == LAYOUT_SLICE_COMPONENT;
    splitter->by_component = layout == LAYOUT_COMPONENT || layout == LAYOUT_SLICE_COMPONENT;

    int status = layout == LAYOUT_SINGLE ? MMT_OK : survey(splitter, error);
    if (status >= 0)
        status = make_tracks(splitter, error);
    while (status >= 0 && (status = frame_next(&splitter->frames, error)) > 0)
        status = add_frame(splitter, error);
    buffer_free(&splitter->frames.units);
    buffer_free(&splitter->scratch);
    buffer_free(&splitter->sequence_header);
    free(splitter);
    return status;
}

/* A sequence header, and then another header or user data. */
static bool recognises(struct bytes start)
{
    struct cursor units = cursor_over(start);
    if (avspcc_peek(units) != AVS_SEQUENCE_HEADER)
        return false;
    avspcc_take(&units);
    int second = avspcc_peek(units);
    return second >= AVS_GEOMETRY_HEADER && second <= AVS_USER_DATA;
}

const struct raw_format avspcc_format = {"AVS point cloud", false, recognises, split};
