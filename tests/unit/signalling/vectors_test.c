/* Bytes from a separate encoder, against the values that it was given. */
#include "common/syntax/check.h"
#include "common/text/file.h"
#include "signalling/message.h"
#include "tests/unit/support/syntax.h"

#define BASE_ASSET "table_type='0' timestamp='0x12340000' version='1' asset_id='base'"
#define REGION                                                                                     \
    "<region _3d_region_id='2' x='10' y='20' z='30' cuboid_dx='100' cuboid_dy='200' "              \
    "cuboid_dz='300'/>"

/* Each entry's description in the file, in its order, as a person would write it in XML. */
static const char *const stated[] = {
    "<vr_information_descriptor projection_type_name='cubemap' _3dof_plus_flag='1' hxmax='100'"
    " hxmin='200' hymax='300' hymin_metres='0.4' hzmax_metres='0.5' hzmin_metres='0.6'>"
    "<initial_orientation centre_azimuth_degrees='30' centre_elevation_degrees='-10'/>"
    "<coverage centre_azimuth_degrees='-45' centre_elevation_degrees='22.5'"
    " azimuth_range_degrees='90' elevation_range_degrees='45'/></vr_information_descriptor>",

    "<volumetric_media_descriptor data_type_name='geometry' tile_slice_id='1 258'/>",

    "<asset_relationship_information_descriptor dependency_flag='1' composition_flag='1'"
    " asset_group_id_flag='1' asset_group_id='7' combine_quality_flag='1'"
    " combine_quality_ranking='2'><dependency asset_id='atlas'/><composition asset_id='geo'/>"
    "<combine_asset asset_id='geo'/></asset_relationship_information_descriptor>",

    "<avs_freeview_camera_descriptor camera_id='9' virtual_flag='1' camera_pos_x='1.5'"
    " camera_pos_y='-2' camera_pos_z='0.25' related_camera_id='3 4'/>",

    "<pa_message version='1'><roiguide_table version='1' region_type='1' description='goal'"
    " guide_shape_type='0' centre_azimuth_degrees='120' centre_elevation_degrees='5'"
    " azimuth_range_degrees='60' elevation_range_degrees='40' guide_start='0x12348000'/>"
    "</pa_message>",

    "<viewdependent_packet_message version='1' packet_id='0x0101'>" REGION
    "</viewdependent_packet_message>",

    "<asset_group_message version='1' start_time='0x1234'><asset_group asset_group_id='7'"
    " pending_flag='1' _3d_spatial_region_info_flag='1'>" REGION "</asset_group>"
    "<asset_group asset_group_id='8'/></asset_group_message>",

    "<interaction_feedback_message version='1'>"
    "<interaction_feedback_table " BASE_ASSET " interaction_target='1'>"
    "<client_region region_width_angle_degrees='100' region_height_angle_degrees='90'"
    " region_width_resolution='1920' region_height_resolution='1080'/></interaction_feedback_table>"
    "<interaction_feedback_table " BASE_ASSET " interaction_target='2'>"
    "<client_rotation rotation_yaw_degrees='-170' rotation_pitch_degrees='15'/>"
    "</interaction_feedback_table></interaction_feedback_message>",

    "<interaction_feedback_message version='1'><interaction_feedback_table version='1'"
    " table_type='1' timestamp='0x12340000' asset_group_flag='1' asset_group_id='7'"
    " last_processed_media_timestamp='0xE000000180000000'>"
    "<client_position position_x='-1500' position_y='250' position_z='1700'/>"
    "<client_orientation dir_x='0' dir_y='0x40000000' dir_z='0'/>"
    "</interaction_feedback_table></interaction_feedback_message>",

    /* The time is from `date -u -d @$((0xE0000001 - 2208988800))`. */
    "<omaf_application_message version='1' app_message_type_name='vrviewportchangefeedback'"
    " dirx_unit='1' diry_unit='0' dirz_unit='0'"
    " last_processed_media_timestamp_utc='2019-02-02T11:39:45.5Z'/>",

    "<mpt_message version='1'><mp_table version='1' package_id='demo'>"
    "<asset asset_id='base' asset_type='hvc1' default_asset_flag='1'><location packet_id='0x0100'/>"
    "<vr_information_descriptor projection_type_name='equirectangular'>"
    "<coverage azimuth_range_degrees='360' elevation_range_degrees='180'/>"
    "</vr_information_descriptor></asset></mp_table></mpt_message>",
};

