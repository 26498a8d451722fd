/* Which description each four-character code has. */
#include "common/boxes/codecs.h"
#include "common/boxes/fragments.h"
#include "common/boxes/items.h"
#include "common/boxes/media_entries.h"
#include "common/boxes/movie.h"
#include "common/boxes/overlays.h"
#include "common/boxes/point_cloud.h"
#include "common/boxes/sample_groups.h"
#include "common/boxes/sample_tables.h"
#include "common/boxes/sphere_tracks.h"
#include "common/boxes/viewing_spaces.h"
#include "common/boxes/viewpoints.h"
#include "common/boxes/viewports.h"

/* clang-format off */

#define VISUAL_TYPES \
    "resv encv avc1 avc2 avc3 avc4 hvc1 hvc2 hvc3 hev1 hev2 hvt1 hvt2 hvt3 lhv1 lhe1 vvc1 vvi1 " \
    "vvs1 dvh1 dvhe av01 vp08 vp09 avs2 avs3 mp4v jpeg mjp2 s263"
#define AUDIO_TYPES "mp4a enca ac-3 ec-3 ac-4 mha1 mha2 mhm1 mhm2 av3a Opus fLaC alac ipcm fpcm " \
    "lpcm sowt twos"
#define VOLUMETRIC_TYPES "v3e1 v3eg v3c1 v3cg v3cb v3a1 v3ag apce apcc apeb apcb"

#define MEMBER(of, description, ...) \
    {.family = &(of), .syntax = &(description), .types = __VA_ARGS__}
#define BOX(...)          MEMBER(box_family, __VA_ARGS__)
#define ENTRY(...)        MEMBER(sample_entry_family, __VA_ARGS__)
#define TRACK_GROUP(...)  MEMBER(track_group_family, __VA_ARGS__)
#define ENTITY_GROUP(...) MEMBER(entity_group_family, __VA_ARGS__)

