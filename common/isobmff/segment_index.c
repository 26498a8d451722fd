#include "common/isobmff/segment_index.h"

#include "common/isobmff/trak.h"
#include "common/time/time.h"

enum {
    SIDX_SIZE = 52
};

int segment_index_open(struct segment_index *index, struct output *output, const mmt_track *track,
                       mmt_error *error)
{
    *index = (struct segment_index){.track = track, .start = INT64_MAX, .end = INT64_MIN};
    int status;
    do {
        uint8_t room[SIDX_SIZE] = {0, 0, 0, SIDX_SIZE, 'f', 'r', 'e', 'e'};
        struct iovec parts[2] = {{room, sizeof room}};
        index->position = output->end;
        status = output_write(output, parts, 1, error);
    } while (status == MMT_OK && !output_is_one_page(index->position, SIDX_SIZE));
    index->first_fragment = output->end;
    return status;
}

void segment_index_add(struct segment_index *index, const mmt_track *track,
                       const mmt_sample *sample)
{
    if (track != index->track)
        return;
    int64_t time = sample->decode_time + sample->composition_offset;
    index->start = min64(index->start, time);
    index->end = max64(index->end, time + sample->duration);
}

int segment_index_update(struct segment_index *index, struct output *output, mmt_error *error)
{
    if (!index->track || index->start > index->end)
        return MMT_OK;
    int64_t shift = track_edit_shift(index->track);
    int64_t start = max64(0, index->start + shift);
    int64_t duration = max64(0, index->end + shift - start);
    uint64_t size = output->end - index->first_fragment;
    bool fits = size <= INT32_MAX && duration <= UINT32_MAX;

    uint8_t sidx[SIDX_SIZE] = {0, 0, 0, SIDX_SIZE};
    store32(sidx + 4, fourcc(fits ? "sidx" : "free"));
    sidx[8] = 1; /* version */
    store32(sidx + 12, track_id(index->track));
    store32(sidx + 16, index->track->timescale);
    store64(sidx + 20, (uint64_t)start);
    store64(sidx + 28, index->first_fragment - index->position - SIDX_SIZE); /* first_offset */
    store16(sidx + 38, 1);                                                   /* reference_count */
    store32(sidx + 40, (uint32_t)size);
    store32(sidx + 44, (uint32_t)duration);
    if (!fits)
        index->track = NULL;
    return output_replace(output, index->position, sidx, sizeof sidx, error);
}
