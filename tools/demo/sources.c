#include "tools/demo/sources.h"

#include <inttypes.h>
#include <stdio.h>

#include "tools/child/scratch.h"

static int open_source(struct sources *sources, const mmt_asset *asset, mmt_error *error)
{
    if (sources->readers[asset->index])
        return MMT_OK;
    if (!asset->id_size || memchr(asset->id, '/', asset->id_size))
        return fail_with(error, MMT_ERR_FORMAT, "asset %u is none of ours", asset->packet_id);
    char file[NAME_MAX];
    snprintf(file, sizeof file, "%.*s.mp4", (int)asset->id_size, (const char *)asset->id);
    return mp4_reader_open(&sources->readers[asset->index], path_in(sources->folder, file).text,
                           error);
}

static bool same_description(const mmt_sample *a, const mmt_sample *b)
{
    return a->decode_time == b->decode_time && a->composition_offset == b->composition_offset &&
           a->duration == b->duration && a->flags == b->flags && a->size == b->size;
}

int sources_check_sample(struct sources *sources, const mmt_asset *asset, const mmt_sample *sample,
                         mmt_error *error)
{
    int status = open_source(sources, asset, error);
    if (status < 0)
        return status;
    struct mp4_reader *reader = sources->readers[asset->index];
    mmt_sample source;
    do
        status = mp4_reader_next(reader, 0, &source, error);
    while (status > 0 && source.decode_time < sample->decode_time);
    if (status < 0)
        return status;

    if (status > 0 && same_description(&source, sample)) {
        buffer_clear(&sources->media);
        struct iovec part = {buffer_extend(&sources->media, source.size), source.size};
        if (sources->media.failed)
            return fail_memory(error);
        status = mp4_reader_read(reader, source.position, &part, 1, error);
        if (status < 0 ||
            bytes_equal(buffer_bytes(&sources->media), (struct bytes){sample->data, sample->size}))
            return status;
    }
    return fail_with(error, MMT_ERR_FORMAT,
                     "the sample of asset %u at time %" PRId64 " differs from its source",
                     asset->packet_id, sample->decode_time);
}

int sources_check_whole(struct sources *sources, const mmt_asset *asset, mmt_error *error)
{
    int status = open_source(sources, asset, error);
    if (status < 0)
        return status;
    uint64_t samples = mp4_reader_summary(sources->readers[asset->index], 0).samples;
    if (asset->samples != samples)
        return fail_with(error, MMT_ERR_FORMAT,
                         "%" PRIu64 " of the %" PRIu64 " samples of asset %u came", asset->samples,
                         samples, asset->packet_id);
    return MMT_OK;
}

void sources_close(struct sources *sources)
{
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        mp4_reader_close(sources->readers[i]);
    buffer_free(&sources->media);
}
