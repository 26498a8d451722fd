#include "common/v3c/hevc.h"

#include "common/bytes/bits.h"
#include "common/isobmff/box.h"

enum hevc_nal_type {
    NAL_RADL_N = 6,
    NAL_RASL_N = 8,
    NAL_RASL_R = 9,
    NAL_BLA_W_LP = 16,
    NAL_IDR_W_RADL = 19,
    NAL_IDR_N_LP = 20,
    NAL_CRA = 21,
    NAL_LAST_IRAP = 23,
    NAL_VPS = 32,
    NAL_SPS = 33,
    NAL_PPS = 34,
    NAL_AUD = 35,
    NAL_PREFIX_SEI = 39,
};

enum {
    MOST_SET_BYTES = 16384
};

/* Sets a picture that restarts the count above all before it. */
#define RESTART_STEP (INT64_C(1) << 33)

struct video_walk {
    struct nal_walk nals;
    struct hevc_state *state;
    struct buffer sets; /* those before the first picture */
    unsigned set_types; /* a bit for each, from NAL_VPS */
    int64_t restarts;
    unsigned iraps;
    bool sync;
};

/* Removes emulation prevention bytes, in place. */
static struct bits payload_bits(struct nal_walk *nals)
{
    uint8_t *data = nals->start + (nals->payload.data - nals->start);
    size_t size = 0;
    unsigned zeros = 0;
    for (size_t i = 0; i < nals->payload.size; i++) {
        uint8_t byte = data[i];
        if (zeros < 2 || byte != 3)
            data[size++] = byte;
        zeros = byte ? 0 : zeros + 1;
    }
    return (struct bits){.bytes = {data, size}};
}

static int fail_malformed(const struct video_walk *walk, const char *what, mmt_error *error)
{
    return fail_at(error, walk->nals.position, "an HEVC %s is malformed", what);
}

static void read_profile(struct hevc_sps *sps, struct bits *bits)
{
    for (size_t i = 0; i < HEVC_PROFILE_SIZE; i++)
        sps->profile[i] = (uint8_t)bits_take(bits, 8);
    size_t sub_layer_bits = 0;
    for (unsigned layer = 1; sps->temporal_layers > 1 && layer <= 8; layer++) {
        uint32_t present = bits_take(bits, 2);
        if (layer < sps->temporal_layers)
            sub_layer_bits += (present & 2 ? 88 : 0) + (present & 1 ? 8 : 0);
    }
    bits_skip(bits, sub_layer_bits);
}

static int take_sps(struct video_walk *walk, mmt_error *error)
{
    struct bits bits = payload_bits(&walk->nals);
    struct hevc_sps sps = {0};
    bits_skip(&bits, 4);
    sps.temporal_layers = (uint8_t)(bits_take(&bits, 3) + 1);
    sps.temporal_id_nested = bits_flag(&bits);
    read_profile(&sps, &bits);
    uint32_t id = bits_golomb(&bits);
    uint32_t chroma = bits_golomb(&bits);
    sps.separate_planes = chroma == 3 && bits_flag(&bits);
    int64_t size[2];
    for (int axis = 0; axis < 2; axis++)
        size[axis] = bits_golomb(&bits);
    if (bits_flag(&bits)) { /* a conformance window, counted in chroma samples */
        const int64_t step[2] = {chroma == 1 || chroma == 2 ? 2 : 1, chroma == 1 ? 2 : 1};
        for (int edge = 0; edge < 4; edge++)
            size[edge / 2] -= step[edge / 2] * bits_golomb(&bits);
    }
    uint32_t luma_depth = bits_golomb(&bits);
    uint32_t chroma_depth = bits_golomb(&bits);
    uint32_t order_bits = bits_golomb(&bits);
    if (bits.overrun || id >= HEVC_SPS_IDS || chroma > 3 || order_bits > 12 || luma_depth > 8 ||
        chroma_depth > 8 || size[0] < 1 || size[0] > UINT16_MAX || size[1] < 1 ||
        size[1] > UINT16_MAX)
        return fail_malformed(walk, "sequence parameter set", error);
    sps.chroma_format = (uint8_t)chroma;
    sps.width = (uint16_t)size[0];
    sps.height = (uint16_t)size[1];
    sps.luma_depth_minus8 = (uint8_t)luma_depth;
    sps.chroma_depth_minus8 = (uint8_t)chroma_depth;
    sps.order_bits = (uint8_t)(order_bits + 4);
    walk->state->sps[id] = sps;
    return MMT_OK;
}

