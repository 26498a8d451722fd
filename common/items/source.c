#include "common/items/source.h"

#include <stdlib.h>

#include "common/isobmff/input.h"
#include "common/items/layout.h"
#include "common/items/stand_in.h"
#include "common/syntax/codes.h"

#define ITEM_BRANDS "avif heic heix heim heis jpeg mif1 mif2 miaf heoi jpoi vvoi apim"

enum {
    LARGEST_FTYP = 4096,
    MOST_BOXES = 65536,
};

struct item_source {
    mmt_track *track;
    struct buffer data;
    size_t size; /* with the head */
};

struct body {
    uint64_t at, size;
};

/* False if it is not ISOBMFF, or not of the kind asked for. Fragments are not searched. */
static bool find_bodies(struct input *input, bool beside_movie, struct body *ftyp,
                        struct body *meta)
{
    bool has_movie = false;
    uint8_t header[BOX_LARGE_HEADER_SIZE];
    uint64_t at = 0;
    for (int i = 0; i < MOST_BOXES && input->size - at >= BOX_HEADER_SIZE; i++) {
        if (input_read(input, at, header, BOX_HEADER_SIZE, NULL) < 0)
            return false;
        uint32_t type = load32(header + 4);
        uint64_t size = load32(header) ? load32(header) : input->size - at;
        size_t header_size = size == 1 ? BOX_LARGE_HEADER_SIZE : BOX_HEADER_SIZE;
        if (size == 1 && input_read(input, at, header, header_size, NULL) >= 0)
            size = load64(header + BOX_HEADER_SIZE);
        has_movie |= type == fourcc("moov") || type == fourcc("moof");
        if ((has_movie && !beside_movie) || (!at && type != fourcc("ftyp")))
            return false;
        if (size < header_size || size > input->size - at || type == fourcc("moof"))
            break;
        if (!at || (type == fourcc("meta") && !meta->at))
            *(at ? meta : ftyp) = (struct body){at + header_size, size - header_size};
        at += size;
    }
    return has_movie == beside_movie && meta->at && ftyp->size <= LARGEST_FTYP;
}

static int load_items(struct item_source *source, struct input *input, struct bytes meta,
                      mmt_error *error)
{
    struct item_layout layout = {0};
    int status = item_layout_make(&layout, (struct bytes){0}, meta, error);
    const struct old_extent *extents = (const void *)layout.extents.data;
    for (size_t i = 0; status >= 0 && i < layout.extents.size / sizeof *extents; i++) {
        struct old_extent extent = extents[i];
        void *place = buffer_extend(&source->data, extent.size);
        if (extent.position > input->size || extent.size > input->size - extent.position)
            status = fail_with(error, MMT_ERR_FORMAT, "it is cut short: an item lies past its end");
        else
            status = place ? input_read(input, extent.position, place, extent.size, error)
                           : fail_memory(error);
    }
    source->size = layout.head.size + layout.data_size;
    item_layout_free(&layout);
    return status;
}

/* The other brands promise tracks, and readers that see one look for the movie. */
static void keep_item_brands(struct buffer *ftyp)
{
    struct buffer kept = {0}, made = {0};
    for (struct cursor brands = cursor_over(buffer_bytes(ftyp)); brands.left >= 4;) {
        uint32_t brand = cursor_u32(&brands);
        if (fourcc_is_one_of(brand, ITEM_BRANDS))
            buffer_u32(&kept, brand);
    }
    buffer_u32(&made, kept.size ? load32(kept.data) : fourcc("iso6"));
    buffer_u32(&made, 0); /* minor_version */
    buffer_put(&made, kept.data, kept.size);
    made.failed |= kept.failed;
    buffer_free(&kept);
    buffer_free(ftyp);
    *ftyp = made;
}

/* An MPU's own brand, which a sender adds last, does not hold without its `mmpu`. */
static void drop_mpu_brand(struct buffer *ftyp)
{
    if (ftyp->size > 8 && load32(ftyp->data + ftyp->size - 4) == fourcc("mpuf"))
        ftyp->size -= 4;
}

/* Returns 1, or 0 if the `meta` beside a movie has only notes and groups. */
static int load(struct item_source *source, struct input *input, bool beside_movie,
                struct body ftyp_at, struct body meta_at, mmt_error *error)
{
    if (meta_at.size > ITEM_META_MAX_SIZE)
        return fail_with(error, MMT_ERR_LIMIT, "its `meta` box is over the limit of %u MiB",
                         ITEM_META_MAX_SIZE >> 20);
    struct buffer ftyp = {0}, meta = {0};
    int status = input_load(input, ftyp_at.at, (size_t)ftyp_at.size, &ftyp, error);
    if (status >= 0)
        status = input_load(input, meta_at.at, (size_t)meta_at.size, &meta, error);
    struct cursor children = full_box_of(buffer_bytes(&meta)).fields;
    bool has_items = !beside_movie || box_find(cursor_rest(&children), "iloc").data;
    if (beside_movie)
        keep_item_brands(&ftyp);
    else if (status >= 0)
        drop_mpu_brand(&ftyp);
    if (status >= 0 && has_items)
        status = ftyp.failed ? fail_memory(error)
                             : load_items(source, input, buffer_bytes(&meta), error);
    if (status >= 0 && has_items)
        status = stand_in_new(&source->track, buffer_bytes(&ftyp), buffer_bytes(&meta), error);
    buffer_free(&ftyp);
    buffer_free(&meta);
    return status < 0 ? status : has_items;
}

static void items_close(void *reader)
{
    struct item_source *source = reader;
    mmt_track_free(source->track);
    buffer_free(&source->data);
    free(source);
}

int item_source_open(struct item_source **source, const char *path, bool beside_movie,
                     mmt_error *error)
{
    struct input input;
    struct body ftyp = {0}, meta = {0};
    *source = NULL;
    if (input_open(&input, path, NULL) < 0 || !find_bodies(&input, beside_movie, &ftyp, &meta)) {
        input_close(&input);
        return 0;
    }
    struct item_source *made = calloc(1, sizeof *made);
    int status = made ? load(made, &input, beside_movie, ftyp, meta, error) : fail_memory(error);
    input_close(&input);
    if (status > 0)
        *source = made;
    else if (made)
        items_close(made);
    return status < 0 ? fail_within(error, status, "%s", path) : status;
}

static const mmt_track *items_track(const void *reader, size_t track)
{
    (void)track;
    return ((const struct item_source *)reader)->track;
}

static struct track_summary items_summary(const void *reader, size_t track)
{
    (void)track;
    return (struct track_summary){.bytes = ((const struct item_source *)reader)->size};
}

static int items_next(void *reader, size_t track, mmt_sample *sample, mmt_error *error)
{
    (void)reader, (void)track, (void)sample, (void)error;
    return 0;
}

static void items_rewind(void *reader, size_t track)
{
    (void)reader, (void)track;
}

static int items_read(void *reader, uint64_t position, const struct iovec *parts, int count,
                      mmt_error *error)
{
    const struct item_source *source = reader;
    return media_read_memory(buffer_bytes(&source->data), position, parts, count, error);
}

const struct media_source item_media_source = {
    items_close, media_one_track, items_track, items_summary, items_next, items_rewind, items_read};
