/* What people write: XML, JSON and code point files, and what they are told about mistakes. */
#include "signalling/message.h"
#include "signalling/smt/panoramic.h"
#include "tests/unit/support/syntax.h"

#define GUIDE "<roiguide_table region_type='0' "

static void xml_mistakes_give_file_line_and_expectation(void **state)
{
    static const char *const cases[][2] = {
        {"<mp_table>\n<asset\n asset_id='a'\n asset_type='hvc'/></mp_table>",
         "test.xml:2: mp_table.assets[0].asset_type: has 3 bytes; expected four"},
        {"<mp_table colour='red'/>",
         "test.xml:1: mp_table: unexpected attribute \"colour\"; expected: table_id, version,"},
        {"<mp_table>\n\n<hrbm_message/></mp_table>",
         "test.xml:3: mp_table: unexpected element \"hrbm_message\"; expected:"},
        {"<mp_table>words</mp_table>", "test.xml:1: <mp_table> holds text"},
        {"<mp_table table_id='0x21'/>", "mp_table.table_id: is \"0x21\"; expected 17 to 32"},
        {"<mp_table version='256'/>", "is \"256\"; expected a whole number from 0 to 255"},
        {"<mp_table version='-1'/>", "is \"-1\"; expected a whole number from 0 to 255"},
        {"<mp_table mp_table_mode_name='x'/>", "expected in_order, any_order or independent"},
        {"<mp_table reserved='01'/>", "mp_table.reserved: expected 6 digits, each 0 or 1"},
        {"<mp_table package_id_hex='abc'/>", "expected pairs of hexadecimal digits"},
        {"<mp_table><feedback_address ip_version='4' address='::1' port='1'/></mp_table>",
         "address: is \"::1\"; expected an IPv4 address"},
        {"<mp_table><volumetric_media_descriptor data_type='0' tile_slice_id='1,2'/></mp_table>",
         "tile_slice_id: has \"1,2\"; expected whole numbers from 0 to 65535"},
        {"<mp_table><asset_relationship_information_descriptor>\n<library asset_id='a'/>"
         "</asset_relationship_information_descriptor></mp_table>",
         "unexpected element \"library\": whether it is present depends on library_flag"},
        {"<mp_table><vr_information_descriptor projection_type='0' hxmax_metres='1'>"
         "<coverage azimuth_range='0' elevation_range='0'/></vr_information_descriptor></mp_table>",
         "depends on _3dof_plus_flag"},
        {"<pa_message/>", "\"pa_message\" is not the name of a table"},
        {GUIDE "/>", "guide_start: is missing; expected its wire value, or guide_start_seconds"},
        {GUIDE "centre_elevation_degrees='91'/>", "is \"91\"; expected -90 to 90"},
        {GUIDE "centre_elevation_degrees='nan'/>", "is \"nan\"; expected -90 to 90"},
        {GUIDE "centre_tilt='0' centre_tilt_degrees='5'/>", "disagrees with centre_tilt"},
        {GUIDE "guide_start_utc='2025-02-29T00:00:00Z'/>", "expected a time from 1968 to 2104"},
    };
    struct syntax_fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct syntax_item item;
        assert_int_equal(fixture_from_xml(fixture, &table_family, cases[i][0], &item),
                         MMT_ERR_FORMAT);
        assert_mentions(fixture->error.message, cases[i][1]);
    }
}

static void text_too_long_for_its_length_is_placed(void **state)
{
    struct syntax_fixture *fixture = *state;
    char text[400] = "<pa_message>\n" GUIDE "guide_start='0' description='";
    char *end = text + strlen(text);
    memset(end, 'x', 256);
    stpcpy(end + 256, "'/></pa_message>");
    struct syntax_item item;
    assert_int_equal(fixture_from_xml(fixture, &message_family, text, &item), MMT_ERR_LIMIT);
    assert_string_equal(
        fixture->error.message,
        "test.xml:2: roiguide_table.description_length: 256 bytes are past the limit of 255");
}

static void readable_forms(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item item;
    assert_ok(fixture,
              fixture_from_xml(fixture, &table_family,
                               GUIDE "description='进球 &amp;' centre_azimuth_degrees='180'"
                                     " guide_start_utc='1970-01-01T08:00:00.5+08:00'/>",
                               &item));
    const struct roiguide_table *guide = SYNTAX_BODY_OF(roiguide_table, &item);
    assert_int_equal(guide->region.centre_azimuth, -180 * 65536);
    assert_int_equal(guide->guide_start, 0x7E808000);
    assert_mentions(fixture_xml(fixture, &table_family, &item), "description=\"进球 &amp;\"");
}

