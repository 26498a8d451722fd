/* Bytes laid out by hand from the standards' syntax tables, and a real OMAF file. */
#include <stdlib.h>

#include "common/boxes/panoramic.h"
#include "common/boxes/samples.h"
#include "common/boxes/subsamples.h"
#include "common/isobmff/box.h"
#include "common/syntax/binary.h"
#include "common/syntax/xml.h"
#include "common/text/file.h"
#include "tests/unit/support/syntax.h"

/* clang-format off */

#define FULL  "00000000 "
#define ENTRY "000000000000 0001 "
#define ZEROS "00000000 00000000 00000000 "
#define POINT_CONFIG "00000017 726f7363 00000000 00 00 00000000 00000000 01 "
#define NO_SAMPLE NULL, NULL
#define AT_90 "005a0000 00000000 00000000 "
#define CUBOID     "0001 0002 0003 0004 0005 0006 "
#define CUBOID_XML "x='1' y='2' z='3' cuboid_dx='4' cuboid_dy='5' cuboid_dz='6'"
#define PINHOLE     "004c 3f800000 40000000 00000000 bf800000 "
#define PINHOLE_XML "<intrinsics camera_id='1' camera_type='3' camera_focal_length_x='1' " \
    "camera_focal_length_y='2' camera_principle_point_x='0' camera_principle_point_y='-1'/>"

