/* The body of VR3DAudioAssetInformation, OMAF 9.3.2.8. */
#ifndef SIGNALLING_OMAF_AUDIO_H
#define SIGNALLING_OMAF_AUDIO_H

#include "common/syntax/syntax.h"

struct audio_language {
    struct bytes language; /* a BCP 47 tag */
};

struct audio_preselection {
    uint8_t preselection_id;
    bool interactivity_enabled, language_present, accessibility_role_present, label_present;
    const struct audio_language *languages;
    size_t num_languages;
    const uint8_t *accessibility;
    size_t accessibility_count; /* one for each language, or one if there are none */
    uint8_t role;
    struct bytes label;
    const uint8_t *aux_stream_id;
    size_t num_preselection_aux_streams;
    uint8_t odd_bits;
};

struct auxiliary_stream {
    uint8_t auxiliary_stream_id;
    uint8_t odd_bits;
};

struct audio_asset {
    struct bytes asset_id;
    uint32_t codec_code;
    uint8_t profile_level_indication;
    uint8_t channel_configuration;
    const struct audio_preselection *preselections;
    size_t num_preselections;

    bool multi_stream_info_present;
    bool this_is_main_stream;
    uint8_t this_stream_id, bundle_id;
    const struct auxiliary_stream *auxiliary_streams;
    size_t num_auxiliary_streams;

    uint8_t odd_bits;
};

struct audio_asset_information {
    const struct audio_asset *assets;
    size_t number_of_assets;
};
extern const struct syntax audio_asset_information_syntax;

#endif
