/* For tests of described structures: random values, and conversions that must succeed. */
#ifndef TESTS_UNIT_SUPPORT_SYNTAX_H
#define TESTS_UNIT_SUPPORT_SYNTAX_H

#include <json.h>

#include "common/syntax/arena.h"
#include "common/syntax/codes.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/unit.h"

/* What a test works with. Items that it makes last until it is freed. */
struct syntax_fixture {
    struct syntax_codes codes;
    struct arena arena;
    mmt_error error;
};

/* For cmocka: `state` becomes a fixture with the default signalling code points. */
int syntax_fixture_new(void **state);
int box_fixture_new(void **state); /* with those of boxes instead */
int syntax_fixture_free(void **state);
#define box_test(test) cmocka_unit_test_setup_teardown(test, box_fixture_new, syntax_fixture_free)
#define syntax_test(test)                                                                          \
    cmocka_unit_test_setup_teardown(test, syntax_fixture_new, syntax_fixture_free)

/*
 * A random item of this row that can be written. A wild one also has values out of range, odd
 * reserved bits and text that is not text.
 */
struct syntax_item random_item(struct syntax_fixture *fixture, const struct syntax_row *row,
                               bool wild, uint64_t *seed);

/* Fills a structure that is not an item. False if it cannot be written, so try again. */
bool random_fill(struct syntax_fixture *fixture, const struct syntax *syntax, void *value,
                 bool wild, uint64_t *seed);

/* The same as random_item, inside as many tables and messages as it takes to be sent. */
struct syntax_item random_message(struct syntax_fixture *fixture, const struct syntax_row *row,
                                  bool wild, uint64_t *seed);

/* Fails the test, with the fixture's message, unless the status is MMT_OK. */
void assert_ok(const struct syntax_fixture *fixture, int status);

struct bytes fixture_hex(struct syntax_fixture *fixture, const char *hex);
struct bytes fixture_write(struct syntax_fixture *fixture, const struct syntax *family,
                           const struct syntax_item *item);
int fixture_read(struct syntax_fixture *fixture, const struct syntax *family, struct bytes bytes,
                 struct syntax_item *item);
const char *fixture_xml(struct syntax_fixture *fixture, const struct syntax *family,
                        const struct syntax_item *item);
const char *fixture_json(struct syntax_fixture *fixture, const struct syntax *family,
                         const struct syntax_item *item);

/* From XML text, as the file "test.xml", and from JSON text. */
int fixture_from_xml(struct syntax_fixture *fixture, const struct syntax *family, const char *text,
                     struct syntax_item *item);
int fixture_from_json(struct syntax_fixture *fixture, const struct syntax *family, const char *text,
                      struct syntax_item *item);

/* The item is written as `bytes`: directly, after a trip through XML, and after one through JSON.
 */
void assert_written_as(struct syntax_fixture *fixture, const struct syntax *family,
                       const struct syntax_item *item, struct bytes bytes);

#endif