static void check_vector(struct syntax_fixture *fixture, const struct syntax *family,
                         struct bytes bytes, const char *xml)
{
    struct syntax_item read, expected;
    assert_ok(fixture, fixture_read(fixture, family, bytes, &read));
    assert_ok(fixture, fixture_from_xml(fixture, family, xml, &expected));
    assert_string_equal(fixture_json(fixture, family, &read),
                        fixture_json(fixture, family, &expected));
    assert_written_as(fixture, family, &read, bytes);
    assert_written_as(fixture, family, &expected, bytes);
    assert_int_equal(syntax_check(&fixture->codes, family, &read, NULL, NULL), 0);
}

static void every_vector_has_its_stated_values(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct buffer text = {0};
    assert_ok(fixture,
              text_read_file(shared_file("spec/vectors.txt"), 1 << 20, &text, &fixture->error));
    buffer_u8(&text, 0);
    size_t count = 0;
    for (char *rest = (char *)text.data; rest;) {
        const char *line = strsep(&rest, "\n");
        if (!*line || *line == '#')
            continue;
        assert_true(count < COUNT_OF(stated));
        check_vector(fixture, count < 4 ? &descriptor_family : &message_family,
                     fixture_hex(fixture, line), stated[count]);
        count++;
    }
    assert_int_equal(count, COUNT_OF(stated));
    buffer_free(&text);
}

#define URN "18 75726e3a6d7065673a6d6d743a6170703a76723a32303137"