/* A box's type and body, the XML that stands for it, and perhaps a sample in both forms. */
static const struct vector {
    const char *type, *body, *xml, *sample, *sample_xml;
} vectors[] = {
    {"prfr", FULL "01",
     "<projection_format_box projection_type_name='cubemap'/>", NO_SAMPLE},
    {"prfr", FULL "08",
     "<tai_projection_format_box projection_type_name='cubemap'/>", NO_SAMPLE},
    {"rotn", FULL "005a0000 ffd30000 00000000",
     "<rotation_box rotation_yaw_degrees='90' rotation_pitch_degrees='-45'/>", NO_SAMPLE},
    {"rotn", FULL "00 " AT_90,
     "<tai_rotation_box rotation_yaw_degrees='90'/>", NO_SAMPLE},
    {"rotn", FULL "01 00000000 00000000 c0000000",
     "<tai_rotation_box _3d_rotation_type='1' rotation_quat_z='-1073741824'/>", NO_SAMPLE},
    {"rwpk", FULL,
     "<empty_region_wise_packing_box/>", NO_SAMPLE},
    {"roid", FULL "01 01 07 02 6100 " AT_90 "00010000 00020000 00 01 63647363 00000002",
     "<region_of_interest_description_box><roi roi_shape_type='1' roi_id='7' roi_type='2' "
     "roi_description='a' centre_azimuth_degrees='90' azimuth_range_degrees='1' "
     "elevation_range_degrees='2'><track reference_type='cdsc' track_ref_idx='2'/></roi>"
     "</region_of_interest_description_box>", NO_SAMPLE},
    {"2dwz", FULL "01 80 c0 80 01 00000001 00000002 00000003 00000004 10 01 00 00 00",
     "<region_2d_zooming_box remaining_area_flag='1' default_view_idc='3'><region "
     "region_zoom_flag='1'><zoom zoom_reg_width='1' zoom_reg_height='2' zoom_reg_top='3' "
     "zoom_reg_left='4' zoom_ratio='16' zoom_algorithm_type='1'/></region>"
     "</region_2d_zooming_box>", NO_SAMPLE},
    {"ttcf", FULL "90 01 7200 8000 07",
     "<timed_text_config_box relative_to_viewport_type='2' depth_included_flag='1'><region "
     "region_id='r' region_depth='32768' roi_id='7'/></timed_text_config_box>", NO_SAMPLE},
    {"otcf", FULL "c0 01 7200 fffe",
     "<omaf_timed_text_config_box relative_to_viewport_flag='1' relative_disparity_flag='1'>"
     "<region region_id='r' disparity_in_percent='-2'/></omaf_timed_text_config_box>", NO_SAMPLE},
    {"2dsr", FULL "00000009 00000016 73707267 00000000 0001 0002 0003 0004 0002",
     "<spatial_relationship_2d_description_box track_group_id='9'><sub_picture_region_box "
     "object_x='1' object_y='2' object_width='3' object_height='4' track_not_alone_flag='1'/>"
     "</spatial_relationship_2d_description_box>", NO_SAMPLE},
    {"meof", FULL "0001 00000010 00000005 00000007 00000009",
     "<media_offset_box><reference media_data_offset='16' media_data_size='2' "
     "sap_size_flag='1' sap_size='3' sap_id_flag='1' sap_id='9'/></media_offset_box>", NO_SAMPLE},
    {"mesh", FULL "0001 2c 01 " AT_90 "00010000 00020000 0005",
     "<mesh_box mesh_type='2' explicit_mesh_id_flag='1' explicit_mesh_shape_flag='1' "
     "mesh_shape='1'><element centre_azimuth_degrees='90' azimuth_range_degrees='1' "
     "elevation_range_degrees='2' mesh_element_id='5'/></mesh_box>", NO_SAMPLE},
    {"fvsi", FULL "01 000002 0000 0000 0000 0001 00000000 00000002 00000000 00000000 00000002 "
     "00000001 " "00000007 00000008",
     "<fisheye_video_supplemental_info_box num_circular_images='1' local_fov_flag='1'>"
     "<circular_image><local_fov start_radius='0' end_radius='2' start_angle='0' "
     "end_angle='0' radius_delta='2' angle_delta='1' local_fov_weight='7 8'/></circular_image>"
     "</fisheye_video_supplemental_info_box>", NO_SAMPLE},
    {"ovly", FULL "0001 03 0005 08 a0 01 8000 0001 32 0002 6100 8001 ff",
     "<overlay_config_box num_flag_bytes='3'><overlay overlay_id='5' further_flags='1'>"
     "<whole_picture overlay_control_essential_flag='1'/><opacity opacity='50'/><label "
     "overlay_label='a'/><further_control overlay_control_essential_flag='1' data='ff'/>"
     "</overlay></overlay_config_box>", NO_SAMPLE},
    {"ovbg", FULL "00000001 00000002 00000003 00000004 000003e8 01 06 0001 0005",
     "<overlay_and_background_grouping_box group_id='1' entity_id='3 4' "
     "unit_sphere_distance_in_mm='1000'><entity background_flag='1'/><entity overlay_flag='1' "
     "overlay_subset_flag='1' ovbg_overlay_id='5'/></overlay_and_background_grouping_box>",
     NO_SAMPLE},
    {"vipo", FULL "00000001 00000001 00000003 00000007 6100 20 00002710 00000000 00000000 02 "
     "00 " ZEROS "01 00000008 10 80 ffffffffffffffff",
     "<viewpoint_entity_group_box group_id='1' entity_id='3' viewpoint_id='7' "
     "viewpoint_label='a' switching_info_present_flag='1' viewpoint_pos_x_metres='1' "
     "vwpt_group_id='2'><switch destination_viewpoint_id='8' "
     "timeline_switching_offset_flag='1'><timeline_switch relative_t_offset_flag='1' "
     "relative_t_offset='-1'/></switch></viewpoint_entity_group_box>", NO_SAMPLE},
    {"vwpt", FULL "00000009 00000001 00000002 00000003 00000000 00 "
     AT_90 "80 04 6700 6100 0007 01",
     "<viewpoint_group_box track_group_id='9' pos_x='1' pos_y='2' pos_z='3' "
     "rotation_yaw_degrees='90' group_alignment_flag='1' group_id='4' group_description='g' "
     "viewpoint_label='a' viewpoint_id='7' viewpoint_type='1'/>", NO_SAMPLE},
    {"vtcg", FULL "00000009 0e 01 0007 0008 " CUBOID,
     "<v3c_atlas_tile_component_group_box track_group_id='9' atlas_id='3' "
     "_3d_spatial_region_flag='1' tile_id='7' _3d_region_id='8' " CUBOID_XML "/>", NO_SAMPLE},
    {"plin", FULL "40 0001 0002 03 0004 0005 0006 0007 01",
     "<payload_info_box depth_info_flag='1'><camera camera_id='2' depth_padding_size='3' "
     "depth_top_left_x='4' depth_top_left_y='5' depth_bottom_right_x='6' "
     "depth_bottom_right_y='7' depth_downsample_factor='1'/></payload_info_box>", NO_SAMPLE},
    {"vwsp", FULL "01 0009 01 02 0001 01 01 000a 01 00 0004 00000001 00000002 00000003 "
     "00000005 00000006",
     "<tai_viewing_space_box><space viewing_space_id='9'><shape operation_type='2' "
     "primitive_shape_operation='1' viewing_space_shape_type='1' distance_scale='10' "
     "camera_inferred_flag='1'><primitive view_id='4' radius_x='1' radius_y='2' radius_z='3' "
     "viewing_direction_yaw_range='5' viewing_direction_pitch_range='6'/></shape></space>"
     "</tai_viewing_space_box>", NO_SAMPLE},
    {"atts", FULL "80 0000000000000009 00000001 00000002 fffffffd",
     "<acquisition_timestamp_box initial_timestamp_flag='1' initial_acquisition_time='9'>"
     "<entry sample_count='2' sample_offset='-3'/></acquisition_timestamp_box>", NO_SAMPLE},
    {"sgpd", "01000000 746d7368 00000000 00000001 0000000c 01 20 0001 0002 0003 0004 fffb",
     "<sample_group_description_box grouping_type='tmsh'><description common_eye='1'><region "
     "mesh_element_id='1' region_start_x='2' region_start_y='3' region_width='4' "
     "region_height='-5'/></description></sample_group_description_box>", NO_SAMPLE},
    {"sgpd", "01000000 61707069 00000000 00000001 00000000",
     "<sample_group_description_box grouping_type='appi'><description/>"
     "</sample_group_description_box>", NO_SAMPLE},
    {"invo", ENTRY POINT_CONFIG,
     "<initial_viewing_orientation_sample_entry><sphere_region_config_box/>"
     "</initial_viewing_orientation_sample_entry>",
     AT_90 "00 80",
     "<sample centre_azimuth_degrees='90' refresh_flag='1'/>"},
    {"rcvp", ENTRY "0000000f 726f7363 00000000 00 01 01 0000000f 72766966 00000000 01 6100 "
     "0000000d 6176706f 00000000 40",
     "<recommended_viewport_sample_entry><sphere_region_config_box dynamic_range_flag='1'/>"
     "<rcvp_info_box viewport_type='1' viewport_description='a'/><asso_rc_viewpoint_info_box "
     "viewpoint_switch_flag='1'/></recommended_viewport_sample_entry>",
     AT_90 "00010000 00020000 80 00000003 40 ffffffff",
     "<sample des_viewpoint_id='3' timeline_switch_flag='1' relative_t_offset='-1'><region "
     "centre_azimuth_degrees='90' azimuth_range_degrees='1' elevation_range_degrees='2' "
     "interpolate='1'/></sample>"},
    {"rvp2", ENTRY POINT_CONFIG "0000000f 72766966 01000000 00 00 80",
     "<recommended_viewport_sample_entry type='rvp2'><sphere_region_config_box/>"
     "<rcvp_info_box version='1' viewpoint_idc='2'/></recommended_viewport_sample_entry>",
     ZEROS "00 00000005",
     "<sample viewpoint_id='5'><region/></sample>"},
    {"ttsl", ENTRY POINT_CONFIG "80",
     "<tt_sphere_location_sample_entry depth_included_flag='1'><sphere_region_config_box/>"
     "</tt_sphere_location_sample_entry>",
     AT_90 "00 7200 4000",
     "<sample><region centre_azimuth_degrees='90'/><text region_id='r' region_depth='16384'/>"
     "</sample>"},
    {"invp", ENTRY "00000007",
     "<initial_viewpoint_sample_entry id_of_initial_viewpoint='7'/>",
     "00000008",
     "<sample id_of_initial_viewpoint='8'/>"},
    {"invp", ENTRY "0007",
     "<tai_initial_viewpoint_sample_entry initial_viewpoint_id='7'/>",
     "0008",
     "<sample initial_viewpoint_id='8'/>"},
    {"dyvp", ENTRY "60 " ZEROS ZEROS "00",
     "<dynamic_viewpoint_sample_entry dynamic_gcs_rotation_flag='1' "
     "dynamic_vwpt_group_flag='1'/>",
     "00000001 00000000 00000000 " AT_90 "80 02 6700",
     "<sample viewpoint_pos_x='1' viewpoint_gcs_yaw_degrees='90' vwpt_group_flag='1' "
     "vwpt_group_id='2' vwpt_group_description='g'/>"},
    {"dyvp", ENTRY ZEROS "00000000 0007 6100 01 80",
     "<tai_dynamic_viewpoint_sample_entry viewpoint_id='7' viewpoint_label='a' "
     "viewpoint_type='1' dynamic_gcs_rotation_flag='1'/>",
     "00000001 " ZEROS "00 " AT_90 "00",
     "<sample pos_x='1' rotation_yaw_degrees='90'/>"},
    {"ocpc", ENTRY POINT_CONFIG "00000002 01 04 6100",
     "<ocpc_sample_entry num_viewpoint_sets='1'><sphere_region_config_box/><object "
     "object_id='4' object_label='a'/></ocpc_sample_entry>",
     "02 00000001 00000002 0001 " AT_90 "04 " ZEROS "04",
     "<sample><set viewpoint_id='1 2'><point><centre centre_azimuth_degrees='90' "
     "object_id='4'/><centre object_id='4'/></point></set></sample>"},
    {"6vpt", ENTRY "00000010 36767063 00000000 07 6100 c0",
     "<viewport_info_sample_entry><viewport_info_configuration_box viewport_type='3' "
     "camera_info_flag='1' viewport_description='a' dynamic_int_camera_flag='1' "
     "dynamic_ext_camera_flag='1'/></viewport_info_sample_entry>",
     "02 05 06 d0 01 80 00010000 00000000 00000000 " PINHOLE "01 0009",
     "<sample><viewport viewport_id='2' viewport_cancel_flag='1'/><viewport viewport_id='3' "
     "camera_extrinsic_flag='1' camera_intrinsic_flag='1' freeview_camera_info_flag='1' "
     "left_view_flag='1' freeview_camera_id='9'><extrinsics camera_pos_present='1' "
     "camera_pos_x='65536' camera_pos_y='0' camera_pos_z='0'/>" PINHOLE_XML "</viewport></sample>"},
    {"avpt", ENTRY "0000000f 61767043 00000000 05 00 c0",
     "<avspcc_viewport_info_sample_entry><avspcc_viewport_info_configuration_box "
     "viewport_type='5' dynamic_int_camera_flag='1' dynamic_ext_camera_flag='1'/>"
     "</avspcc_viewport_info_sample_entry>",
     "01 00 30 01 0002 0001 0003",
     "<sample><viewport slice_info_flag='1' object_flag='1' slice_id='2' "
     "ref_object_info_id='3'/></sample>"},
    {"dyvm", ENTRY,
     "<dynamic_volumetric_metadata_sample_entry/>",
     "80 0001 0008 " CUBOID "80 01 00000002",
     "<sample region_updates_flag='1'><region _3d_region_id='8' " CUBOID_XML " "
     "update_mapping_flag='1' tile_track_id='2'/></sample>"},
    {"apdy", ENTRY "80 03",
     "<dynamic_avspcc_spatial_info_sample_entry saliency_info_flag='1' "
     "default_saliency_level='3'/>",
     "0001 f8 0008 " CUBOID "09 0001 0007",
     "<sample><region region_updates_flag='1' saliency_flag='1' slice_flag='1' "
     "coordinate_flag='1' dimensions_included_flag='1' _3d_region_id='8' " CUBOID_XML " "
     "saliency_level='9' slice_id='7'/></sample>"},
    {"obdi", ENTRY,
     "<object_info_sample_entry/>",
     "0002 80 0004 00 0005 40 6100 " CUBOID,
     "<sample><object object_canceled_flag='1' ref_object_info_id='4'/><object "
     "object_info_id='5' object_spatial_info_flag='1' object_label='a' " CUBOID_XML "/></sample>"},
    {"vshd", ENTRY "01 00 01 01 0009",
     "<viewing_space_and_handling_sample_entry><space space_handling_flag='1' "
     "handling_present='1' viewing_space_id='9'/></viewing_space_and_handling_sample_entry>",
     "0009 00 01 01 02 03",
     "<sample><space viewing_space_id='9'><handling handling_device_class='1' "
     "handling_application_class='2' handling_method='3'/></space></sample>"},
    {"dyol", ENTRY,
     "<overlay_sample_entry/>",
     "0003 0005 0001 01 0006 80 8000",
     "<sample active_overlay_id='5' addl_active_overlays_flag='1' num_flag_bytes='1'><overlay "
     "overlay_id='6'><viewport_relative overlay_control_essential_flag='1' inherited='1'/>"
     "</overlay></sample>"},
};

