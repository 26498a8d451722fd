/* Whether a file holds what its brands promise. Bitstreams and levels are not looked at. */
#include "common/boxes/items.h"
#include "common/boxes/media_entries.h"
#include "common/boxes/movie.h"
#include "tools/inspect/file/checks.h"

enum content {
    CONTENT_BOX,        /* at the top of the file */
    CONTENT_ENTRY,      /* a sample entry, or the format inside a protected one */
    CONTENT_RESTRICTED, /* the format inside a restricted one */
    CONTENT_ITEM,
    CONTENT_GROUP,
};

static const struct {
    const char *brands;
    enum content content;
    unsigned least;
    const char *types;
} promises[] = {
    {"mpuf", CONTENT_BOX, 1, "mmpu"},
    {"mif1", CONTENT_BOX, 1, "meta"},
    {"hevi uhvi ompp", CONTENT_RESTRICTED, 1, "hvc1"},
    {"hevd ovdp", CONTENT_RESTRICTED, 1, "hvc1 hvc2"},
    {"avde", CONTENT_RESTRICTED, 1, "avc1 avc2 avc3 avc4"},
    {"vvci", CONTENT_RESTRICTED, 1, "vvc1 vvi1"},
    {"oabl", CONTENT_ENTRY, 1, "mhm1 mhm2"},
    {"oa2d", CONTENT_ENTRY, 1, "mp4a"},
    {"ttml", CONTENT_ENTRY, 1, "stpp"},
    {"ttwv", CONTENT_ENTRY, 1, "wvtt"},
    {"heoi", CONTENT_ITEM, 1, "hvc1"},
    {"jpoi", CONTENT_ITEM, 1, "jpeg"},
    {"vvoi", CONTENT_ITEM, 1, "vvc1"},
    {"ovly", CONTENT_GROUP, 1, "ovbg"},
    {"vwpt nls1", CONTENT_GROUP, 2, "vipo"},
    {"apcf", CONTENT_ENTRY, 1, "apce apcc"},
    {"apsf", CONTENT_ENTRY, 1, "apeb apcb apsl"},
    {"apim", CONTENT_ITEM, 1, "apce apcc apec"},
};

static const char *const content_names[] = {"top-level box", "track", "restricted track", "item",
                                            "entity group"};

static void note(struct file_check *check, enum content content, uint32_t type)
{
    for (size_t i = 0; i < COUNT_OF(promises); i++)
        if (promises[i].content == content && fourcc_is_one_of(type, promises[i].types))
            check->kept_promises[i]++;
}

_Static_assert(COUNT_OF(promises) <= COUNT_OF(((struct file_check *)0)->kept_promises),
               "each promise has a counter");

void note_content(struct file_check *check, const struct box_place *place)
{
    const struct scheme *format = syntax_body(place->box, &box_frma);
    const struct item_info *item = syntax_body(place->box, &box_infe);
    if (!place->parent)
        note(check, CONTENT_BOX, place->box->id);
    else if (place->family == &sample_entry_family)
        note(check, CONTENT_ENTRY, place->box->id);
    else if (place->family == &entity_group_family)
        note(check, CONTENT_GROUP, place->box->id);
    else if (item)
        note(check, CONTENT_ITEM, item->item_type);
    else if (format)
        note(check, place->parent->box->syntax == &box_rinf ? CONTENT_RESTRICTED : CONTENT_ENTRY,
             format->data_format);
}

static void check_brand(struct file_check *check, uint32_t brand)
{
    for (size_t i = 0; i < COUNT_OF(promises); i++)
        if (fourcc_is_one_of(brand, promises[i].brands) &&
            check->kept_promises[i] < promises[i].least)
            findings_add(&check->findings, FINDING_BRAND, &check->ftyp,
                         "brand `%s` needs at least %u %s%s of type: %s", fourcc_text(brand).text,
                         promises[i].least, content_names[promises[i].content],
                         promises[i].least > 1 ? "s" : "", promises[i].types);
}

void check_brands(struct file_check *check)
{
    const struct file_type *ftyp = check->ftyp.box ? syntax_body(check->ftyp.box, &box_ftyp) : NULL;
    if (!ftyp)
        return;
    check_brand(check, ftyp->major_brand);
    for (size_t i = 0; i < ftyp->brand_count; i++)
        if (ftyp->compatible_brands[i].brand != ftyp->major_brand)
            check_brand(check, ftyp->compatible_brands[i].brand);
    if (!check->moov.box && !check->meta.box)
        findings_add(&check->findings, FINDING_MISSING, NULL, "has neither `moov` nor `meta`");
}
