/* The application-specific message with OMAF's six types, 9.3.2.2 to 9.3.2.8. */
#ifndef SIGNALLING_OMAF_APPLICATION_H
#define SIGNALLING_OMAF_APPLICATION_H

#include "common/omaf/sphere.h"
#include "signalling/omaf/audio.h"

#define OMAF_APPLICATION_URN "urn:mpeg:mmt:app:vr:2017"

enum omaf_message_type {
    OMAF_SUPPORT_QUERY = 1,
    OMAF_SUPPORT_RESPONSE,
    OMAF_VIEWPORT_FEEDBACK,
    OMAF_ASSET_INFORMATION,
    OMAF_ROI_GUIDE,
    OMAF_AUDIO_INFORMATION,
};

struct omaf_support_query {
    uint16_t hmd_hor_resolution, hmd_ver_resolution;
    uint32_t hmd_hor_fov, hmd_ver_fov;
};

struct omaf_viewport_feedback {
    uint16_t dirx, diry, dirz;               /* 1 is -1, 32768 is 0 and 65535 is +1 */
    uint64_t last_processed_media_timestamp; /* NTP */
};

struct omaf_asset_information {
    uint16_t packet_id;
    struct content_coverage content_coverage;
    uint8_t odd_bits;
};

enum omaf_region_type {
    OMAF_CENTRE_ON_SPHERE = 1,
    OMAF_CENTRE_ON_FRAME,
    OMAF_VIEWPORT_ON_SPHERE,
    OMAF_VIEWPORT_ON_FRAME,
};

struct omaf_roi_guide {
    bool guide_type; /* set if nothing else should be shown */
    uint8_t region_type;
    uint8_t guide_shape_type;
    struct sphere_region region;
    uint16_t centre_x, centre_y, width, height;
    uint32_t guide_start;    /* NTP short format */
    uint32_t guide_duration; /* milliseconds */
    uint8_t odd_bits;
};

struct omaf_application_message {
    struct bytes application_identifier;
    uint8_t app_message_type; /* selects one of the next six; 0 in another application's message */
    struct omaf_support_query query;
    bool view_dependent_support;
    struct omaf_viewport_feedback viewport;
    struct omaf_asset_information asset;
    struct omaf_roi_guide guide;
    struct audio_asset_information audio;
    struct bytes payload; /* of another application, or of a type that OMAF reserves */
    uint8_t odd_bits;
};
extern const struct syntax omaf_application_message_syntax;

#endif
