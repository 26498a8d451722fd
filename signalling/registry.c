#include "signalling/registry.h"

#include "signalling/base/descriptors.h"
#include "signalling/base/messages.h"
#include "signalling/base/tables.h"
#include "signalling/families.h"
#include "signalling/omaf/application.h"
#include "signalling/omaf/descriptors.h"
#include "signalling/private/delivery.h"
#include "signalling/private/requests.h"
#include "signalling/private/session.h"
#include "signalling/private/viewpoint.h"
#include "signalling/smt/feedback.h"
#include "signalling/smt/panoramic.h"
#include "signalling/smt/volumetric.h"

/* clang-format off */

/* (family, structure, code point, bits of the length field, options...) */
#define ROW(kind, type, value, ...) \
    {.family = &kind##_family, .syntax = &type##_syntax, .id = (value), .length_bits = __VA_ARGS__}

static const struct syntax_row rows[] = {
    /* Values that MMT, ATSC and ARIB have assigned. ARIB numbers MPT messages from 0x0010. */
    ROW(message, pa_message, 0x0000, 32),
    ROW(message, mpt_message, 0x0020, 16, .first = 0x0010, .last = 0x0020, .takes_inner_id = true),
    ROW(message, hrbm_message, 0x0204, 16),
    ROW(message, mmt_atsc3_message, 0x8100, 32),
    ROW(table, mp_table, 0x20, 16, .first = 0x11, .last = 0x20),
    ROW(table, package_list_table, 0x80, 16),
    ROW(descriptor, mpu_timestamp_descriptor, 0x0001, 8),
    ROW(descriptor, dependency_descriptor, 0x0002, 16),
    ROW(descriptor, asset_group_descriptor, 0x8000, 8),
    ROW(descriptor, mpu_extended_timestamp_descriptor, 0x8026, 8),

    /* Standard structures whose official values we do not have: these are private ones. */
    ROW(message, asset_group_message, 0xEF01, 16),
    ROW(message, omaf_application_message, 0xEF02, 16),
    ROW(message, viewdependent_packet_message, 0xFF01, 32),
    ROW(message, interaction_feedback_message, 0xFF02, 32),
    ROW(table, roiguide_table, 0xF0, 16),
    ROW(table, interaction_feedback_table, 0xF1, 16),
    ROW(descriptor, stereo_video_descriptor, 0xEF01, 8),
    ROW(descriptor, vr_information_descriptor, 0xFF01, 16),
    ROW(descriptor, volumetric_media_descriptor, 0xFF02, 16),
    ROW(descriptor, asset_relationship_information_descriptor, 0xFF03, 16),
    ROW(descriptor, avs_freeview_camera_descriptor, 0xFF04, 16),
    ROW(descriptor, omaf_vr_information_descriptor, 0xFF05, 16),
    ROW(descriptor, vr_fisheye_information_descriptor, 0xFF06, 16),

    /* Our own: messages from 0xEF80, descriptors from 0xFF80. */
    ROW(message, end_of_stream, 0xEF80, 16),
    ROW(message, viewer_request, 0xEF81, 16),
    ROW(message, address_token, 0xEF82, 16),
    ROW(message, catch_up_notice, 0xEF83, 16),
    ROW(message, repair_request, 0xEF84, 16),
    ROW(message, reception_report, 0xEF85, 16),
    ROW(descriptor, feedback_address, 0xFF80, 16),
    ROW(descriptor, delivery_descriptor, 0xFF81, 16),
    ROW(descriptor, scene_mapping, 0xFF82, 16),
    ROW(descriptor, viewpoint_descriptor, 0xFF83, 16),
};

/* clang-format on */

_Static_assert(COUNT_OF(rows) <= SYNTAX_MAX_ROWS, "struct syntax_codes holds every row");

void signalling_default_codes(struct syntax_codes *codes)
{
    syntax_codes_init(codes, rows, COUNT_OF(rows));
}
