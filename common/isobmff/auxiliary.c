#include "common/isobmff/auxiliary.h"

enum {
    OVERRIDES_TRACK_ENCRYPTION = 1, /* in the flags of an early form of `senc` */
    ENCRYPTED_SUBSAMPLE_SIZE = 6,
};

static struct side_kind read_kind(struct full_box *box)
{
    struct side_kind kind = {.type = SIDE_AUXILIARY, .flags = box->flags & SIDE_HAS_TYPE};
    if (kind.flags) {
        kind.subtype = cursor_u32(&box->fields);
        kind.parameter = cursor_u32(&box->fields);
    }
    return kind;
}

/* Takes the `saio` of this kind or, failing that, one where only one of the pair states a type. */
static int find_offsets(struct auxiliary_walk *walk, const struct side_kind *kind,
                        struct bytes boxes, mmt_error *error)
{
    struct cursor rest = cursor_over(boxes);
    for (struct box saio; box_next_of(&rest, "saio", &saio);) {
        struct full_box box = full_box_of(saio.body);
        struct side_kind own = read_kind(&box);
        bool exact = side_kind_equal(&own, kind);
        if (!exact && own.flags == kind->flags)
            continue;
        walk->wide = box.version != 0;
        uint64_t count = cursor_u32(&box.fields);
        walk->offsets = cursor_take(&box.fields, count * (walk->wide ? 8 : 4));
        if (box.fields.overrun)
            return fail_box(error, "saio");
        if (exact)
            break;
    }
    return MMT_OK;
}

int auxiliary_open(struct auxiliary_walk *walk, struct side_kind *kind, struct bytes saiz,
                   struct bytes boxes, mmt_error *error)
{
    struct full_box box = full_box_of(saiz);
    *kind = read_kind(&box);
    *walk = (struct auxiliary_walk){.default_size = cursor_u8(&box.fields)};
    walk->left = cursor_u32(&box.fields);
    if (!walk->default_size)
        walk->sizes = cursor_over(cursor_take(&box.fields, walk->left));
    return box.fields.overrun ? fail_box(error, "saiz") : find_offsets(walk, kind, boxes, error);
}

static uint8_t next_size(struct auxiliary_walk *walk)
{
    if (!walk->left)
        return 0;
    walk->left--;
    return walk->default_size ? walk->default_size : cursor_u8(&walk->sizes);
}

int auxiliary_next(struct auxiliary_walk *walk, const struct auxiliary_source *source, uint32_t run,
                   uint8_t data[UINT8_MAX], mmt_error *error)
{
    uint8_t size = next_size(walk);
    if (!size)
        return 0;
    size_t width = walk->wide ? 8 : 4;
    if (walk->offsets.size == width)
        run = 0;
    if (run >= walk->next_run) {
        if (run >= walk->offsets.size / width)
            return fail_with(error, MMT_ERR_FORMAT, "no `saio` locates a sample's auxiliary data");
        const uint8_t *offset = walk->offsets.data + run * width;
        walk->position = source->base + (walk->wide ? load64(offset) : load32(offset));
        walk->next_run = (uint64_t)run + 1;
    }
    int status = source->read(source->context, walk->position, data, size, error);
    if (status < 0)
        return fail_within(error, status, "a sample's auxiliary data");
    walk->position += size;
    return size;
}

bool auxiliary_is_encryption(const struct side_kind *kind, const mmt_track *track)
{
    if (kind->flags & SIDE_HAS_TYPE)
        return kind->subtype == fourcc("cenc") || kind->subtype == fourcc("cens") ||
               kind->subtype == fourcc("cbcs") || kind->subtype == fourcc("cbc1");
    return track->encrypted;
}

int encryption_open(struct encryption_walk *walk, struct bytes senc, mmt_error *error)
{
    *walk = (struct encryption_walk){0};
    if (!senc.data)
        return MMT_OK;
    struct full_box box = full_box_of(senc);
    if (box.version != 0 || box.flags & OVERRIDES_TRACK_ENCRYPTION)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "a `senc` box with several keys a sample or a key of its own is not read");
    walk->left = cursor_u32(&box.fields);
    walk->entries = box.fields;
    if (walk->left)
        walk->kind =
            (struct side_kind){.type = SIDE_ENCRYPTION, .flags = box.flags & SIDE_HAS_SUBSAMPLES};
    return box.fields.overrun ? fail_box(error, "senc") : MMT_OK;
}

void encryption_set_auxiliary(struct encryption_walk *walk, const struct auxiliary_walk *auxiliary)
{
    uint64_t total = (uint64_t)auxiliary->default_size * auxiliary->left;
    for (size_t i = 0; i < auxiliary->sizes.left; i++)
        total += auxiliary->sizes.at[i];
    /* Sizes have eight bits and some writers let them wrap, so they must add up to be believed. */
    if (!walk->kind.type || (auxiliary->left == walk->left && total == walk->entries.left))
        walk->auxiliary = *auxiliary;
}

static size_t next_entry_size(struct encryption_walk *walk, uint8_t iv_size)
{
    if (walk->auxiliary.left)
        return next_size(&walk->auxiliary);
    if (!(walk->kind.flags & SIDE_HAS_SUBSAMPLES))
        return iv_size;
    struct cursor ahead = walk->entries;
    cursor_skip(&ahead, iv_size);
    return iv_size + 2 + (size_t)cursor_u16(&ahead) * ENCRYPTED_SUBSAMPLE_SIZE;
}

int encryption_next(struct encryption_walk *walk, const struct auxiliary_source *source,
                    uint32_t run, uint8_t iv_size, struct buffer *records, mmt_error *error)
{
    if (!walk->kind.type) {
        uint8_t data[UINT8_MAX];
        int size = auxiliary_next(&walk->auxiliary, source, run, data, error);
        if (size <= 0)
            return size;
        struct side_kind kind = {.type = SIDE_ENCRYPTION,
                                 .flags = size > iv_size ? SIDE_HAS_SUBSAMPLES : 0};
        side_record_put(records, &kind, (struct bytes){data, (size_t)size});
    } else if (walk->left) {
        walk->left--;
        struct bytes entry = cursor_take(&walk->entries, next_entry_size(walk, iv_size));
        if (walk->entries.overrun)
            return fail_box(error, "senc");
        side_record_put(records, &walk->kind, entry);
    }
    return MMT_OK;
}

uint8_t encryption_iv_size(const mmt_track *track, uint32_t entry_index, uint32_t group)
{
    if (group >= 1 && group <= track->group_iv_sizes.size)
        return track->group_iv_sizes.data[group - 1];
    return track_entry(track, entry_index)->iv_size;
}