/* clang-format on */

static const struct syntax *read_xml(struct syntax_fixture *fixture, const char *xml,
                                     struct syntax_item *box)
{
    char name[80] = "";
    memcpy(name, xml + 1, strcspn(xml + 1, " />"));
    const struct syntax *family = syntax_family_named(&box_codes, name);
    assert_non_null(family);
    assert_ok(fixture, fixture_from_xml(fixture, family, xml, box));
    return family;
}

static struct bytes boxed(struct syntax_fixture *fixture, const char *type, const char *body)
{
    struct buffer box = {0};
    box_put(&box, fourcc(type), fixture_hex(fixture, body));
    struct bytes kept = {(const uint8_t *)arena_copy(&fixture->arena, buffer_bytes(&box)),
                         box.size};
    buffer_free(&box);
    return kept;
}

static void assert_sample(struct syntax_fixture *fixture, const struct syntax_item *entry,
                          const struct vector *vector)
{
    struct sample_format format;
    const void *authored, *read;
    xmlDoc *document;
    struct bytes bytes = fixture_hex(fixture, vector->sample);
    assert_true(sample_format_of(entry, &format));
    assert_ok(fixture,
              xml_parse(bytes_of_text(vector->sample_xml), "test.xml", &document, &fixture->error));
    assert_ok(fixture, sample_from_xml(&format, xmlDocGetRootElement(document), &fixture->arena,
                                       &authored, &fixture->error));
    xmlFreeDoc(document);
    assert_ok(fixture, sample_read(&format, bytes, &fixture->arena, &read, &fixture->error));
    assert_string_equal(fixture_json(fixture, format.syntax, read),
                        fixture_json(fixture, format.syntax, authored));
    assert_true(bytes_equal(fixture_write(fixture, format.syntax, authored), bytes));
}