/* The structures that no outside encoder gave us, laid out by hand from the standards' tables. */
static const struct {
    const struct syntax *family;
    const char *hex;
    const char *xml;
} by_hand[] = {
    {&descriptor_family, "ff80 0007 04 c0000201 1389",
     "<feedback_address ip_version='4' address='192.0.2.1' port='5001'/>"},
    {&descriptor_family, "ff80 0013 06 20010db8000000000000000000000001 1389",
     "<feedback_address ip_version='6' address='2001:db8::1' port='5001'/>"},
    {&message_family, "ef80 00 0008 01 01 0100 fffffffe",
     "<end_of_stream reason_name='stopped'>"
     "<asset packet_id='256' next_packet_sequence_number='4294967294'/></end_of_stream>"},
    {&message_family, "0204 00 000c 00010000 000001f4 00000064",
     "<hrbm_message max_buffer_size='65536' fixed_end_to_end_delay_seconds='0.5'"
     " max_transmission_delay='100'/>"},
    {&descriptor_family, "0002 000a 01 00000001 00000001 61",
     "<dependency_descriptor><dependency asset_id='a'/></dependency_descriptor>"},
    {&descriptor_family, "8000 02 01 02",
     "<asset_group_descriptor group_identification='1' selection_level='2'/>"},
    {&table_family, "f1 00 0013 02 00010000 7f 07 3fc00000 c0000000 3e800000",
     "<interaction_feedback_table table_type='2' timestamp_seconds='1' asset_group_flag='1'"
     " asset_group_id='7' clientcam_pos_x='1.5' clientcam_pos_y='-2' clientcam_pos_z='0.25'/>"},
    {&descriptor_family, "8026 11 fd 00015f90 00000007 3f 0bbb 01 0001 0002",
     "<mpu_extended_timestamp_descriptor pts_offset_type='2' timescale_flag='1' timescale='90000'>"
     "<mpu mpu_sequence_number='7' mpu_decoding_time_offset='3003'>"
     "<access_unit dts_pts_offset='1' pts_offset='2'/></mpu></mpu_extended_timestamp_descriptor>"},
    {&table_family, "80 00 0019 01 02 0065 00 ff01 01 00000009 01 c0000201 ef000001 1388 0000",
     "<package_list_table><package package_id_hex='0065'><location packet_id='0xff01'/></package>"
     "<ip_delivery transport_file_id='9' location_type='1' ipv4_src_addr='192.0.2.1'"
     " ipv4_dst_addr='239.0.0.1' dst_port='5000'/></package_list_table>"},
    {&descriptor_family,
     "ff03 0023 e3 01 01 000000010000000161 02 03 01 000000010000000162 04 01 000000010000000163",
     "<asset_relationship_information_descriptor equivalence_flag='1' similarity_flag='1'"
     " library_flag='1' equivalence_selection_level='1' similarity_selection_level='3'>"
     "<equivalence asset_id='a' equivalence_selection_level='2'/>"
     "<similarity asset_id='b' similarity_selection_level='4'/><library asset_id='c'/>"
     "</asset_relationship_information_descriptor>"},
    {&descriptor_family, "ef01 1a 0000001a 73747669 00000000 00000000 00000004 00000002 0400",
     "<stereo_video_descriptor stereo_scheme='4' stereo_indication_type='4 0'/>"},
    {&descriptor_family,
     "ff05 0061 77 01 001e0000 00000000 00000000 00 80"
     " 01 01 80 40 00000000 00000000 00000000 005a0000 002d0000 00"
     " 00 02 82 c0 01 0f00 0780 00000000 00000000 00000000 005a0000 005a0000 00 02 0780 03c0"
     " 01 40 05 80 0001 0002 0003 0004"
     " 01 0001 80 00020000 0a",
     "<omaf_vr_information_descriptor srqr_flag='1' _2dqr_flag='1' viewingspace_info_flag='1'"
     " projection_type='1'><initial_orientation centre_azimuth_degrees='30' refresh_flag='1'/>"
     "<content_coverage coverage_shape_type='1' view_idc_presence_flag='1'><region view_idc='1'"
     " azimuth_range_degrees='90' elevation_range_degrees='45'/></content_coverage>"
     "<sphere_quality_ranking region_definition_type='0' remaining_area_flag='1' quality_type='1'"
     " default_view_idc='3'><region quality_ranking='1' orig_width='3840' orig_height='1920'"
     " azimuth_range_degrees='90' elevation_range_degrees='90'/>"
     "<region quality_ranking='2' orig_width='1920' orig_height='960'/></sphere_quality_ranking>"
     "<picture_quality_ranking view_idc_presence_flag='1'><region quality_ranking='5' view_idc='2'"
     " left_offset='1' top_offset='2' region_width='3' region_height='4'/>"
     "</picture_quality_ranking><viewing_space viewing_space_shape_type_name='sphere'"
     " distance_scale='1' guard_range_flag='1' sphere_radius='0x20000' guard_radius_diff='10'/>"
     "</omaf_vr_information_descriptor>"},
    {&descriptor_family,
     "ff06 0048 e00000 01 00018000 00020000 00000003 00000004 00000005 00000006 00070000 00080000"
     " ffa60000 00000000 00000000 000a0000 00000000 00000000 00b40000 0000 0001 ff000000",
     "<vr_fisheye_information_descriptor view_dimension_idc='7'><circular_image"
     " circular_image_centre_x_samples='1.5' circular_image_centre_y_samples='2'"
     " rect_region_top='3' rect_region_left='4' rect_region_width='5' rect_region_height='6'"
     " circular_image_radius_samples='7' scene_radius_samples='8'"
     " camera_centre_azimuth_degrees='-90' camera_centre_offset_x_metres='0.01'"
     " field_of_view_degrees='180' polynomial_coeff='-16777216'/>"
     "</vr_fisheye_information_descriptor>"},
    {&message_family, "ef02 00 0026" URN "01 0780 0438 00640000 005a0000",
     "<omaf_application_message app_message_type='1' hmd_hor_resolution='1920'"
     " hmd_ver_resolution='1080' hmd_hor_fov_degrees='100' hmd_ver_fov_degrees='90'/>"},
    {&message_family, "ef02 00 001b" URN "02 ff",
     "<omaf_application_message app_message_type='2' view_dependent_support='1'/>"},
    {&message_family,
     "ef02 00 0035" URN "04 ff 0101 01 01 60 00000000 00000000 00000000 01680000 00b40000 00",
     "<omaf_application_message app_message_type='4' packet_id='257'><content_coverage"
     " coverage_shape_type='1' default_view_idc='3'><region azimuth_range_degrees='360'"
     " elevation_range_degrees='180'/></content_coverage></omaf_application_message>"},
    {&message_family, "ef02 00 002c" URN "05 ff 04 0001 0002 0003 0004 00018000 000007d0",
     "<omaf_application_message app_message_type='5' guide_type='1' region_type='4' centre_x='1'"
     " centre_y='2' width='3' height='4' guide_start_seconds='1.5' guide_duration_seconds='2'/>"},
    {&message_family,
     "ef02 00 003b" URN "06 01 00000001 61 6d686d31 0d 01 1b"
     " 09 ff 01 02656e 027a68 80 40 01 01 78 01 02 81 83 81 82",
     "<omaf_application_message app_message_type='6'><asset asset_id='a' codec_code='mhm1'"
     " profile_level_indication='13' channel_configuration='6' multi_stream_info_present='1'"
     " this_is_main_stream='1' this_stream_id='1' bundle_id='3'><preselection preselection_id='9'"
     " interactivity_enabled='1' language_present='1' accessibility_role_present='1'"
     " label_present='1' accessibility='128 64' role='1' label='x' aux_stream_id='2'>"
     "<language language='en'/><language language='zh'/></preselection>"
     "<auxiliary_stream auxiliary_stream_id='2'/></asset></omaf_application_message>"},
};

static void layouts_made_by_hand_agree(void **state)
{
    struct syntax_fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(by_hand); i++)
        check_vector(fixture, by_hand[i].family, fixture_hex(fixture, by_hand[i].hex),
                     by_hand[i].xml);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(every_vector_has_its_stated_values),
        syntax_test(layouts_made_by_hand_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
