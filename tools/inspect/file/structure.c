/* Where a box may stand, what it must hold, and what its fields may be. */
#include "common/boxes/media_entries.h"
#include "common/boxes/movie.h"
#include "common/boxes/panoramic.h"
#include "common/boxes/sphere_tracks.h"
#include "common/syntax/check.h"
#include "tools/inspect/file/checks.h"

/* In these tables `file` stands for the top of the file, and `entr` for any sample entry. */
static const struct {
    const char *types, *containers;
} places[] = {
    {"ftyp styp moov moof mfra sidx mmpu meof mdat", "file"},
    {"mvhd trak mvex", "moov"},
    {"tkhd tref trgr edts mdia", "trak"},
    {"elst", "edts"},
    {"mdhd minf", "mdia"},
    {"hdlr", "mdia meta minf"},
    {"vmhd smhd hmhd nmhd sthd vvhd stbl", "minf"},
    {"dinf", "minf meta"},
    {"dref", "dinf"},
    {"stsd stts ctts stsc stsz stco co64 stss atts", "stbl"},
    {"sbgp sgpd saiz saio sdtp", "stbl traf"},
    {"subs", "stbl traf ipco"},
    {"mehd trex trep", "mvex"},
    {"mfhd traf", "moof"},
    {"tfhd tfdt trun", "traf"},
    {"tfra mfro", "mfra"},
    {"pitm iloc iinf iref idat iprp grpl", "meta"},
    {"infe", "iinf"},
    {"ipco ipma", "iprp"},
    {"ispe pixi iivo ivop vpip v3cp vutp v3tp v3sp apsi apap", "ipco"},
    {"frma schm csch schi", "rinf sinf"},
    {"povd fovd movd rcti", "schi"},
    {"stvi", "schi ipco"},
    {"prfr rwpk", "povd ipco"},
    {"rotn", "povd movd ipco"},
    {"covi", "povd 2dsr ipco"},
    {"fovi fvsi", "fovd ipco"},
    {"mesh", "movd"},
    {"2dss sprg coif", "2dsr"},
    {"cifo icrg", "icrr"},
    {"ovly", "povd entr ipco"},
    {"srwz 2dwz", "povd entr"},
    {"roid vunt afvi", "entr schi"},
    {"vwsp", "entr trak"},
    {"vssn pccC acif apsr objt srqr 2dqr", "entr ipco"},
    {"rinf rosc rvif avpo otcf ttcf v3cc vpbb vpsr vpvw vwvg vshd plin 6vpc avpC apai", "entr"},
};

#define AT_MOST_ONE                                                                                \
    "mvhd mvex tkhd tref trgr edts mdia elst mdhd minf hdlr vmhd smhd hmhd nmhd sthd vvhd stbl "   \
    "dinf dref stsd stts ctts stsc stsz stco co64 stss atts mehd mfhd tfhd tfdt mfro pitm iloc "   \
    "iinf iref idat iprp grpl ipco frma schm schi povd fovd movd rcti stvi prfr rwpk rotn covi "   \
    "fovi fvsi mesh 2dss sprg coif cifo icrg ovly srwz 2dwz roid vunt afvi vwsp vssn pccC acif "   \
    "apsr objt 2dqr rosc rvif avpo otcf ttcf v3cc vpbb vpsr vpvw vwvg vshd plin 6vpc avpC apai"

