#include "sender/media/items.h"

#include <stdlib.h>

#include "common/items/stand_in.h"
#include "common/time/time.h"
#include "signalling/base/asset_id.h"

enum {
    OWED_ROUNDS = 2, /* so that whoever joins during the first still gets all of it */
    STEPS_A_SECOND = 100,
    METADATA_SHARE =
        16, /* within a round it is repeated each second, but takes no more than this */
    LOWEST_RATE = 1000,
};

/* The file's own brands stay, and `mpuf` follows them. */
static void write_identity(struct buffer *out, const mmt_asset_settings *settings)
{
    struct bytes brands = stand_in_box(settings->track, "ftyp");
    size_t ftyp = box_begin(out, "ftyp");
    buffer_put(out, brands.data, brands.size);
    buffer_u32(out, fourcc("mpuf"));
    box_end(out, ftyp);
    mpu_write_mmpu(out, &(struct mpu_identity){.asset_id_scheme = ASSET_ID_TEXT,
                                               .asset_id = bytes_of_text(settings->id)});
}

int items_lay_out(struct item_layout *layout, const mmt_asset_settings *settings, mmt_error *error)
{
    struct buffer identity = {0};
    write_identity(&identity, settings);
    int status = identity.failed ? fail_memory(error)
                                 : item_layout_make(layout, buffer_bytes(&identity),
                                                    stand_in_box(settings->track, "meta"), error);
    buffer_free(&identity);
    return status;
}

static double round_size(const struct item_carousel *carousel)
{
    return (double)carousel->layout.head.size + carousel->layout.data_size;
}

int items_init(struct sender_asset *asset, mmt_error *error)
{
    const mmt_asset_settings *settings = &asset->settings;
    if (!settings->read)
        return fail_with(error, MMT_ERR_ARGUMENT, "an asset of items needs `read`");
    struct item_carousel *carousel = asset->items = calloc(1, sizeof *carousel);
    if (!carousel)
        return fail_memory(error);
    int status = items_lay_out(&carousel->layout, settings, error);
    double rate = settings->bit_rate > LOWEST_RATE ? (double)settings->bit_rate : LOWEST_RATE;
    carousel->round_time = max64(time_of_seconds(round_size(carousel) * 8 / rate), MMT_SECOND);
    return status;
}

void items_free(struct item_carousel *carousel)
{
    if (carousel)
        item_layout_free(&carousel->layout);
    free(carousel);
}

static mmt_time time_of_step(const struct item_carousel *carousel)
{
    double done = carousel->opened ? (double)carousel->layout.head.size + carousel->sent : 0;
    return carousel->start + carousel->round * carousel->round_time +
           (mmt_time)(done / round_size(carousel) * (double)carousel->round_time);
}

mmt_time items_due(const struct sender_asset *asset)
{
    const struct item_carousel *carousel = asset->items;
    return carousel->fills_in ? time_of_step(carousel) : asset->next_time;
}

static void note_next_time(struct sender_asset *asset)
{
    mmt_time time = time_of_step(asset->items);
    asset->next_time = time < asset->items->owed_until ? time : MMT_NEVER;
}

/* Its one fragment is empty, and only tells the rest of the sender that the asset is on air. */
int items_start(struct sender_asset *asset, mmt_time start, bool fills_in, mmt_error *error)
{
    struct item_carousel *carousel = asset->items;
    asset->current = calloc(1, sizeof *asset->current);
    if (!asset->current)
        return fail_memory(error);
    STAILQ_INSERT_TAIL(&asset->fragments, asset->current, link);
    mmt_time owed = asset->settings.carousel_time;
    owed = owed > 0 ? min64(owed, TIME_LIMIT) : OWED_ROUNDS * carousel->round_time;
    carousel->start = start;
    carousel->owed_until = start + owed;
    carousel->fills_in = fills_in;
    asset->rate = round_size(carousel) / seconds_of_time(carousel->round_time);
    note_next_time(asset);
    return MMT_OK;
}

static struct transfer take_metadata(struct sender_asset *asset)
{
    struct item_carousel *carousel = asset->items;
    struct bytes boxes = buffer_bytes(&carousel->layout.head);
    boxes.size -= BOX_HEADER_SIZE; /* of `mdat` */
    struct transfer transfer = message_transfer(&asset->subflow, boxes);
    transfer.type = MMTP_MPU;
    transfer.untimed = true;
    carousel->opened = true;
    carousel->sent_unopened = 0;
    return transfer;
}

static struct transfer take_piece(struct sender_asset *asset, const mmt_sender_settings *settings)
{
    struct item_carousel *carousel = asset->items;
    const struct stored_item *items = (const void *)carousel->layout.items.data;
    struct stored_item item = items[carousel->item];
    struct transfer transfer = {
        .subflow = &asset->subflow,
        .type = MMTP_MPU,
        .untimed = true,
        .unit = {.fragment_type = FT_MFU, .item_id = item.id, .offset = carousel->offset},
        .random_access = true,
        .source = &asset->settings,
        .position = item.at + carousel->offset,
    };
    uint32_t room = transfer_room(&transfer, settings), left = item.size - carousel->offset;
    int64_t packets = 1 + (int64_t)(asset->rate / STEPS_A_SECOND / room);
    transfer.size = (uint32_t)min64(packets * room, left);
    transfer.size_to_follow = left - transfer.size;
    carousel->sent += transfer.size;
    carousel->sent_unopened += transfer.size;
    carousel->offset = transfer.size_to_follow ? carousel->offset + transfer.size : 0;
    carousel->item += !transfer.size_to_follow;
    return transfer;
}

void items_take_step(struct sender_asset *asset, const mmt_sender_settings *settings,
                     struct step *step)
{
    struct item_carousel *carousel = asset->items;
    bool repeats = carousel->sent_unopened >= asset->rate &&
                   carousel->sent_unopened / METADATA_SHARE >= carousel->layout.head.size;
    *step = (struct step){.asset = asset, .fragment = asset->current, .time = items_due(asset)};
    step->fragment->steps_on_air++;
    step->transfer =
        !carousel->opened || repeats ? take_metadata(asset) : take_piece(asset, settings);
    asset->last_time = step->time;
    if (carousel->item == item_layout_count(&carousel->layout)) {
        carousel->round++;
        carousel->item = carousel->sent = 0;
        carousel->opened = false;
    }
    note_next_time(asset);
}
