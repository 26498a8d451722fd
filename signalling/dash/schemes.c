#include "signalling/dash/schemes.h"

#include <string.h>

const struct dash_namespace dash_namespaces[SPACE_COUNT] = {
    [SPACE_IMS] = {"ims", "urn:avs:ims:2018"},
    [SPACE_PCCS] = {"pccs", "urn:avs:pccs:2022"},
    [SPACE_OMAF] = {"omaf", "urn:mpeg:mpegI:omaf:2017"},
    [SPACE_OMAF2] = {"omaf2", "urn:mpeg:mpegI:omaf:2020"},
};

#define SET_OR_BELOW (AT_SET | AT_REPRESENTATION)

/* clang-format off */
const struct dash_scheme dash_schemes[SCHEME_COUNT] = {
    [TAI_PROJECTION] = {"pf", "projection format, T/AI 109.1 9.2.2.1",
        SPACE_IMS, PROPERTY_ESSENTIAL, AT_MPD | SET_OR_BELOW, .attribute = "projection_type"},
    [TAI_COVERAGE] = {"cc", "content coverage, T/AI 109.1 9.2.2.2",
        SPACE_IMS, .levels = AT_SET},
    [TAI_VIEWPORT] = {"vp", "recommended viewport, T/AI 109.1 9.2.2.3",
        SPACE_IMS, .levels = SET_OR_BELOW},
    [TAI_VIEWPOINT] = {"vwpt", "viewpoint, T/AI 109.1 9.2.2.4",
        SPACE_IMS, .levels = AT_SET, .needs_value = true, .element = "vwpt"},
    [TAI_SPHERE_ZOOM] = {"srwz", "sphere region zoom, T/AI 109.1 9.2.2.5",
        SPACE_IMS, .levels = AT_REPRESENTATION, .may_have_value = true, .element = "sphRegionZoom"},
    [TAI_PICTURE_ZOOM] = {"2dwz", "2D region zoom, T/AI 109.1 9.2.2.6",
        SPACE_IMS, .levels = AT_REPRESENTATION, .may_have_value = true, .element = "twoDRegionZoom",
        .stem = "urn:mpeg:mpegI:omaf:2018"},
    [TAI_REGION_GROUP] = {"icrg", "independently coded regions, T/AI 109.1 9.2.2.7",
        SPACE_IMS, .levels = AT_SET, .repeats = true, .may_have_value = true},
    [V3C_COMPONENT] = {"component", "V3C component, T/AI 109.1 9.2.3.1",
        SPACE_IMS, PROPERTY_ESSENTIAL, AT_SET, .repeats = true},
    [V3C_CONTENT] = {"v3cd", "V3C content, T/AI 109.1 9.2.3.2",
        SPACE_IMS, .levels = AT_SET | AT_PRESELECTION, .may_have_value = true},
    [V3C_REGIONS] = {"vsr", "V3C spatial regions, T/AI 109.1 9.2.3.3",
        SPACE_IMS, .levels = SET_OR_BELOW, .repeats = true},
    [V3C_VIEWS] = {"vpvw", "V3C views, T/AI 109.1 9.2.3.5",
        SPACE_IMS, PROPERTY_EITHER, .levels = SET_OR_BELOW | AT_PRESELECTION},
    [V3C_SPACES] = {"vs", "viewing spaces, T/AI 109.1 9.2.3.6",
        SPACE_IMS, .levels = AT_SET, .may_have_value = true},
    [V3C_HANDLING] = {"vwph", "viewing space handling, T/AI 109.1 9.2.3.7",
        SPACE_IMS, .levels = AT_MPD | AT_PERIOD | SET_OR_BELOW, .may_have_value = true},
    [TAI_CAMERA] = {"av3l", "free-view cameras, T/AI 109.1 9.2.4.1",
        SPACE_IMS, .levels = SET_OR_BELOW, .repeats = true, .may_have_value = true},

    [AVS_COMPONENT] = {"component", "point cloud component, T/AI 128.1 9.5.2",
        SPACE_PCCS, PROPERTY_ESSENTIAL, AT_SET, .repeats = true, .may_have_value = true},
    [AVS_CONTENT] = {"avspcc", "point cloud, T/AI 128.1 9.5.3",
        SPACE_PCCS, .levels = AT_SET | AT_PRESELECTION, .may_have_value = true},
    [AVS_REGIONS] = {"apsr", "point cloud spatial regions, T/AI 128.1 9.5.4.1",
        SPACE_PCCS, .levels = SET_OR_BELOW | AT_PRESELECTION},
    [AVS_SLICES] = {"apsi", "point cloud slices, T/AI 128.1 9.5.5",
        SPACE_PCCS, .levels = AT_SET | AT_PRESELECTION, .repeats = true, .may_have_value = true},
    [AVS_OBJECTS] = {"apob", "point cloud objects, T/AI 128.1 9.5.6",
        SPACE_PCCS, .levels = SET_OR_BELOW | AT_PRESELECTION},

    [OMAF_PROJECTION] = {"pf", "projection format, OMAF 8.3.2",
        SPACE_OMAF, PROPERTY_ESSENTIAL, AT_MPD | SET_OR_BELOW, .attribute = "projection_type"},
    [OMAF_PACKING] = {"rwpk", "region-wise packing, OMAF 8.3.3",
        SPACE_OMAF, PROPERTY_ESSENTIAL, .levels = AT_MPD | SET_OR_BELOW},
    [OMAF_COVERAGE] = {"cc", "content coverage, OMAF 8.3.4",
        SPACE_OMAF, .levels = AT_SET},
    [OMAF_SPHERE_QUALITY] = {"srqr", "spherical quality ranking, OMAF 8.3.5",
        SPACE_OMAF, .levels = SET_OR_BELOW, .repeats = true, .element = "sphRegionQuality"},
    [OMAF_PICTURE_QUALITY] = {"2dqr", "2D quality ranking, OMAF 8.3.6",
        SPACE_OMAF, .levels = SET_OR_BELOW, .element = "twoDRegionQuality"},
    [OMAF_FISHEYE] = {"fomv", "fisheye video, OMAF 8.3.7",
        SPACE_OMAF, .levels = AT_SET, .attribute = "view_dimension_idc"},

    [OMAF_ASSOCIATION] = {"assoc", "association, OMAF 8.5.2",
        SPACE_OMAF2, .levels = SET_OR_BELOW | AT_PRESELECTION, .repeats = true,
        .element = "Association"},
    [OMAF_VIEWPOINT] = {"vwpt", "viewpoint, OMAF 8.5.3",
        SPACE_OMAF2, PROPERTY_VIEWPOINT, AT_SET, .repeats = true, .needs_value = true,
        .element = "ViewpointInfo"},
    [OMAF_OVERLAYS] = {"ovly", "overlays, OMAF 8.5.5",
        SPACE_OMAF2, PROPERTY_EITHER, AT_SET, .attribute = "overlayIds"},
    [OMAF_ENTITY_GROUPS] = {"etgb", "entity groups, OMAF 8.5.6",
        SPACE_OMAF2, PROPERTY_EITHER, AT_MPD | AT_PERIOD, .repeats = true, .element = "EntityGroup"},
};
/* clang-format on */

const char *dash_property_name(enum dash_property property)
{
    if (property == PROPERTY_VIEWPOINT)
        return "Viewpoint";
    return property == PROPERTY_ESSENTIAL ? "EssentialProperty" : "SupplementalProperty";
}

const struct dash_scheme *dash_scheme_of(const char *uri)
{
    for (const struct dash_scheme *scheme = dash_schemes; scheme < dash_schemes + SCHEME_COUNT;
         scheme++) {
        const char *stem = dash_scheme_stem(scheme);
        size_t length = strlen(stem);
        if (strncmp(uri, stem, length) == 0 && uri[length] == ':' &&
            strcmp(uri + length + 1, scheme->suffix) == 0)
            return scheme;
    }
    return NULL;
}