/* A box of one of the types holds one of the children. */
/* clang-format off */
static const struct {
    const char *types, *children;
} needs[] = {
    {"moov", "mvhd"}, {"moov", "trak"}, {"trak", "tkhd"}, {"trak", "mdia"}, {"mdia", "mdhd"},
    {"mdia meta", "hdlr"}, {"mdia", "minf"}, {"minf", "dinf"}, {"minf", "stbl"}, {"dinf", "dref"},
    {"stbl", "stsd"}, {"stbl", "stts"}, {"stbl", "stsc"}, {"stbl", "stsz stz2"},
    {"stbl", "stco co64"}, {"moof", "mfhd"}, {"traf", "tfhd"}, {"mfra", "mfro"}, {"iprp", "ipco"},
    {"rinf sinf", "frma"}, {"rinf", "schm"}, {"povd", "prfr"}, {"fovd", "fovi"}, {"movd", "mesh"},
    {"2dsr", "2dss"}, {"icrr", "cifo"}, {"resv", "rinf"}, {"encv enca", "sinf"},
    {"avc1 avc3", "avcC"}, {"hvc1 hev1", "hvcC"}, {"invo rcvp rvp2 ttsl srzm ocpc", "rosc"},
    {"rcvp rvp2", "rvif"}, {"dyol dyo1", "ovly"}, {"v3e1 v3eg v3c1 v3cg v3cb v3a1 v3ag", "v3cc"},
    {"v3c1 v3cg v3cb v3a1 v3ag", "vunt"}, {"6vpt", "6vpc"}, {"dyvw", "vpvw"}, {"dyvg", "vwvg"},
    {"dyvm", "vpsr"}, {"apce apeb apcb", "pccC"}, {"apcc", "acif"}, {"apdy", "apsr"},
    {"avpt", "avpC"}, {"obdi", "objt"},
};
/* clang-format on */

static const struct {
    const char *scheme, *path;
} schemes[] = {
    {"podv", "schi/povd"}, {"fodv", "schi/fovd"}, {"modv", "schi/movd"}, {"vvvc", "schi/vunt"}};

static bool is_type(const struct box_place *place, const char *types)
{
    return fourcc_is_one_of(place->box->id, types);
}

struct wording {
    char text[80];
};

static struct wording wording_of(const char *containers)
{
    struct wording wording = {""};
    for (const char *at = containers; *at; at += at[4] ? 5 : 4) {
        char type[8];
        snprintf(type, sizeof type, "`%.4s`", at);
        size_t used = strlen(wording.text);
        snprintf(wording.text + used, sizeof wording.text - used, "%s%s", used ? " or " : "",
                 fourcc(at) == fourcc("file")   ? "the top level"
                 : fourcc(at) == fourcc("entr") ? "a sample entry"
                                                : type);
    }
    return wording;
}

static void check_container(struct file_check *check, const struct box_place *place)
{
    const struct box_place *parent = place->parent;
    if (place->family != &box_family || (parent && is_type(parent, "udta")))
        return;
    uint32_t container = !parent                                  ? fourcc("file")
                         : parent->family == &sample_entry_family ? fourcc("entr")
                                                                  : parent->box->id;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const char *allowed = places[i].containers;
        if (!is_type(place, places[i].types) || fourcc_is_one_of(container, allowed))
            continue;
        findings_add(&check->findings, FINDING_CONTAINER, place, "belongs in %s",
                     wording_of(allowed).text);
    }
}

struct children {
    struct file_check *check;
    bool seen[sizeof AT_MOST_ONE / 5];
};

static void check_child(void *context, const struct box_place *place)
{
    struct children *children = context;
    bool is_counted = place->family == &box_family && !is_type(place->parent, "ipco udta");
    for (size_t i = 0; is_counted && i < COUNT_OF(children->seen); i++) {
        if (fourcc(&AT_MOST_ONE[5 * i]) != place->box->id)
            continue;
        if (children->seen[i])
            findings_add(&children->check->findings, FINDING_REPEATED, place,
                         "its container may hold only one");
        children->seen[i] = true;
    }
    check_structure(children->check, place);
}

static bool holds_one_of(const struct syntax_item *box, const char *types)
{
    for (; *types; types += types[4] ? 5 : 4) {
        char type[5] = "";
        if (box_descendant(box, memcpy(type, types, 4)))
            return true;
    }
    return false;
}