static int take_pps(struct video_walk *walk, mmt_error *error)
{
    struct bits bits = payload_bits(&walk->nals);
    uint32_t id = bits_golomb(&bits);
    uint32_t sps_id = bits_golomb(&bits);
    struct hevc_pps pps = {.known = true, .sps_id = (uint8_t)sps_id};
    bits_skip(&bits, 1); /* dependent_slice_segments_enabled_flag */
    pps.has_output_flag = bits_flag(&bits);
    pps.extra_header_bits = (uint8_t)bits_take(&bits, 3);
    if (bits.overrun || id >= HEVC_PPS_IDS || sps_id >= HEVC_SPS_IDS)
        return fail_malformed(walk, "picture parameter set", error);
    walk->state->pps[id] = pps;
    return MMT_OK;
}

/* One that finds no room in the sample entry is still in the samples. */
static int keep_leading_set(struct video_walk *walk, mmt_error *error)
{
    const struct nal_walk *nals = &walk->nals;
    if (access_unit_count(nals->access_units))
        return MMT_OK;
    walk->set_types |= 1u << (nals->type - NAL_VPS);
    if (walk->sets.size + nals->size > MOST_SET_BYTES)
        return MMT_OK;
    buffer_u16(&walk->sets, (uint16_t)nals->size);
    void *copy = buffer_extend(&walk->sets, (size_t)nals->size);
    return copy ? input_read(nals->input, nals->position + nals->precision, copy,
                             (size_t)nals->size, error)
                : fail_memory(error);
}

/* PicOrderCntVal, from the low bits in a slice header. */
static int64_t order_of(struct video_walk *walk, uint32_t low, unsigned bits)
{
    unsigned type = walk->nals.type;
    int64_t range = INT64_C(1) << bits;
    int64_t anchor = walk->state->anchor_order;
    int64_t step = (int64_t)(((uint64_t)low - (uint64_t)anchor) & (uint64_t)(range - 1));
    bool restarts = type >= NAL_BLA_W_LP && type <= NAL_IDR_N_LP;
    int64_t order = restarts ? low : anchor + (step > range / 2 ? step - range : step);
    bool leading = type >= NAL_RADL_N && type <= NAL_RASL_R;
    if (walk->nals.temporal_id_plus1 == 1 && !leading && (type >= NAL_BLA_W_LP || type % 2))
        walk->state->anchor_order = order;
    walk->restarts += restarts;
    return walk->restarts * RESTART_STEP + order;
}

static int take_slice(struct video_walk *walk, mmt_error *error)
{
    struct bits bits = payload_bits(&walk->nals);
    unsigned type = walk->nals.type;
    bool is_first_picture = !access_unit_count(walk->nals.access_units);
    if (!bits_flag(&bits)) { /* first_slice_segment_in_pic_flag */
        nal_walk_note_later(&walk->nals);
        return is_first_picture ? unsupported_at(error, walk->nals.position,
                                                 "a video unit starts in the middle of a picture")
                                : MMT_OK;
    }
    bool irap = type >= NAL_BLA_W_LP && type <= NAL_LAST_IRAP;
    bits_skip(&bits, irap); /* no_output_of_prior_pics_flag */
    uint32_t id = bits_golomb(&bits);
    const struct hevc_pps *pps = &walk->state->pps[id % HEVC_PPS_IDS];
    const struct hevc_sps *sps = &walk->state->sps[pps->sps_id];
    if (id >= HEVC_PPS_IDS || !pps->known || !sps->order_bits)
        return fail_at(error, walk->nals.position,
                       "an HEVC picture needs parameter set %" PRIu32 ", which has not come", id);
    bits_skip(&bits, pps->extra_header_bits);
    bits_golomb(&bits); /* slice_type */
    bits_skip(&bits, pps->has_output_flag + (sps->separate_planes ? 2u : 0));
    bool is_idr = type == NAL_IDR_W_RADL || type == NAL_IDR_N_LP;
    uint32_t low = is_idr ? 0 : bits_take(&bits, sps->order_bits);
    if (bits.overrun)
        return fail_malformed(walk, "slice header", error);

    walk->iraps += irap;
    if (is_first_picture) {
        walk->state->first = *sps;
        walk->sync = irap && walk->set_types == 7;
    }
    if ((type == NAL_RASL_N || type == NAL_RASL_R) && walk->iraps == 1)
        walk->sync = false; /* it refers to the unit before */
    return nal_walk_note_first(&walk->nals, order_of(walk, low, sps->order_bits), error);
}