static void xml_and_bytes_agree(void **state)
{
    struct syntax_fixture *fixture = *state;
    for (const struct vector *each = vectors; each < vectors + COUNT_OF(vectors); each++) {
        struct syntax_item authored, read;
        struct bytes bytes = boxed(fixture, each->type, each->body);
        const struct syntax *family = read_xml(fixture, each->xml, &authored);
        assert_ok(fixture, fixture_read(fixture, family, bytes, &read));
        assert_string_equal(fixture_json(fixture, family, &read),
                            fixture_json(fixture, family, &authored));
        assert_written_as(fixture, family, &authored, bytes);
        if (each->sample)
            assert_sample(fixture, &read, each);
    }
}

static void odd_boxes_are_kept_exactly(void **state)
{
    static const char *const cases[][2] = {
        {"00000001 66726565 0000000000000011 ab", "size_form_name=\"large\""},
        {"00000000 66726565 ab", "size_form_name=\"to_end\""},
        {"00000009 a978797a ab", "<unknown_box type_hex=\"a978797a\" data=\"ab\""},
        {"0000000c 75647461 00000000", "trailing_bytes=\"00000000\""},
        {"00000015 706f7664 0000000d 70726672 0100000001", "<unknown_box type=\"prfr\""},
        {"00000022 68646c72 " FULL "00000000 76696465 " ZEROS "0161", "unterminated=\"1\""},
    };
    struct syntax_fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct syntax_item box;
        struct bytes bytes = fixture_hex(fixture, cases[i][0]);
        assert_ok(fixture, fixture_read(fixture, &box_family, bytes, &box));
        assert_mentions(fixture_xml(fixture, &box_family, &box), cases[i][1]);
        assert_written_as(fixture, &box_family, &box, bytes);
    }
}

