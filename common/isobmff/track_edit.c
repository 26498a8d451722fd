#include "common/isobmff/track_edit.h"

#include "common/isobmff/trak.h"
#include "common/syntax/codes.h"

#define IN_TRAK  "trak"
#define IN_ENTRY "sample-entry"

/* What the samples and their timing depend on. */
#define STRUCTURE                                                                                  \
    "tkhd edts elst mdia mdhd hdlr minf dinf stbl stsd stts ctts stsc stsz stz2 stco co64 stss "   \
    "sdtp sbgp subs saiz saio senc cslg"

#define CONTAINERS "mdia minf stbl tref trgr udta rinf sinf schi povd fovd grpl sv3d proj meta"

enum {
    STEP = 5, /* a slash and a type */
    DEEPEST = 8,
};

static const char *path_of(const char *place)
{
    if (strncmp(place, IN_TRAK, strlen(IN_TRAK)) == 0)
        return place + strlen(IN_TRAK);
    return strncmp(place, IN_ENTRY, strlen(IN_ENTRY)) == 0 ? place + strlen(IN_ENTRY) : NULL;
}

bool track_place_is_valid(const char *place)
{
    const char *path = path_of(place);
    if (!path || strlen(path) % STEP || strlen(path) > DEEPEST * STEP)
        return false;
    for (; *path; path += STEP)
        if (*path != '/' || !fourcc_is_one_of(fourcc(path + 1), CONTAINERS))
            return false;
    return true;
}

/* Appends `boxes` with `box` put in at `path` below them. */
static void put_within(struct buffer *out, struct bytes boxes, const char *path, struct bytes box)
{
    struct fourcc_text type = fourcc_text(*path ? fourcc(path + 1) : load32(box.data + 4));
    struct cursor rest = cursor_over(boxes);
    struct box old = {0};
    bool found = false;
    while (!found && box_next(&rest, &old)) {
        found = old.type == (*path ? fourcc(path + 1) : load32(box.data + 4));
        if (!found)
            buffer_put(out, old.whole.data, old.whole.size);
    }
    if (*path) {
        struct bytes body = found ? old.body : (struct bytes){0};
        bool is_meta = strcmp(type.text, "meta") == 0;
        struct bytes children = is_meta ? meta_children(body) : body;
        size_t start = box_begin(out, type.text);
        buffer_put_zeros(out, is_meta && !found ? 4 : body.size - children.size);
        put_within(out, children, path + STEP, box);
        box_end(out, start);
    } else {
        buffer_put(out, box.data, box.size);
    }
    if (found)
        buffer_put(out, rest.at, rest.left);
}

/* Its boxes are the longest run of whole ones that ends it, after fields of an unknown size. */
static size_t boxes_at(struct bytes entry, uint32_t handler)
{
    size_t at = BOX_HEADER_SIZE + (handler == fourcc("vide") ? VISUAL_ENTRY_CHILDREN : 8);
    for (; at < entry.size; at++) {
        struct cursor rest = cursor_over((struct bytes){entry.data + at, entry.size - at});
        bool sound = true;
        for (struct box box; sound && rest.left >= BOX_HEADER_SIZE;)
            sound = load32(rest.at) && box_next(&rest, &box) &&
                    fourcc(fourcc_text(box.type).text) == box.type;
        if (sound && rest.at > entry.data + at && (!rest.left || rest.left == 4))
            return at;
    }
    return entry.size;
}

static int attach_to_entries(mmt_track *track, const char *path, struct bytes box, mmt_error *error)
{
    int status = MMT_OK;
    for (uint32_t index = 1; status >= 0 && index <= track_entry_count(track); index++) {
        struct bytes entry;
        entry.data = mmt_track_sample_entry(track, index, &entry.size);
        size_t at = boxes_at(entry, track->handler);
        struct buffer out = {0};
        buffer_put(&out, entry.data, at);
        put_within(&out, (struct bytes){entry.data + at, entry.size - at}, path, box);
        box_end(&out, 0);
        status = out.failed ? fail_memory(error)
                            : track_replace_entry(track, index, buffer_bytes(&out), error);
        buffer_free(&out);
    }
    return status;
}

static void swap_buffers(struct buffer *a, struct buffer *b)
{
    struct buffer held = *a;
    *a = *b;
    *b = held;
}

static int attach_to_trak(mmt_track *track, const char *path, struct bytes box, mmt_error *error)
{
    struct buffer out = {0};
    mmt_track *made = NULL;
    put_within(&out, track_boxes(track), path, box);
    int status = out.failed ? fail_memory(error)
                            : trak_read(&made, buffer_bytes(&out), track->movie_timescale, error);
    if (status >= 0) {
        swap_buffers(&track->boxes, &made->boxes);
        swap_buffers(&track->entries, &made->entries);
        swap_buffers(&track->group_defaults, &made->group_defaults);
        swap_buffers(&track->group_iv_sizes, &made->group_iv_sizes);
        track->id_at = made->id_at;
    }
    mmt_track_free(made);
    buffer_free(&out);
    return status;
}

int track_attach(mmt_track *track, const char *place, struct bytes box, mmt_error *error)
{
    uint32_t type = load32(box.data + 4);
    bool in_trak = *place == *IN_TRAK;
    if (in_trak && !strstr(place, "/meta") && fourcc_is_one_of(type, STRUCTURE))
        return fail_with(error, MMT_ERR_FORMAT,
                         "the samples depend on `%s`; expected a box that only describes them",
                         fourcc_text(type).text);
    return (in_trak ? attach_to_trak : attach_to_entries)(track, path_of(place), box, error);
}
