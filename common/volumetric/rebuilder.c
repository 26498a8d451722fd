#include "common/volumetric/rebuilder.h"

#include <stdlib.h>

#include "common/avspcc/rebuild.h"
#include "common/isobmff/sample_list.h"
#include "common/time/time.h"
#include "common/v3c/rebuild.h"

/* Times this close are the same: well under a frame, and well over any rounding. */
#define TOLERANCE MMT_MILLISECOND

struct queue {
    struct buffer samples; /* mmt_sample; each owns one block, with its data and its side data */
    size_t head;
    size_t memory;
};

struct object {
    struct object_parts parts; /* none if the slot is not an entry point */
    struct rebuild_state state;
    bool began;
    bool unbroken; /* the last run came out, and ended at `end` */
    mmt_time end;
    bool omitting;
    struct omission omission;
};

struct rebuilder {
    enum volumetric_codec codec;
    struct rebuilder_output output;
    mmt_track *tracks[MMT_MAX_ASSETS];
    struct queue queues[MMT_MAX_ASSETS];
    struct object objects[MMT_MAX_ASSETS];
    size_t slots; /* one past the last in use */
    bool parts_known;
    size_t memory;
    struct buffer run;
};

struct rebuilder *rebuilder_new(enum volumetric_codec codec, const struct rebuilder_output *output)
{
    struct rebuilder *rebuilder = calloc(1, sizeof *rebuilder);
    if (rebuilder) {
        rebuilder->codec = codec;
        rebuilder->output = *output;
    }
    return rebuilder;
}

static struct run_part waiting(const struct rebuilder *rebuilder, size_t slot)
{
    const struct queue *queue = &rebuilder->queues[slot];
    size_t count = queue->samples.size / sizeof(mmt_sample) - queue->head;
    return (struct run_part){rebuilder->tracks[slot],
                             count ? (const mmt_sample *)queue->samples.data + queue->head : NULL,
                             count};
}

static size_t memory_of(const mmt_sample *sample)
{
    return 4 * sizeof *sample + sample->size + sample->side_data_size;
}

static void pop(struct rebuilder *rebuilder, size_t slot, size_t count)
{
    struct queue *queue = &rebuilder->queues[slot];
    struct run_part part = waiting(rebuilder, slot);
    for (size_t i = 0; i < count && i < part.count; i++, queue->head++) {
        queue->memory -= memory_of(&part.samples[i]);
        rebuilder->memory -= memory_of(&part.samples[i]);
        free((void *)part.samples[i].data);
    }
    part = waiting(rebuilder, slot);
    if (queue->head <= part.count)
        return;
    if (part.count)
        memmove(queue->samples.data, part.samples, part.count * sizeof *part.samples);
    queue->samples.size = part.count * sizeof *part.samples;
    queue->head = 0;
}

void rebuilder_free(struct rebuilder *rebuilder)
{
    if (!rebuilder)
        return;
    for (size_t slot = 0; slot < rebuilder->slots; slot++) {
        pop(rebuilder, slot, SIZE_MAX);
        buffer_free(&rebuilder->queues[slot].samples);
        buffer_free(&rebuilder->objects[slot].state.parameter_sets);
        mmt_track_free(rebuilder->tracks[slot]);
    }
    buffer_free(&rebuilder->run);
    free(rebuilder);
}

int rebuilder_set_track(struct rebuilder *rebuilder, size_t slot, const mmt_track *track,
                        mmt_error *error)
{
    bool wanted = volumetric_codec_of(track) == rebuilder->codec;
    pop(rebuilder, slot, SIZE_MAX);
    mmt_track_free(rebuilder->tracks[slot]);
    rebuilder->tracks[slot] = wanted ? track_copy(track) : NULL;
    rebuilder->parts_known = false;
    if (slot >= rebuilder->slots)
        rebuilder->slots = slot + 1;
    return wanted && !rebuilder->tracks[slot] ? fail_memory(error) : MMT_OK;
}

