#include "tools/viewer/backlog.h"

#include "common/time/time.h"

/* A tile that is taken again within this time may carry on without a key frame. */
#define LONGEST_PAUSE (5 * MMT_SECOND)

struct run {
    mmt_time start, end;
    struct buffer records;
};

void backlog_init(struct backlog *backlog)
{
    backlog->budget = (struct budget){.limit = MOST_QUEUED};
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++) {
        backlog->assets[i] = (struct asset_backlog){.runs = FIFO_OF(struct run)};
        backlog->assets[i].runs.items.budget = &backlog->budget;
    }
}

static struct run *run_at(const struct asset_backlog *asset, size_t index)
{
    return fifo_at(&asset->runs, index);
}

static void drop_first_run(struct asset_backlog *asset)
{
    buffer_free(&run_at(asset, 0)->records);
    fifo_pop(&asset->runs);
    asset->open &= asset->runs.count > 0;
}

void backlog_clear(struct backlog *backlog, uint32_t asset_index)
{
    struct asset_backlog *asset = &backlog->assets[asset_index];
    while (asset->runs.count)
        drop_first_run(asset);
    fifo_free(&asset->runs);
}

void backlog_free(struct backlog *backlog)
{
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++)
        backlog_clear(backlog, i);
}

void backlog_add(struct backlog *backlog, const mmt_asset *asset, const mmt_sample *sample,
                 mmt_time presentation_time)
{
    struct asset_backlog *kept = &backlog->assets[asset->index];
    if (!(sample->flags & MMT_SAMPLE_NON_SYNC)) {
        struct run *run = fifo_push(&kept->runs);
        if (run)
            *run = (struct run){.start = presentation_time, .records.budget = &backlog->budget};
        kept->open = run != NULL;
    }
    if (!kept->open)
        return;
    struct run *run = run_at(kept, kept->runs.count - 1);
    struct sample_head head = sample_head_of(asset, sample, presentation_time);
    run->end = max64(run->end, presentation_time);
    buffer_put(&run->records, head.bytes, sizeof head.bytes);
    buffer_put(&run->records, sample->data, sample->size);
    if (run->records.failed)
        backlog_clear(backlog, asset->index);
}

static bool first_run_is_past(const struct asset_backlog *asset, mmt_time playhead)
{
    return run_at(asset, 0)->end < playhead - LONGEST_PAUSE ||
           (asset->runs.count > 1 && run_at(asset, 1)->start <= playhead);
}

void backlog_trim(struct backlog *backlog, mmt_time playhead)
{
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        while (backlog->assets[i].runs.count && first_run_is_past(&backlog->assets[i], playhead))
            drop_first_run(&backlog->assets[i]);
}

void backlog_replay(const struct backlog *backlog, struct relay *relay, struct page *page)
{
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        for (size_t j = 0; j < backlog->assets[i].runs.count; j++)
            relay_send(relay, page, buffer_bytes(&run_at(&backlog->assets[i], j)->records),
                       (struct bytes){0});
}
