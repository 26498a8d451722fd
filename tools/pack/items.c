/* Still items: as the non-timed MPU that `send` makes of them, or the file that `recv` would. */
#include "sender/media/items.h"

#include "common/items/stand_in.h"
#include "tools/pack/pack.h"
#include "tools/recv/item_files.h"

static int lay_out_file(struct item_layout *layout, const mmt_track *stand_in, mmt_error *error)
{
    struct buffer ftyp = {0};
    box_put(&ftyp, fourcc("ftyp"), stand_in_box(stand_in, "ftyp"));
    int status = ftyp.failed ? fail_memory(error)
                             : item_layout_make(layout, buffer_bytes(&ftyp),
                                                stand_in_box(stand_in, "meta"), error);
    buffer_free(&ftyp);
    return status;
}

static int write_items(struct pack_job *job, const mmt_asset_settings *asset,
                       struct item_layout *layout, bool as_mpu, mmt_error *error)
{
    struct item_path path =
        item_file_path(job->output, false, asset->packet_id, buffer_bytes(&layout->head));
    if (as_mpu)
        pack_name_mpu(job, asset->packet_id, 0, path.text, sizeof path.text);
    struct iovec data = {buffer_extend(&layout->head, layout->data_size), layout->data_size};
    int status =
        layout->head.failed ? fail_memory(error) : asset->read(asset->opaque, 0, &data, 1, error);
    if (status >= 0 && as_mpu)
        status = make_folder_of(path.text, error);
    if (status >= 0)
        status = staged_write_whole(path.text, &layout->head, &job->spared, error);
    if (status >= 0)
        say("Packed the still items of asset %u into %s", asset->packet_id, path.text);
    return status;
}

int pack_items(struct pack_job *job, bool as_mpus, mmt_error *error)
{
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < job->item_count; i++) {
        const mmt_asset_settings *asset = job->items[i];
        struct item_layout layout = {0};
        status = as_mpus ? items_lay_out(&layout, asset, error)
                         : lay_out_file(&layout, asset->track, error);
        if (status >= 0)
            status = write_items(job, asset, &layout, as_mpus, error);
        item_layout_free(&layout);
    }
    return status;
}