static const struct syntax_row rows[] = {
    /* ISO/IEC 14496-12, 14496-15, 23008-1 and 23008-12 */
    BOX(box_ftyp, "ftyp styp"), BOX(box_mdat, "mdat"), BOX(box_free, "free skip wide"),
    BOX(box_uuid, "uuid"), BOX(box_mmpu, "mmpu"), BOX(box_moov, "moov"), BOX(box_mvhd, "mvhd"),
    BOX(box_trak, "trak"), BOX(box_tkhd, "tkhd"), BOX(box_tref, "tref"), BOX(box_trgr, "trgr"),
    BOX(box_edts, "edts"), BOX(box_elst, "elst"), BOX(box_mdia, "mdia"), BOX(box_mdhd, "mdhd"),
    BOX(box_hdlr, "hdlr"), BOX(box_minf, "minf"), BOX(box_vmhd, "vmhd"), BOX(box_smhd, "smhd"),
    BOX(box_hmhd, "hmhd"), BOX(box_nmhd, "nmhd sthd"), BOX(box_dinf, "dinf"), BOX(box_dref, "dref"),
    BOX(box_url, "url  urn  alis"), BOX(box_udta, "udta"), BOX(box_stbl, "stbl"),
    BOX(box_stsd, "stsd"), BOX(box_stts, "stts"), BOX(box_ctts, "ctts"), BOX(box_cslg, "cslg"),
    BOX(box_stsc, "stsc"), BOX(box_stsz, "stsz"), BOX(box_stco, "stco"), BOX(box_co64, "co64"),
    BOX(box_stss, "stss"), BOX(box_sdtp, "sdtp"), BOX(box_saiz, "saiz"), BOX(box_saio, "saio"),
    BOX(box_subs, "subs"), BOX(box_sbgp, "sbgp"), BOX(box_sgpd, "sgpd"), BOX(box_mvex, "mvex"),
    BOX(box_mehd, "mehd"), BOX(box_trex, "trex"), BOX(box_trep, "trep"), BOX(box_moof, "moof"),
    BOX(box_mfhd, "mfhd"), BOX(box_traf, "traf"), BOX(box_tfhd, "tfhd"), BOX(box_tfdt, "tfdt"),
    BOX(box_trun, "trun"), BOX(box_sidx, "sidx"), BOX(box_mfra, "mfra"), BOX(box_tfra, "tfra"),
    BOX(box_mfro, "mfro"), BOX(box_rinf, "rinf"), BOX(box_sinf, "sinf"), BOX(box_frma, "frma"),
    BOX(box_schm, "schm csch"), BOX(box_schi, "schi"), BOX(box_stvi, "stvi"), BOX(box_hvcc, "hvcC"),
    BOX(box_avcc, "avcC"), BOX(box_pasp, "pasp"), BOX(box_btrt, "btrt"), BOX(box_colr, "colr"),
    BOX(box_vttc, "vttC vlab"), BOX(box_mime, "mime"),
    BOX(box_quicktime_meta, "meta", .recognises = is_quicktime_meta), BOX(box_meta, "meta"),
    BOX(box_pitm, "pitm"), BOX(box_iloc, "iloc"), BOX(box_iinf, "iinf"), BOX(box_infe, "infe"),
    BOX(box_iref, "iref"), BOX(box_idat, "idat"), BOX(box_iprp, "iprp"), BOX(box_ipco, "ipco"),
    BOX(box_ipma, "ipma"), BOX(box_ispe, "ispe"), BOX(box_pixi, "pixi"), BOX(box_grpl, "grpl"),
    ENTRY(entry_visual, VISUAL_TYPES),
    ENTRY(entry_quicktime_sound, AUDIO_TYPES, .recognises = is_quicktime_sound),
    ENTRY(entry_audio, AUDIO_TYPES), ENTRY(entry_stpp, "stpp"), ENTRY(entry_wvtt, "wvtt"),
    ENTRY(entry_mmth, "mmth"),
    TRACK_GROUP(group_plain_tracks, "msrc ster alte vwtg"),
    ENTITY_GROUP(group_plain_entities, "altr ster eqiv"),

    /* Codes that have several layouts. The one without a test comes last. */
    BOX(box_tai_prfr, "prfr", .recognises = is_tai_prfr), BOX(box_prfr, "prfr"),
    BOX(box_tai_rotn, "rotn", .recognises = is_tai_rotn), BOX(box_rotn, "rotn"),
    BOX(box_draft_covi, "covi", .recognises = is_draft_covi), BOX(box_covi, "covi"),
    BOX(box_empty_rwpk, "rwpk", .recognises = is_empty_rwpk),
    BOX(box_draft_rwpk, "rwpk", .recognises = is_draft_rwpk), BOX(box_rwpk, "rwpk"),
    ENTRY(entry_tai_dyvp, "dyvp", .recognises = is_tai_dyvp), ENTRY(entry_dyvp, "dyvp"),
    ENTRY(entry_tai_invp, "invp", .recognises = is_tai_invp), ENTRY(entry_invp, "invp"),

    /* OMAF and T/AI 109.1 alike */
    BOX(box_povd, "povd"), BOX(box_rosc, "rosc"), BOX(box_rvif, "rvif"),
    ENTRY(entry_invo, "invo"), ENTRY(entry_rcvp, "rcvp rvp2"), ENTRY(entry_ttsl, "ttsl"),

    /* OMAF */
    BOX(box_2dss, "2dss"), BOX(box_sprg, "sprg"), BOX(box_meof, "meof"), BOX(box_fovd, "fovd"),
    BOX(box_fovi, "fovi"), BOX(box_fvsi, "fvsi"), BOX(box_movd, "movd"), BOX(box_mesh, "mesh"),
    BOX(box_srqr, "srqr"), BOX(box_2dqr, "2dqr"), BOX(box_iivo, "iivo"), BOX(box_otcf, "otcf"),
    BOX(box_mibx, "mibx"), BOX(box_coif, "coif"), BOX(box_ovly, "ovly"), BOX(box_vssn, "vssn"),
    BOX(box_draft_core, "core"),
    ENTRY(entry_stmd, "stmd"), ENTRY(entry_ocpc, "ocpc"), ENTRY(entry_dyol, "dyol dyo1"),
    ENTRY(entry_vrsp, "vrsp"),
    TRACK_GROUP(group_2dsr, "2dsr"),
    ENTITY_GROUP(group_vipo, "vipo"), ENTITY_GROUP(group_oval, "oval"),
    ENTITY_GROUP(group_ovbg, "ovbg"),

    /* T/AI 109.1 */
    BOX(box_ttcf, "ttcf"), BOX(box_roid, "roid"), BOX(box_srwz, "srwz"), BOX(box_2dwz, "2dwz"),
    BOX(box_cifo, "cifo"), BOX(box_icrg, "icrg"), BOX(box_avpo, "avpo"), BOX(box_vvhd, "vvhd"),
    BOX(box_v3cc, "v3cc"), BOX(box_vunt, "vunt"), BOX(box_rcti, "rcti"), BOX(box_vpbb, "vpbb"),
    BOX(box_vpsr, "vpsr"), BOX(box_vpvw, "vpvw"), BOX(box_vwvg, "vwvg"), BOX(box_vwsp, "vwsp"),
    BOX(box_vshd, "vshd"), BOX(box_afvi, "afvi"), BOX(box_plin, "plin"), BOX(box_6vpc, "6vpc"),
    BOX(box_vpip, "vpip"), BOX(box_ivop, "ivop"), BOX(box_v3cp, "v3cp"), BOX(box_vutp, "vutp"),
    BOX(box_v3tp, "v3tp"), BOX(box_v3sp, "v3sp"),
    ENTRY(entry_srzm, "srzm"), ENTRY(entry_volumetric, VOLUMETRIC_TYPES), ENTRY(entry_v3t1, "v3t1"),
    ENTRY(entry_6vpt, "6vpt"), ENTRY(entry_dyvw, "dyvw"), ENTRY(entry_dyvg, "dyvg"),
    ENTRY(entry_dyvm, "dyvm"), ENTRY(entry_vshd, "vshd"),
    TRACK_GROUP(group_vwpt, "vwpt"), TRACK_GROUP(group_icrr, "icrr"),
    TRACK_GROUP(group_valg, "valg"), TRACK_GROUP(group_potg, "potg"),
    TRACK_GROUP(group_vtcg, "vtcg"), TRACK_GROUP(group_afvg, "afvg"),
    ENTITY_GROUP(group_vpia, "vpia"), ENTITY_GROUP(group_valy, "valy"),
    ENTITY_GROUP(group_eply, "eply"),

    /* T/AI 128.1 */
    BOX(box_pccc, "pccC"), BOX(box_acif, "acif"), BOX(box_apsi, "apsi"), BOX(box_apsr, "apsr"),
    BOX(box_avpc, "avpC"), BOX(box_apai, "apai"), BOX(box_apap, "apap"), BOX(box_objt, "objt"),
    BOX(box_atts, "atts"),
    ENTRY(entry_apsl, "apsl"), ENTRY(entry_apdy, "apdy"), ENTRY(entry_avpt, "avpt"),
    ENTRY(entry_avsp, "avsp"), ENTRY(entry_obdi, "obdi"),
    TRACK_GROUP(group_apag, "apag"),
    ENTITY_GROUP(group_apae, "apae"),
};

/* clang-format on */

const struct syntax_codes box_codes = {.rows = rows, .count = COUNT_OF(rows)};
