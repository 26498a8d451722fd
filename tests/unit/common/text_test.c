#include <stdio.h>
#include <time.h>

#include "common/text/utc.h"
#include "common/text/utf8.h"
#include "common/text/xml_file.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/unit.h"

#define BYTES(literal) ((struct bytes){(const uint8_t *)(literal), sizeof(literal) - 1})

static void dates_agree_with_the_c_library(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 5000; i++) {
        int64_t seconds = (int64_t)(uint32_t)random_next(&seed) - 61505152;
        time_t narrow = (time_t)seconds;
        struct tm parts;
        char expected[32];
        strftime(expected, sizeof expected, "%FT%T.025Z", gmtime_r(&narrow, &parts));
        mmt_time parsed, time = seconds * MMT_SECOND + 25 * MMT_MILLISECOND;
        if (narrow == seconds)
            assert_string_equal(utc_format(time).text, expected);
        assert_true(utc_parse(utc_format(time).text, &parsed) && parsed == time);
    }
    static const char *const bad[] = {"",
                                      "2025-01-01T00:00:00",
                                      "2025-01-01T00:00:00.Z",
                                      "2025-13-01T00:00:00Z",
                                      "1968-01-01T00:00:00Z",
                                      "2025-01-01T00:00:00+8",
                                      "2025-01-01T00:00:00Z "};
    mmt_time time;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(utc_parse(bad[i], &time));
}