static void json_input(void **state)
{
    static const char *const cases[][2] = {
        {"[]", "table: expected a JSON object"},
        {"{}", "\"\" is not the name of a table"},
        {"{'structure':'mp_table','x':1}", "mp_table: unexpected key \"x\"; expected: table_id"},
        {"{'structure':'mp_table','version':null}", "\"version\": expected a number"},
        {"{'structure':'mp_table','version':1.5}", "expected a whole number from 0 to 255"},
        {"{'structure':'mp_table','assets':[1]}", "assets: expected a list of structures"},
    };
    struct syntax_fixture *fixture = *state;
    struct syntax_item item;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(fixture_from_json(fixture, &table_family, cases[i][0], &item),
                         MMT_ERR_FORMAT);
        assert_mentions(fixture->error.message, cases[i][1]);
    }
    assert_ok(fixture, fixture_from_json(fixture, &table_family,
                                         "{'structure':'roiguide_table','region_type':false,"
                                         "'centre_tilt_degrees':-0.5,'guide_start':1}",
                                         &item));
    assert_int_equal(SYNTAX_BODY_OF(roiguide_table, &item)->region.centre_tilt, -32768);
}

static int override(struct syntax_fixture *fixture, const char *text)
{
    return syntax_codes_override(&fixture->codes, bytes_of_text(text), "points", &fixture->error);
}

static void an_overridden_structure_keeps_its_length_width(void **state)
{
    struct syntax_fixture *fixture = *state;
    assert_ok(fixture, override(fixture, "\xEF\xBB\xBF# official\r\n\r\n"
                                         " Volumetric_media_descriptor=0xEC01 # why\r\n"
                                         "end_of_stream = 0xFF02\r\n"
                                         "interaction_feedback_message = 61312"));
    struct syntax_item item;
    struct bytes bytes = fixture_hex(fixture, "ec01 0002 00 ff");
    assert_ok(fixture, fixture_read(fixture, &descriptor_family, bytes, &item));
    assert_string_equal(item.syntax->name, "volumetric_media_descriptor");
    assert_written_as(fixture, &descriptor_family, &item, bytes);
    assert_ok(fixture, fixture_read(fixture, &descriptor_family,
                                    fixture_hex(fixture, "ff02 0002 00 ff"), &item));
    assert_null(item.syntax);
    assert_ok(fixture,
              fixture_from_xml(fixture, &message_family, "<end_of_stream reason='0'/>", &item));
    assert_written_as(fixture, &message_family, &item, fixture_hex(fixture, "ff02 00 0002 00 00"));
}

static void code_point_mistakes_change_nothing(void **state)
{
    static const char *const cases[][2] = {
        {"end_of_stream = 0xEF81\nwhat", "points:2: expected name = value"},
        {"\x1b = 1", "points:1: no structure is named \"\\x1b\""},
        {"roiguide_table = 256",
         "points:1: roiguide_table is \"256\"; expected a number from 0 to 0xFF"},
        {"roiguide_table =", "points:1: roiguide_table is \"\"; expected a number from 0 to 0xFF"},
        {"roiguide_table = 0x12", "points:1: roiguide_table cannot be 0x12, which is mp_table"},
        {"roiguide_table = 1\npackage_list_table = 1",
         "points:2: package_list_table cannot be 0x1, which is roiguide_table"},
        {"roiguide_table = 1\nroiguide_table = 2",
         "points:2: roiguide_table was already set on line 1"},
        {"mp_table = 0x30", "points:1: mp_table has a fixed range of code points"},
    };
    struct syntax_fixture *fixture = *state;
    struct syntax_codes before = fixture->codes;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(override(fixture, cases[i][0]), MMT_ERR_FORMAT);
        assert_string_equal(fixture->error.message, cases[i][1]);
        assert_memory_equal(before.ids, fixture->codes.ids, sizeof before.ids);
    }
    assert_int_equal(syntax_codes_load(&fixture->codes, "/", &fixture->error), MMT_ERR_IO);
    assert_string_equal(fixture->error.message, "cannot read /: Is a directory");
}

static void default_code_points_do_not_clash(void **state)
{
    const struct syntax_codes *codes = &((struct syntax_fixture *)*state)->codes;
    for (const struct syntax_row *row = codes->rows; row < codes->rows + codes->count; row++) {
        assert_ptr_equal(syntax_row_by_id(codes, row->family, row->id), row);
        assert_ptr_equal(syntax_row_by_name(codes, row->syntax->name), row);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(xml_mistakes_give_file_line_and_expectation),
        syntax_test(text_too_long_for_its_length_is_placed),
        syntax_test(readable_forms),
        syntax_test(json_input),
        syntax_test(an_overridden_structure_keeps_its_length_width),
        syntax_test(code_point_mistakes_change_nothing),
        syntax_test(default_code_points_do_not_clash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
