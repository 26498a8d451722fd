/*
 * A progressive MP4 in two passes: the first lists the samples, and the second copies them. Those
 * that come with their data cannot be read again, and wait in a spool.
 */
#include "common/isobmff/progressive.h"

#include <stdlib.h>

#include "tools/pack/pack.h"

#define IN_SPOOL (UINT64_C(1) << 63) /* in a sample's position */

struct packing {
    struct pack_job *job;
    struct progressive_track *tracks;
    struct staged_file file;
    struct staged_file spool; /* never appears */
    uint64_t spooled;
};

static int spool_sample(struct packing *packing, mmt_sample *sample, mmt_error *error)
{
    const struct pack_job *job = packing->job;
    int status = packing->spool.stream
                     ? MMT_OK
                     : staged_open(&packing->spool, job->output, &job->spared, error);
    sample->position = IN_SPOOL | packing->spooled;
    packing->spooled += sample->size;
    return status < 0
               ? status
               : staged_write(&packing->spool, (struct bytes){sample->data, sample->size}, error);
}

static int list_samples(struct packing *packing, size_t index, mmt_error *error)
{
    const mmt_asset_settings *asset = &packing->job->tracks[index].settings;
    struct progressive_track *track = &packing->tracks[index];
    track->table.track = asset->track;
    track->time_offset = asset->time_offset;
    int status;
    for (mmt_sample sample = {0}; (status = asset->next_sample(asset->opaque, &sample, error)) > 0;
         sample = (mmt_sample){0}) {
        if (sample.data && (status = spool_sample(packing, &sample, error)) < 0)
            return status;
        if ((status = table_draft_add(&track->table, &sample, error)) < 0)
            return fail_within(error, status, "%s needs --fragmented", asset->id);
    }
    return status;
}

static int unspool_sample(struct packing *packing, mmt_sample *sample, mmt_error *error)
{
    struct buffer *media = &packing->job->media;
    buffer_clear(media);
    void *data = buffer_extend(media, sample->size);
    if (!data)
        return fail_memory(error);
    sample->data = data;
    if (fseeko(packing->spool.stream, (off_t)(sample->position & ~IN_SPOOL), SEEK_SET) != 0 ||
        fread(data, 1, sample->size, packing->spool.stream) != sample->size)
        return fail_errno(error, "cannot write %s", packing->job->output);
    return MMT_OK;
}

static int copy_run(struct packing *packing, const struct progressive_run *run, mmt_error *error)
{
    struct pack_job *job = packing->job;
    int status = MMT_OK;
    for (size_t i = run->first; status >= 0 && i < run->first + run->count; i++) {
        mmt_sample sample = sample_list_get(&packing->tracks[run->track].table.samples, i);
        if (sample.position & IN_SPOOL && sample.size)
            status = unspool_sample(packing, &sample, error);
        if (status >= 0)
            status = pack_load(job, &job->tracks[run->track], &sample, error);
        if (status >= 0)
            status = staged_write(&packing->file, (struct bytes){sample.data, sample.size}, error);
    }
    return status;
}

static int write_file(struct packing *packing, mmt_error *error)
{
    struct pack_job *job = packing->job;
    struct buffer header = {0}, runs = {0};
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < job->count; i++)
        status = list_samples(packing, i, error);
    if (status >= 0)
        status =
            progressive_lay_out(packing->tracks, job->count, &job->notes, &header, &runs, error);
    if (status >= 0)
        status = staged_write(&packing->file, buffer_bytes(&header), error);
    const struct progressive_run *run = (const struct progressive_run *)runs.data;
    for (size_t i = 0; status >= 0 && i < runs.size / sizeof *run; i++)
        status = copy_run(packing, &run[i], error);
    buffer_free(&header);
    buffer_free(&runs);
    return status;
}

int pack_progressive(struct pack_job *job, mmt_error *error)
{
    struct packing packing = {.job = job};
    int status;
    if ((status = pack_form_tracks(job, error)) < 0 ||
        (status = staged_open(&packing.file, job->output, &job->spared, error)) < 0)
        return status;
    packing.tracks = calloc(job->count, sizeof *packing.tracks);
    status = packing.tracks ? write_file(&packing, error) : fail_memory(error);
    for (size_t i = 0; packing.tracks && i < job->count; i++)
        table_draft_free(&packing.tracks[i].table);
    free(packing.tracks);
    staged_discard(&packing.spool);
    return staged_close(&packing.file, status, error);
}
