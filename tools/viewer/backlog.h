/* Each asset's samples since the last key frame before the playhead, for a page that opens now. */
#ifndef TOOLS_VIEWER_BACKLOG_H
#define TOOLS_VIEWER_BACKLOG_H

#include "common/bytes/fifo.h"
#include "tools/viewer/relay.h"

struct asset_backlog {
    struct fifo runs; /* each from a key frame to the next */
    bool open;        /* the last run can go on */
};

struct backlog {
    struct budget budget;
    struct asset_backlog assets[MMT_MAX_ASSETS];
};

void backlog_init(struct backlog *backlog);

/* Leaves it empty and usable. */
void backlog_free(struct backlog *backlog);

/* If the backlog is full, the asset has none until its next key frame. */
void backlog_add(struct backlog *backlog, const mmt_asset *asset, const mmt_sample *sample,
                 mmt_time presentation_time);

void backlog_clear(struct backlog *backlog, uint32_t asset_index);

/* Forgets what is not needed to show anything from `playhead` on. */
void backlog_trim(struct backlog *backlog, mmt_time playhead);

void backlog_replay(const struct backlog *backlog, struct relay *relay, struct page *page);

#endif