static int take_nal_unit(struct video_walk *walk, mmt_error *error)
{
    unsigned type = walk->nals.type;
    if (walk->nals.layer)
        return unsupported_at(error, walk->nals.position, "its video has several layers");
    if (type < NAL_VPS)
        return take_slice(walk, error);
    if (type <= NAL_AUD || type == NAL_PREFIX_SEI || (type >= 41 && type <= 44) ||
        (type >= 48 && type <= 55))
        nal_walk_note_prefix(&walk->nals);
    int status = type <= NAL_PPS ? keep_leading_set(walk, error) : MMT_OK;
    if (status >= 0 && type == NAL_SPS)
        return take_sps(walk, error);
    return status >= 0 && type == NAL_PPS ? take_pps(walk, error) : status;
}

static int check_framing(struct input *input, const struct v3c_unit *unit, mmt_error *error)
{
    uint8_t start[V3C_VIDEO_SIZES] = {0};
    uint64_t payload = unit->position + V3C_HEADER_SIZE;
    bool has_start = unit->size >= V3C_HEADER_SIZE + sizeof start;
    int status = has_start ? input_read(input, payload, start, sizeof start, error) : MMT_OK;
    /* As sizes these would be 1 byte, and 320 or 326: a start code before a VPS or an AUD. */
    if (load32(start) == 1 || load32(start) == (0x100 | NAL_VPS << 1) ||
        load32(start) == (0x100 | NAL_AUD << 1))
        return unsupported_at(error, payload, "its video has start codes instead of sizes");
    return status;
}

int hevc_scan(struct hevc_state *state, struct input *input, const struct v3c_unit *unit,
              struct buffer *pictures, bool *sync, mmt_error *error)
{
    struct video_walk walk = {.state = state};
    nal_walk_open(&walk.nals, input, unit, unit->position + V3C_HEADER_SIZE, V3C_VIDEO_SIZES,
                  pictures);
    int status = check_framing(input, unit, error);
    while (status >= 0 && (status = nal_walk_next(&walk.nals, error)) > 0)
        status = take_nal_unit(&walk, error);
    if (walk.set_types & 1u << (NAL_SPS - NAL_VPS)) {
        buffer_free(&state->sets);
        state->sets = walk.sets;
    } else {
        buffer_free(&walk.sets);
    }
    *sync = walk.sync;
    return status;
}

/* Not marked complete: the samples keep their parameter sets. */
static void write_sets(struct buffer *out, struct bytes sets, unsigned type)
{
    struct buffer chosen = {0};
    uint16_t count = 0;
    for (struct cursor in = cursor_over(sets); in.left;) {
        struct bytes set = cursor_take(&in, cursor_u16(&in));
        if (set.size && (set.data[0] >> 1 & 63) == type) {
            buffer_put(&chosen, set.data - 2, set.size + 2);
            count++;
        }
    }
    buffer_u8(out, (uint8_t)type);
    buffer_u16(out, count);
    buffer_put(out, chosen.data, chosen.size);
    out->failed |= chosen.failed;
    buffer_free(&chosen);
}

void hevc_write_configuration(struct buffer *out, const struct hevc_state *state)
{
    const struct hevc_sps *sps = &state->first;
    size_t start = box_begin(out, "hvcC");
    buffer_u8(out, 1);
    buffer_put(out, sps->profile, sizeof sps->profile);
    buffer_u16(out, 0xF000); /* no minimum spatial segmentation */
    buffer_u8(out, 0xFC);    /* parallelism is unknown */
    buffer_u8(out, 0xFC | sps->chroma_format);
    buffer_u8(out, 0xF8 | sps->luma_depth_minus8);
    buffer_u8(out, 0xF8 | sps->chroma_depth_minus8);
    buffer_u16(out, 0); /* so is the frame rate */
    buffer_u8(out, (uint8_t)((sps->temporal_layers & 7) << 3 | sps->temporal_id_nested << 2 |
                             (V3C_VIDEO_SIZES - 1)));
    buffer_u8(out, NAL_PPS - NAL_VPS + 1);
    for (unsigned type = NAL_VPS; type <= NAL_PPS; type++)
        write_sets(out, buffer_bytes(&state->sets), type);
    box_end(out, start);
}