static void numbers_at_their_edges(void **state)
{
    (void)state;
    uint64_t value;
    assert_true(number_parse_integer("18446744073709551615", false, &value) && value == UINT64_MAX);
    assert_true(number_parse_integer("-0x8000000000000000", true, &value) && value == 1ULL << 63);
    assert_true(number_parse_integer("010", false, &value) && value == 10);
    static const char *const bad[] = {"", "-", "0x", " 1", "1 ", "1e3", "9223372036854775808"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(number_parse_integer(bad[i], true, &value));
    float single;
    assert_false(number_parse_float("1e39", &single));
    assert_string_equal(number_format_float(0.1F).text, "0.1");
    assert_string_equal(number_format_float(-0.0F).text, "-0.0");
    assert_string_equal(number_format_fixed(100, 3).text, "100");
}

static void quoting_leaves_nothing_for_a_terminal(void **state)
{
    (void)state;
    struct bytes hostile =
        BYTES("中\0\x1b\x7f\xc2\x9b\xe2\x80\xae\xe2\x80\xac\xc0\x80\xed\xa0\x80\"\\\xe4");
    assert_string_equal(
        quote_bytes(hostile).text,
        "\"中\\x00\\x1b\\x7f\\u009b\\u202e\\u202c\\xc0\\x80\\xed\\xa0\\x80\\\"\\\\\\xe4\"");
    uint8_t zeros[200] = {0};
    assert_mentions(quote_bytes((struct bytes){zeros, sizeof zeros}).text, "\\x00...\"");
}

static void every_encoding_gives_the_same_document(void **state)
{
    (void)state;
    const struct bytes files[] = {
        BYTES("<a>\n<b t='中'/></a>"),
        BYTES("\xEF\xBB\xBF<?xml version='1.0' encoding='GB18030'?><a>\r\n<b t='中'/></a>"),
        BYTES("<?xml version='1.0' encoding='UTF-16'?><a>\r<b t='中'/></a>"),
        BYTES("<a>\r\n<b t='\xD6\xD0'/></a>"),
        BYTES("<?xml version=\"1.0\" encoding=\"gb2312\"?><a>\n<b t='\xD6\xD0'/></a>"),
        BYTES("<?xml version='1.0' encoding='UTF-8'?><a>\n<b t='\xD6\xD0'/></a>"),
        BYTES("<?xml version='1.0' encoding='Big5'?><a>\n<b t='\xA4\xA4'/></a>"),
        BYTES("\x84\x31\x95\x33<a>\n<b t='\xD6\xD0'/></a>"),
        BYTES("\xFF\xFE<\0a\0>\0\r\0\n\0<\0b\0 \0t\0=\0'\0\x2D\x4E'\0/\0>\0<\0/\0a\0>\0"),
        BYTES("\xFE\xFF\0<\0a\0>\0\n\0<\0b\0 \0t\0=\0'\x4E\x2D\0'\0/\0>\0<\0/\0a\0>"),
        BYTES("<\0a\0>\0\n\0<\0b\0 \0t\0=\0'\0\x2D\x4E'\0/\0>\0<\0/\0a\0>\0"),
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        xmlDoc *document;
        mmt_error error;
        if (xml_parse(files[i], "f", &document, &error) < 0)
            fail_msg("%zu: %s", i, error.message);
        xmlNode *element = xmlFirstElementChild(xmlDocGetRootElement(document));
        assert_string_equal(element->properties->children->content, "中");
        assert_int_equal(xml_line(element), 2);
        xmlFreeDoc(document);
    }
}

static void assert_refused(struct bytes text, const char *message)
{
    xmlDoc *document;
    mmt_error error;
    assert_true(xml_parse(text, "f", &document, &error) < 0);
    assert_null(document);
    assert_mentions(error.message, message);
}

static void bad_documents_name_the_cause(void **state)
{
    (void)state;
    assert_refused(BYTES(""), "f is empty");
    assert_refused(BYTES("<a>\n<b></a>"), "f:2: Opening and ending tag mismatch");
    assert_refused(BYTES("<a>\n\xFF\xFF</a>"), "f:2: the text is not valid UTF-8 or GB18030");
    assert_refused(BYTES("\xFF\xFE<\0a"), "f:1: the text is not valid UTF-16LE");
    assert_refused(BYTES("\0\0\0 ftyp"), "this is not a text file");
    assert_refused(BYTES("<?xml version='1.0' encoding='runes'?><a/>"), "the encoding \"runes\"");
    assert_refused(BYTES("<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]><a>&e;</a>"),
                   "f:1: a DOCTYPE is not allowed");
    assert_refused(BYTES("<a>&e;</a>"), "f:1: Entity 'e' not defined");
}

static void repeat(struct buffer *text, const char *part, size_t count)
{
    while (count--)
        buffer_put(text, part, strlen(part));
}

static void limits_hold_and_are_named(void **state)
{
    (void)state;
    struct buffer text = {0};
    repeat(&text, "<a>", XML_FILE_MAX_DEPTH + 1);
    assert_refused(buffer_bytes(&text), "deeper than the limit of 32");
    buffer_clear(&text);
    repeat(&text, "<a", 1);
    repeat(&text, " b=''", XML_FILE_MAX_ATTRIBUTES + 1);
    assert_refused(buffer_bytes(&text), "more attributes than the limit of 256");
    buffer_clear(&text);
    repeat(&text, "<a b=''/>", XML_FILE_MAX_MARKUP / 2 + 1);
    assert_refused(buffer_bytes(&text), "more tags and attributes than the limit of 2000000");

    /* As deep as allowed, and past libxml2's own limits of 65535 lines and 10 MB of text. */
    buffer_clear(&text);
    repeat(&text, "<a>", XML_FILE_MAX_DEPTH - 1);
    repeat(&text, "                                                            \n", 170000);
    repeat(&text, "<a\n/>", 1);
    repeat(&text, "</a>", XML_FILE_MAX_DEPTH - 1);
    xmlDoc *document;
    assert_int_equal(xml_parse(buffer_bytes(&text), "f", &document, NULL), MMT_OK);
    xmlNode *element = xmlDocGetRootElement(document);
    while (xmlFirstElementChild(element))
        element = xmlFirstElementChild(element);
    assert_int_equal(xml_line(element), 170001);
    xmlFreeDoc(document);
    buffer_free(&text);

    mmt_error error;
    assert_int_equal(xml_load("/dev/zero", &document, &error), MMT_ERR_LIMIT);
    assert_string_equal(error.message, "/dev/zero is larger than the limit of 64 MiB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dates_agree_with_the_c_library),
        cmocka_unit_test(numbers_at_their_edges),
        cmocka_unit_test(quoting_leaves_nothing_for_a_terminal),
        cmocka_unit_test(every_encoding_gives_the_same_document),
        cmocka_unit_test(bad_documents_name_the_cause),
        cmocka_unit_test(limits_hold_and_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