static void make_room(struct rebuilder *rebuilder)
{
    while (rebuilder->memory > REBUILDER_MEMORY_LIMIT) {
        size_t longest = 0;
        for (size_t slot = 1; slot < rebuilder->slots; slot++)
            if (rebuilder->queues[slot].memory > rebuilder->queues[longest].memory)
                longest = slot;
        pop(rebuilder, longest, 1);
    }
}

int rebuilder_add(struct rebuilder *rebuilder, size_t slot, const mmt_sample *sample,
                  mmt_error *error)
{
    if (!rebuilder->tracks[slot])
        return MMT_OK;
    struct queue *queue = &rebuilder->queues[slot];
    uint8_t *block = malloc((size_t)sample->size + sample->side_data_size + 1);
    mmt_sample *copy = block ? buffer_try_extend(&queue->samples, sizeof *copy) : NULL;
    if (!copy) {
        free(block);
        return fail_memory(error);
    }
    *copy = *sample;
    copy->data = block;
    copy->side_data = block + sample->size;
    if (sample->size)
        memcpy(block, sample->data, sample->size);
    if (sample->side_data_size)
        memcpy(block + sample->size, sample->side_data, sample->side_data_size);
    queue->memory += memory_of(copy);
    rebuilder->memory += memory_of(copy);
    make_room(rebuilder);
    return MMT_OK;
}

static mmt_time time_after(const struct run_part *part, size_t index, uint32_t ticks)
{
    return time_of_ticks(time_clamp(part->samples[index].decode_time) + ticks,
                         mmt_track_timescale(part->track));
}

static mmt_time start_of(const struct run_part *part, size_t index)
{
    return time_after(part, index, 0);
}

static mmt_time end_of(const struct run_part *part, size_t index)
{
    return time_after(part, index, part->samples[index].duration);
}

static bool is_before(mmt_time a, mmt_time b)
{
    return a < b - TOLERANCE;
}

static bool is_same(mmt_time a, mmt_time b)
{
    return !is_before(a, b) && !is_before(b, a);
}

/* The first cause is kept. */
static void omit(struct object *object, mmt_time start, mmt_time end, const char *cause)
{
    struct omission *omission = &object->omission;
    if (!object->omitting) {
        *omission = (struct omission){.start = start, .end = end};
        error_set(&omission->cause, MMT_ERR_FORMAT, "%s", cause);
    }
    omission->start = min64(omission->start, start);
    omission->end = max64(omission->end, end);
    object->omitting = true;
    object->unbroken = false;
}

static void report_omission(struct rebuilder *rebuilder, size_t slot, bool at_end)
{
    struct object *object = &rebuilder->objects[slot];
    object->omission.at_edge = at_end || !object->began;
    if (object->omitting)
        rebuilder->output.omit(rebuilder->output.opaque, slot, &object->omission);
    object->omitting = false;
}

#define NOT_WHOLE "not every track has all of those frames"

static void drop_before(struct rebuilder *rebuilder, struct object *object, mmt_time time)
{
    for (size_t i = 0; i < object->parts.count; i++) {
        struct run_part part = waiting(rebuilder, object->parts.tracks[i]);
        size_t count = 0;
        while (count < part.count && is_before(start_of(&part, count), time))
            count++;
        if (count)
            omit(object, start_of(&part, 0), end_of(&part, count - 1), NOT_WHOLE);
        pop(rebuilder, object->parts.tracks[i], count);
    }
}

/* Whether each track has got as far as `end`, so that what it lacks will not come. */
static bool all_have_reached(const struct rebuilder *rebuilder, const struct object *object,
                             mmt_time end)
{
    for (size_t i = 0; i < object->parts.count; i++) {
        struct run_part part = waiting(rebuilder, object->parts.tracks[i]);
        if (!part.count || is_before(end_of(&part, part.count - 1), end))
            return false;
    }
    return object->parts.complete;
}

/* Cuts the part down to the run. False unless its samples fill the run without a gap. */
static bool fills(struct run_part *part, mmt_time start, mmt_time end)
{
    for (size_t i = 0; i < part->count && is_same(start_of(part, i), start); i++) {
        start = end_of(part, i);
        if (!is_before(start, end)) {
            part->count = i + 1;
            return true;
        }
    }
    return false;
}