static void bad_xml_is_refused_by_name(void **state)
{
    static const char *const cases[][2] = {
        {"<movie_box type='trak'/>", "expected one of: moov"},
        {"<rcvp_info_box viewport_description_hex='6100'/>", "zero byte"},
        {"<user_extension_box usertype='00ff'/>", "its field has 16"},
        {"<movie_box><free_space_box size_form='2'/><free_space_box/></movie_box>",
         "only the last"},
        {"<movie_box><overlay_sample_entry/></movie_box>", "unexpected element"},
        {"<overlay_config_box><overlay "
         "overlay_id='1'><label/><label/></overlay></overlay_config_box>",
         "label_flag"},
    };
    struct syntax_fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct syntax_item box;
        assert_int_equal(fixture_from_xml(fixture, &box_family, cases[i][0], &box), MMT_ERR_FORMAT);
        assert_mentions(fixture->error.message, cases[i][1]);
    }
}

static void deep_nesting_is_refused(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint8_t nested[40][BOX_HEADER_SIZE];
    for (size_t i = 0; i < COUNT_OF(nested); i++) {
        store32(nested[i], (uint32_t)(sizeof nested - i * BOX_HEADER_SIZE));
        store32(nested[i] + 4, fourcc("udta"));
    }
    struct syntax_item box;
    assert_int_equal(
        fixture_read(fixture, &box_family, (struct bytes){(uint8_t *)nested, sizeof nested}, &box),
        MMT_ERR_LIMIT);
}

