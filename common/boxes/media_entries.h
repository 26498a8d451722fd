/* The sample entries of video, audio, text and MMT hints, and the schemes that wrap them. */
#ifndef COMMON_BOXES_MEDIA_ENTRIES_H
#define COMMON_BOXES_MEDIA_ENTRIES_H

#include "common/boxes/boxes.h"

struct visual_entry {
    struct sample_entry entry;
    struct bytes pre_defined;
    uint16_t width, height, frame_count, depth;
    uint32_t horizresolution, vertresolution;
    uint8_t compressorname_length;
    struct bytes compressorname;
    int16_t colour_table;
    uint32_t odd_bits;
};
extern const struct syntax entry_visual;

struct audio_entry {
    struct sample_entry entry;
    uint16_t entry_version, channelcount, samplesize;
    struct bytes unused, pre_defined;
    uint32_t samplerate;    /* 16.16 */
    struct bytes extension; /* QuickTime's versions 1 and 2 */
};
extern const struct syntax entry_audio, entry_quicktime_sound;
bool is_quicktime_sound(struct bytes body);

struct xml_subtitle_entry {
    struct sample_entry entry;
    struct bytes namespace, schema_location, auxiliary_mime_types;
};
extern const struct syntax entry_stpp, entry_wvtt;

struct mmt_hint_entry {
    struct sample_entry entry;
    uint16_t hinttrackversion, highestcompatibleversion, packet_id;
    bool has_mfus_flag, is_timed;
    uint8_t odd_bits;
};
extern const struct syntax entry_mmth;

/* Each is a struct box_list. */
extern const struct syntax box_rinf, box_sinf, box_schi;

/* `frma` has the format, and `schm` and `csch` the rest. */
struct scheme {
    uint32_t data_format, scheme_type, scheme_version;
    struct bytes scheme_uri;
};
extern const struct syntax box_frma, box_schm;

/* `vttC`, `vlab` and `mime`. */
struct box_text {
    bool unterminated;
    struct bytes text;
};
extern const struct syntax box_vttc, box_mime;

#endif
