#include "common/v3c/atlas.h"

#include "common/bytes/bits.h"

enum atlas_nal_type {
    NAL_FIRST_IRAP = 16,
    NAL_LAST_IRAP = 29,
    NAL_LAST_ACL = 35,
    NAL_ASPS = 36,
    NAL_AFPS = 37,
    NAL_AUD = 38,
    NAL_V3C_AUD = 39,
    NAL_PREFIX_NSEI = 43,
    NAL_PREFIX_ESEI = 45,
    NAL_AAPS = 47,
};

enum {
    PARTITION_UNIT = 64,
    MOST_TILES = 65536,
};

struct atlas_walk {
    struct nal_walk nals;
    struct atlas_scan *scan;
    struct atlas_state *state;
    bool saw_asps;
    uint32_t tiles_left; /* in the frame that is open */
};

static int fail_malformed(const struct atlas_walk *walk, const char *what, mmt_error *error)
{
    return fail_at(error, walk->nals.position, "an atlas %s is malformed", what);
}

static int take_sequence_set(struct atlas_walk *walk, mmt_error *error)
{
    struct bits bits = {.bytes = walk->nals.payload};
    uint32_t id = bits_golomb(&bits);
    if (id >= ATLAS_SET_IDS)
        return fail_malformed(walk, "sequence parameter set", error);
    for (int axis = 0; axis < 2; axis++)
        walk->state->frame_size[id][axis] = bits_golomb(&bits);
    walk->saw_asps = true;
    return bits.overrun ? fail_malformed(walk, "sequence parameter set", error) : MMT_OK;
}

/* atlas_frame_tile_information(). Gives 0 if each partition is a tile and they do not fit. */
static uint64_t count_tiles(struct bits *bits, const uint32_t frame_size[2])
{
    if (bits_flag(bits))
        return 1;
    bool uniform = bits_flag(bits);
    uint64_t partitions = 1;
    uint64_t stated_sizes = 0;
    for (int axis = 0; axis < 2; axis++) {
        uint64_t value = (uint64_t)bits_golomb(bits) + 1;
        uint64_t step = value * PARTITION_UNIT;
        stated_sizes += uniform ? 0 : value - 1;
        partitions *= !uniform ? value : frame_size[axis] % step ? 0 : frame_size[axis] / step;
    }
    for (; stated_sizes && !bits->overrun; stated_sizes--)
        bits_golomb(bits);
    return bits_flag(bits) ? partitions : (uint64_t)bits_golomb(bits) + 1;
}

static int take_frame_set(struct atlas_walk *walk, mmt_error *error)
{
    struct bits bits = {.bytes = walk->nals.payload};
    uint32_t id = bits_golomb(&bits);
    uint32_t sequence_id = bits_golomb(&bits);
    if (id >= ATLAS_SET_IDS || sequence_id >= ATLAS_SET_IDS)
        return fail_malformed(walk, "frame parameter set", error);
    uint64_t tiles = count_tiles(&bits, walk->state->frame_size[sequence_id]);
    if (bits.overrun || tiles > MOST_TILES)
        return fail_malformed(walk, "frame parameter set", error);
    if (!tiles)
        return unsupported_at(error, walk->nals.position,
                              "the atlas is not a whole number of its uniform tiles, so its "
                              "frames cannot be counted");
    walk->state->tiles[id] = (uint32_t)tiles;
    if (!access_unit_count(walk->nals.access_units))
        walk->scan->has_parameter_sets = walk->saw_asps;
    return MMT_OK;
}

static int take_tile(struct atlas_walk *walk, mmt_error *error)
{
    if (walk->tiles_left) {
        walk->tiles_left--;
        nal_walk_note_later(&walk->nals);
        return MMT_OK;
    }
    struct bits bits = {.bytes = walk->nals.payload};
    bool irap = walk->nals.type >= NAL_FIRST_IRAP && walk->nals.type <= NAL_LAST_IRAP;
    bits_skip(&bits, irap); /* ath_no_output_of_prior_atlas_frames_flag */
    uint32_t id = bits_golomb(&bits);
    if (bits.overrun || id >= ATLAS_SET_IDS)
        return fail_malformed(walk, "tile header", error);
    if (!walk->state->tiles[id])
        return fail_at(error, walk->nals.position,
                       "an atlas tile needs frame parameter set %" PRIu32 ", which has not come",
                       id);
    size_t count = access_unit_count(walk->nals.access_units);
    walk->tiles_left = walk->state->tiles[id] - 1;
    walk->scan->starts_with_irap |= irap && !count;
    return nal_walk_note_first(&walk->nals, (int64_t)count, error);
}

static int take_nal_unit(struct atlas_walk *walk, mmt_error *error)
{
    unsigned type = walk->nals.type;
    if (type <= NAL_LAST_ACL)
        return take_tile(walk, error);
    if (type <= NAL_V3C_AUD || type == NAL_PREFIX_NSEI || type == NAL_PREFIX_ESEI ||
        type == NAL_AAPS)
        nal_walk_note_prefix(&walk->nals);
    if (type == NAL_ASPS)
        return take_sequence_set(walk, error);
    return type == NAL_AFPS ? take_frame_set(walk, error) : MMT_OK;
}

int atlas_scan(struct atlas_scan *scan, struct atlas_state *state, struct input *input,
               const struct v3c_unit *unit, struct buffer *frames, mmt_error *error)
{
    uint64_t payload = unit->position + V3C_HEADER_SIZE;
    uint8_t byte;
    if (unit->size <= V3C_HEADER_SIZE + 1)
        return fail_at(error, unit->position, "an atlas unit of %" PRIu64 " bytes is empty",
                       unit->size);
    int status = input_read(input, payload, &byte, 1, error);
    if (status < 0)
        return status;
    *scan = (struct atlas_scan){.precision = precision_of_byte(byte)};
    if (byte != byte_of_precision(scan->precision))
        return fail_at(error, payload, "an atlas unit starts with 0x%02X, not a size precision",
                       byte);
    struct atlas_walk walk = {.scan = scan, .state = state};
    nal_walk_open(&walk.nals, input, unit, payload + 1, scan->precision, frames);
    while ((status = nal_walk_next(&walk.nals, error)) > 0)
        if (v3c_type(unit->header) == V3C_AD && (status = take_nal_unit(&walk, error)) < 0)
            return status;
    if (status == 0 && walk.tiles_left)
        return fail_at(error, walk.nals.end,
                       "an atlas unit ends %" PRIu32 " tiles short of a frame", walk.tiles_left);
    return status;
}