static void check_needs(struct file_check *check, const struct box_place *place)
{
    const struct syntax_item *box = place->box;
    for (size_t i = 0; i < COUNT_OF(needs); i++)
        if (is_type(place, needs[i].types) && !holds_one_of(box, needs[i].children))
            findings_add(&check->findings, FINDING_MISSING, place, "has no `%.4s`",
                         needs[i].children);

    const struct scheme *scheme =
        box->syntax == &box_rinf ? box_body_at(box, "schm", &box_schm) : NULL;
    for (size_t i = 0; scheme && i < COUNT_OF(schemes); i++)
        if (scheme->scheme_type == fourcc(schemes[i].scheme) &&
            !box_descendant(box, schemes[i].path))
            findings_add(&check->findings, FINDING_MISSING, place, "scheme `%s` needs `%s`",
                         schemes[i].scheme, schemes[i].path);

    const struct handler *handler =
        box->syntax == &box_mdia ? box_body_at(box, "hdlr", &box_hdlr) : NULL;
    if (handler && handler->handler_type == fourcc("volv") && !box_descendant(box, "minf/vvhd"))
        findings_add(&check->findings, FINDING_MISSING, place,
                     "a volumetric track needs `minf/vvhd`");
}

static bool lies_within(uint64_t start, uint64_t size, uint64_t whole)
{
    return size && start + size <= whole;
}

/* A projected region may wrap past the right edge. */
static void check_packing(struct file_check *check, const struct box_place *place)
{
    const struct region_wise_packing *packing = syntax_body(place->box, &box_rwpk);
    for (size_t i = 0; packing && i < packing->num_regions; i++) {
        const struct packed_region *region = &packing->regions[i];
        if (!region->packing_type &&
            !(lies_within(region->packed_reg_left, region->packed_reg_width,
                          packing->packed_picture_width) &&
              lies_within(region->packed_reg_top, region->packed_reg_height,
                          packing->packed_picture_height) &&
              lies_within(region->proj_reg_top, region->proj_reg_height,
                          packing->proj_picture_height) &&
              lies_within(region->proj_reg_left, 1, packing->proj_picture_width) &&
              lies_within(0, region->proj_reg_width, packing->proj_picture_width)))
            findings_add(&check->findings, FINDING_FIELD, place,
                         "regions[%zu] is empty, or does not lie within its pictures", i);
    }
}

static void check_sphere_config(struct file_check *check, const struct box_place *place)
{
    const struct sphere_region_config *config = syntax_body(place->box, &box_rosc);
    if (!config || !place->parent)
        return;
    if (is_type(place->parent, "invo ttsl") &&
        (config->shape_type || config->dynamic_range_flag || config->static_azimuth_range ||
         config->static_elevation_range))
        findings_add(&check->findings, FINDING_FIELD, place,
                     "this track's regions are points: its shape type and ranges must be 0");
    if (is_type(place->parent, "invo") && config->num_regions != 1)
        findings_add(&check->findings, FINDING_FIELD, place, "num_regions is %u; expected 1",
                     config->num_regions);
}

struct field_faults {
    struct file_check *check;
    const struct box_place *place;
};

static void note_field(void *context, const char *path, const char *problem)
{
    const struct field_faults *faults = context;
    const char *field = strchr(path, '.');
    findings_add(&faults->check->findings, FINDING_FIELD, faults->place, "%s%s%s",
                 field ? field + 1 : "", field ? " " : "", problem);
}

static void check_fields(struct file_check *check, const struct box_place *place)
{
    struct syntax_item box = *place->box;
    if (box.syntax && box.rest.size == 4 && !load32(box.rest.data)) /* QuickTime's terminator */
        box.rest.size = 0;
    syntax_check_item(&box_codes, place->family, &box, note_field,
                      &(struct field_faults){check, place});
    check_packing(check, place);
    check_sphere_config(check, place);
}

void check_structure(struct file_check *check, const struct box_place *place)
{
    note_content(check, place);
    check_container(check, place);
    check_fields(check, place);
    if (place->box->syntax)
        check_needs(check, place);
    place_visit_children(place, check_child, &(struct children){.check = check});
}
