#include "common/net/address.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/unit.h"

static void urls_are_read(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"udp://239.1.1.1:5000", "239.1.1.1:5000", NULL},
        {"UDP://@239.1.1.1:65535/", "239.1.1.1:65535", NULL},
        {"udp://@:5000", "0.0.0.0:5000", NULL},
        {"udp://localhost:1", "127.0.0.1:1", NULL},
        {"udp://192.0.2.1@232.1.1.1:5000", "232.1.1.1:5000", "192.0.2.1"},
        {"udp://0.0.0.0@232.1.1.1:5000", "232.1.1.1:5000", NULL},
        {"udp://[2001:DB8::1]@[ff35::1]:5000", "[ff35::1]:5000", "2001:db8::1"},
        {"udp://2001:db8::1@[ff35::1]:5000", "[ff35::1]:5000", "2001:db8::1"},
        {"udp://[ff12::1%lo]:5000", "[ff12::1%lo]:5000", NULL},
        {"udp://[ff12::1%25lo]:5000", "[ff12::1%lo]:5000", NULL},
        {"udp://[fe80::1%987654]:5000", "[fe80::1%987654]:5000", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct udp_location location;
        assert_int_equal(udp_location_parse(&location, cases[i][0], NULL), MMT_OK);
        assert_string_equal(address_format(&location.destination).text, cases[i][1]);
        assert_int_equal(address_is_set(&location.source), cases[i][2] != NULL);
        if (cases[i][2])
            assert_string_equal(address_format(&location.source).text, cases[i][2]);
    }
}

static void bad_urls_name_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"239.1.1.1:5000", "no scheme"},
        {"rtp://239.1.1.1:5000", "unknown scheme"},
        {"udp://", "no port"},
        {"udp://239.1.1.1", "no port"},
        {"udp://[ff15::1]", "no port"},
        {"udp://239.1.1.1:0", "out of range"},
        {"udp://239.1.1.1:65536", "out of range"},
        {"udp://239.1.1.1:18446744073709556616", "out of range"},
        {"udp://239.1.1.1:-1", "not a number"},
        {"udp://ff15::1:5000", "brackets"},
        {"udp://[ff15::1:5000", "closing bracket"},
        {"udp://[239.1.1.1]:5000", "not an IPv6 address"},
        {"udp://[ff12::1%nope0]:5000", "zone 'nope0'"},
        {"udp://239.1.1:5000", "not an IP address"},
        {"udp://example.org:5000", "names are not looked up"},
        {"udp://239.1.1.1:5000?ttl=1&pkt_size=1316", "--ttl"},
        {"udp://239.1.1.1:5000/live", "no path"},
        {"udp://192.0.2.1@[ff35::1]:5000", "source is IPv4 but the group is IPv6"},
        {"udp://192.0.2.1@192.0.2.2:5000", "is unicast"},
        {"udp://232.1.1.1@192.0.2.1:5000", "is a multicast group"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct udp_location location;
        mmt_error error;
        assert_int_equal(udp_location_parse(&location, cases[i][0], &error), MMT_ERR_ARGUMENT);
        assert_mentions(error.message, cases[i][1]);
    }

    mmt_address address;
    mmt_error error;
    assert_int_equal(mmt_address_parse(&address, ":5000", &error), MMT_ERR_ARGUMENT);
    assert_mentions(error.message, "no address");
    char long_text[400] = "";
    memset(long_text, '1', sizeof long_text - 1);
    assert_int_equal(mmt_address_parse(&address, long_text, &error), MMT_ERR_ARGUMENT);
    assert_mentions(error.message, "too long");
}

static void stepping_carries(void **state)
{
    (void)state;
    mmt_address address;
    assert_int_equal(mmt_address_parse(&address, "239.255.255.254:9", NULL), MMT_OK);
    assert_true(address_is_multicast(&address));
    address = address_after(&address, 3);
    assert_string_equal(address_format(&address).text, "240.0.0.1:9");
    assert_false(address_is_multicast(&address));
    assert_int_equal(mmt_address_parse(&address, "[ff15::ffff:ffff]:9", NULL), MMT_OK);
    address = address_after(&address, UINT32_MAX);
    assert_string_equal(address_format(&address).text, "[ff15::1:ffff:fffe]:9");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(urls_are_read),
        cmocka_unit_test(bad_urls_name_the_cause),
        cmocka_unit_test(stepping_carries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