static void subsample_parameters_follow_the_sample_entry(void **state)
{
    static const struct {
        const char *entry;
        uint32_t flags;
        const char *bytes, *xml;
    } cases[] = {
        {"<volumetric_visual_sample_entry type='apce'/>", 0, "61838000",
         "attr_type=\"1\" attr_group_flag=\"1\" attr_group_id=\"7\""},
        {"<volumetric_visual_sample_entry type='apce'/>", 1, "80000280", "slice_id=\"5\""},
        {"<visual_sample_entry width='2' "
         "height='2'><avs_free_view_info_box/></visual_sample_entry>",
         0, "00090000", "camera_id=\"9\""},
        {"<visual_sample_entry width='2' height='2'><restricted_scheme_info_box>"
         "<scheme_information_box><v3c_unit_header_box unit_header='0x28000000'/>"
         "</scheme_information_box></restricted_scheme_info_box></visual_sample_entry>",
         0, "04c10000", "tile_id=\"4\" type_id=\"3\" attr_idx=\"2\""},
    };
    struct syntax_fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct syntax_item entry;
        read_xml(fixture, cases[i].entry, &entry);
        const struct syntax *syntax = subsample_syntax_of(&entry, cases[i].flags);
        struct subsample_parameters value = {.flags = cases[i].flags};
        struct bytes bytes = fixture_hex(fixture, cases[i].bytes);
        struct cursor input = cursor_over(bytes);
        assert_ok(fixture,
                  syntax_read(NULL, syntax, &input, &fixture->arena, &value, &fixture->error));
        assert_mentions(fixture_xml(fixture, syntax, (const void *)&value), cases[i].xml);
        assert_true(bytes_equal(fixture_write(fixture, syntax, (const void *)&value), bytes));
    }
}

static void assert_understood(void *count, const struct syntax *family,
                              const struct syntax_item *box)
{
    (void)family;
    if (!box->syntax || box->rest.size || box->fault)
        fail_msg("`%s` is not understood", fourcc_text(box->id).text);
    ++*(size_t *)count;
    box_visit_children(box, assert_understood, count);
}

static void a_real_omaf_file_is_understood_and_written_back(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct buffer file = {0}, copy = {0};
    assert_ok(fixture, text_read_file(shared_file("data/omaf/omaf_tiled.mp4"), 4 << 20, &file,
                                      &fixture->error));
    size_t count = 0;
    struct cursor boxes = cursor_over(buffer_bytes(&file));
    for (struct box each; box_next(&boxes, &each); arena_reset(&fixture->arena)) {
        struct syntax_item box;
        assert_ok(fixture,
                  box_read(&box_family, each.whole, &fixture->arena, &box, &fixture->error));
        assert_understood(&count, &box_family, &box);
        assert_ok(fixture, box_write(&box, &copy, &fixture->error));
        if (!box_is(&each, "mdat"))
            assert_written_as(fixture, &box_family, &box, each.whole);
        const struct sphere_region *tile =
            box_body_at(&box, "trak/mdia/minf/stbl/stsd/resv/rinf/covi", &box_draft_covi);
        assert_true(!box_is(&each, "moov") || (tile && tile->centre_azimuth == -90 * 65536 &&
                                               tile->azimuth_range == 60 * 65536));
    }
    assert_true(count > 900 && bytes_equal(buffer_bytes(&copy), buffer_bytes(&file)));
    buffer_free(&file);
    buffer_free(&copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        box_test(xml_and_bytes_agree),
        box_test(odd_boxes_are_kept_exactly),
        box_test(bad_xml_is_refused_by_name),
        box_test(deep_nesting_is_refused),
        box_test(subsample_parameters_follow_the_sample_entry),
        box_test(a_real_omaf_file_is_understood_and_written_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