/* Returns 1 if the run came out, and 0 if it is left out. */
static int write_run(struct rebuilder *rebuilder, size_t slot, mmt_time start, mmt_time end,
                     mmt_error *error)
{
    struct object *object = &rebuilder->objects[slot];
    struct run_part parts[MMT_MAX_ASSETS];
    size_t count = object->parts.count;
    bool whole = true;
    bool sync = true;
    for (size_t i = 0; i < count && whole; i++) {
        parts[i] = waiting(rebuilder, object->parts.tracks[i]);
        whole = fills(&parts[i], start, end);
        sync = sync && whole && sample_is_sync(parts[i].samples);
    }
    object->state.interrupted = !object->unbroken || !is_same(start, object->end);
    if (!whole || (object->state.interrupted && !sync))
        return 0;

    mmt_error cause;
    struct buffer *run = &rebuilder->run;
    buffer_clear(run);
    int status = rebuilder->codec == VOLUMETRIC_V3C
                     ? v3c_rebuild(&object->state, parts, count, run, &cause)
                     : avspcc_rebuild(&object->state, parts, count, run, &cause);
    if (run->failed || object->state.parameter_sets.failed)
        return fail_memory(error);
    if (status < 0) {
        omit(object, start, end, cause.message);
        return 0;
    }
    report_omission(rebuilder, slot, false);
    object->began = object->unbroken = true;
    object->end = end;
    for (size_t i = 0; i < count; i++)
        pop(rebuilder, object->parts.tracks[i], parts[i].count);
    status = rebuilder->output.write(rebuilder->output.opaque, slot, buffer_bytes(run), error);
    return status < 0 ? status : 1;
}

static int drain_object(struct rebuilder *rebuilder, size_t slot, mmt_error *error)
{
    struct object *object = &rebuilder->objects[slot];
    for (struct run_part lead; (lead = waiting(rebuilder, slot)).count;) {
        mmt_time start = start_of(&lead, 0);
        mmt_time end = time_after(&lead, 0, v3c_run_duration(lead.track, lead.samples));
        mmt_time first_end = end_of(&lead, 0);
        drop_before(rebuilder, object, start);
        if (!all_have_reached(rebuilder, object, end))
            break;
        int status = write_run(rebuilder, slot, start, end, error);
        if (status < 0)
            return status;
        if (status == 0) {
            omit(object, start, first_end, NOT_WHOLE);
            pop(rebuilder, slot, 1);
            drop_before(rebuilder, object, end);
        }
    }
    return MMT_OK;
}

static bool is_object(const struct rebuilder *rebuilder, size_t slot)
{
    return rebuilder->tracks[slot] && track_is_entry_point(rebuilder->tracks[slot]);
}

static void find_parts(struct rebuilder *rebuilder)
{
    for (size_t slot = 0; slot < rebuilder->slots; slot++) {
        struct object_parts *parts = &rebuilder->objects[slot].parts;
        parts->count = 0;
        if (is_object(rebuilder, slot))
            object_find_parts(parts, (const mmt_track *const *)rebuilder->tracks, rebuilder->slots,
                              slot);
    }
    rebuilder->parts_known = true;
}

int rebuilder_drain(struct rebuilder *rebuilder, bool final, mmt_error *error)
{
    if (!rebuilder->parts_known)
        find_parts(rebuilder);
    for (size_t slot = 0; slot < rebuilder->slots; slot++) {
        struct object *object = &rebuilder->objects[slot];
        int status = object->parts.count ? drain_object(rebuilder, slot, error) : MMT_OK;
        if (status < 0)
            return status;
        if (final) {
            drop_before(rebuilder, object, MMT_NEVER);
            report_omission(rebuilder, slot, true);
        }
    }
    return MMT_OK;
}

size_t rebuilder_object_count(const struct rebuilder *rebuilder)
{
    size_t count = 0;
    for (size_t slot = 0; slot < rebuilder->slots; slot++)
        count += is_object(rebuilder, slot);
    return count;
}
