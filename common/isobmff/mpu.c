#include "common/isobmff/mpu.h"

#include "common/isobmff/movie.h"

enum {
    IS_COMPLETE = 0x80,
    HAS_MFUS_AND_IS_TIMED = 0xC0,
    HINT_ENTRY_SIZE = 23,
    MULI_AT = 23, /* in a hint sample */
};

int mpu_hint_track_id(const mmt_track *track, uint32_t *id, mmt_error *error)
{
    *id = track_largest_id(track) + 1;
    return *id ? MMT_OK : track_unused_ids(&track, 1, id, 1, error);
}

static void write_identity(struct buffer *out, const mmt_track *track,
                           const struct mpu_identity *identity)
{
    size_t ftyp = box_begin(out, "ftyp");
    buffer_put(out, "mpuf\0\0\0\0isommpuf", 16);
    if (track->quicktime)
        buffer_u32(out, fourcc("qt  "));
    box_end(out, ftyp);
    mpu_write_mmpu(out, identity);
}

void mpu_write_mmpu(struct buffer *out, const struct mpu_identity *identity)
{
    size_t mmpu = box_begin_full(out, "mmpu", 0, 0);
    buffer_u8(out, IS_COMPLETE);
    buffer_u32(out, identity->sequence_number);
    buffer_u32(out, identity->asset_id_scheme);
    buffer_u32(out, (uint32_t)identity->asset_id.size);
    buffer_put(out, identity->asset_id.data, identity->asset_id.size);
    box_end(out, mmpu);
}

int mpu_write_metadata(struct buffer *out, const mmt_track *track,
                       const struct mpu_identity *identity, mmt_error *error)
{
    uint8_t entry[HINT_ENTRY_SIZE] = {0, 0, 0, HINT_ENTRY_SIZE, 'm', 'm', 't', 'h'};
    store16(entry + 14, 1); /* data_reference_index */
    store16(entry + 16, 1); /* hinttrackversion */
    store16(entry + 18, 1); /* highestcompatibleversion */
    store16(entry + 20, identity->packet_id);
    entry[22] = HAS_MFUS_AND_IS_TIMED;

    uint32_t id = track_id(track);
    struct trak_outline hint = {.handler = fourcc("hint"),
                                .timescale = track->timescale,
                                .hinted_id = id,
                                .sample_entry = {entry, sizeof entry}};
    int status = mpu_hint_track_id(track, &hint.id, error);
    if (status < 0)
        return status;
    write_identity(out, track, identity);
    movie_write(out, &(struct movie_plan){.tracks = &track, .ids = &id, .count = 1, .hint = &hint});
    return out->failed ? fail_memory(error) : MMT_OK;
}

static int read_tracks(struct movie *movie, mmt_track **track, bool *hinted, mmt_error *error)
{
    struct bytes trak, media = {0};
    int status;
    while ((status = movie_next_trak(movie, &trak, error)) > 0) {
        if (trak_is_mmt_hint(trak))
            *hinted = true;
        else if (!media.data)
            media = trak;
    }
    return status < 0 || !media.data ? status : movie_read_track(movie, media, track, error);
}

int mpu_read_metadata(struct bytes boxes, mmt_track **track, bool *hinted, mmt_error *error)
{
    *track = NULL;
    *hinted = false;
    if (boxes.size > MOOV_MAX_SIZE)
        return fail_with(error, MMT_ERR_LIMIT, "MPU metadata is above the limit of %u MiB",
                         MOOV_MAX_SIZE >> 20);
    struct bytes moov = box_find(boxes, "moov");
    if (!moov.data) {
        if (box_find(boxes, "meta").data)
            return MMT_OK;
        return fail_with(error, MMT_ERR_FORMAT, "MPU metadata has no whole `moov` or `meta` box");
    }
    struct movie movie;
    int status = movie_open(&movie, moov, error);
    if (status == MMT_OK)
        status = read_tracks(&movie, track, hinted, error);
    movie_close(&movie);
    return status;
}

void mpu_write_hint(uint8_t out[MPU_HINT_SIZE], const struct mpu_hint *hint)
{
    store32(out, hint->sequence_number);
    out[4] = 1; /* trackrefindex */
    store32(out + 5, hint->movie_fragment_sequence_number);
    store32(out + 9, hint->sample_number);
    out[13] = 1; /* priority */
    out[14] = 0; /* dependency_counter */
    store32(out + 15, hint->offset);
    store32(out + 19, hint->length);
    store32(out + MULI_AT, MPU_HINT_SIZE - MULI_AT);
    store32(out + MULI_AT + 4, fourcc("muli"));
    memset(out + MULI_AT + BOX_HEADER_SIZE, 0, 3); /* one layer, with ids 0 */
}

size_t mpu_read_hint(struct bytes data, struct mpu_hint *hint)
{
    if (data.size < MPU_HINT_SIZE || load32(data.data + MULI_AT + 4) != fourcc("muli"))
        return 0;
    uint32_t muli_size = load32(data.data + MULI_AT);
    if (muli_size < MPU_HINT_SIZE - MULI_AT || muli_size > data.size - MULI_AT)
        return 0;
    *hint = (struct mpu_hint){
        .sequence_number = load32(data.data),
        .movie_fragment_sequence_number = load32(data.data + 5),
        .sample_number = load32(data.data + 9),
        .offset = load32(data.data + 15),
        .length = load32(data.data + 19),
    };
    return MULI_AT + (size_t)muli_size;
}
