#include "common/isobmff/brands.h"

#include "common/isobmff/trak.h"
#include "common/omaf/spherical.h"
#include "common/volumetric/entry.h"

static bool is_among(struct bytes brands, uint32_t brand)
{
    for (struct cursor rest = cursor_over(brands); rest.left >= 4;)
        if (cursor_u32(&rest) == brand)
            return true;
    return false;
}

static void add(struct buffer *out, size_t list_at, uint32_t brand)
{
    if (!out->failed && !is_among((struct bytes){out->data + list_at, out->size - list_at}, brand))
        buffer_u32(out, brand);
}

/* T/AI 128.1 A.2 has brands for its layouts. OMAF's files rest on `iso9`. T/AI 109.1 has none. */
static const char *brand_of(const mmt_track *track)
{
    if (entry_is_one_of(track, "apce apcc"))
        return "apcf";
    if (entry_is_one_of(track, "apeb apcb"))
        return "apsf";
    if (box_find(visual_entry_children(track, 1), "rinf/csch").data)
        return "iso9";
    return track->quicktime ? "qt  " : NULL;
}

void brands_write(struct buffer *out, enum file_kind kind, const mmt_track *const *tracks,
                  size_t count, struct bytes inherited)
{
    size_t quicktime = 0;
    for (size_t i = 0; i < count; i++)
        quicktime += tracks[i]->quicktime;
    size_t ftyp = box_begin(out, "ftyp");
    buffer_u32(out, fourcc(quicktime == count ? "qt  " : "iso6"));
    buffer_u32(out, 0);
    size_t list_at = out->size;
    add(out, list_at, fourcc("iso6"));
    if (kind != FILE_FRAGMENTED)
        add(out, list_at, fourcc(kind == FILE_CMAF_HEADER ? "cmfc" : "isom"));
    for (size_t i = 0; i < count; i++)
        if (brand_of(tracks[i]))
            add(out, list_at, fourcc(brand_of(tracks[i])));
    for (struct cursor rest = cursor_over(inherited); rest.left >= 4;)
        add(out, list_at, cursor_u32(&rest));
    box_end(out, ftyp);
}

void brands_write_segment(struct buffer *out)
{
    box_put(out, fourcc("styp"), (struct bytes){(const uint8_t *)"msdh\0\0\0\0msdhcmfs", 16});
}

void brands_collect_profiles(struct buffer *out, struct bytes ftyp)
{
    static const char *const profiles[] = {"hevi", "hevd", "avde", "uhvi", "adti", "siti", "sitv",
                                           "oabl", "oa2d", "ompp", "ovdp", "vwpt", "nls1", "ovly"};
    for (size_t i = 0; i < COUNT_OF(profiles); i++)
        if (is_among(ftyp, fourcc(profiles[i])))
            buffer_u32(out, fourcc(profiles[i]));
}
