/* What the layer offers beyond signalling's needs, on a small family shaped like ISOBMFF boxes. */
#include "common/syntax/describe.h"
#include "tests/unit/support/syntax.h"

static const struct syntax box_family;

struct container {
    const struct syntax_item *boxes;
    size_t count;
};

struct leaf {
    int8_t narrow;
    int64_t wide;
    uint64_t widest;
};

/* clang-format off */

#define SELF struct syntax_item
static const struct syntax box_family = {
    .name = "box", .size = sizeof(SELF), .unknown_name = "unknown_box",
    .widths = (const struct syntax_width[]){{UINT32_MAX, 32}, {0}},
    .fields = FIELDS(SIZE("size", 32, ID("type", 32), BODY))};
#undef SELF

#define SELF struct container
static const struct syntax container_syntax = SYNTAX("container",
    ITEMS(boxes, count, &box_family));
#undef SELF

#define SELF struct leaf
static const struct syntax leaf_syntax = SYNTAX("leaf",
    SINT(narrow, 3),
    UINT(widest, 64),
    SINT(wide, 37));
#undef SELF

/* clang-format on */

static const struct syntax_row rows[] = {
    {.family = &box_family, .syntax = &container_syntax, .id = 0x6D6F6F76},
    {.family = &box_family, .syntax = &leaf_syntax, .id = 0x6C656166},
};

static void boxes_nest_and_integers_take_any_width(void **state)
{
    struct syntax_fixture *fixture = *state;
    syntax_codes_init(&fixture->codes, rows, COUNT_OF(rows));
    struct bytes bytes = fixture_hex(
        fixture,
        "00000025 6d6f6f76 00000015 6c656166 9fffffffffffffffdffffffffe 00000008 66726565");
    struct syntax_item box;
    assert_ok(fixture, fixture_read(fixture, &box_family, bytes, &box));
    const struct container *container = SYNTAX_BODY_OF(container, &box);
    const struct leaf *leaf = SYNTAX_FIND(leaf, container->boxes, container->count);
    assert_true(leaf->narrow == -4 && leaf->widest == UINT64_MAX - 1 && leaf->wide == -2);
    assert_written_as(fixture, &box_family, &box, bytes);
}

static void nesting_is_limited(void **state)
{
    struct syntax_fixture *fixture = *state;
    syntax_codes_init(&fixture->codes, rows, COUNT_OF(rows));
    uint8_t data[33 * 8];
    for (size_t at = 0; at < sizeof data; at += 8) {
        store32(data + at, (uint32_t)(sizeof data - at));
        store32(data + at + 4, rows[0].id);
    }
    struct syntax_item box;
    struct bytes allowed = {data + 8, sizeof data - 8};
    assert_ok(fixture, fixture_read(fixture, &box_family, allowed, &box));
    assert_int_equal(fixture_read(fixture, &box_family, (struct bytes){data, sizeof data}, &box),
                     MMT_ERR_LIMIT);
}

static void the_arena_is_bounded_and_settles(void **state)
{
    (void)state;
    struct arena arena = {.limit = 1 << 20};
    assert_null(arena_take(&arena, SIZE_MAX / 2, 4));
    size_t settled = 0;
    for (int round = 0; round < 20; round++) {
        uint64_t seed = 1;
        arena_reset(&arena);
        for (int i = 0; i < 50; i++) {
            size_t size = 1 + random_below(&seed, 9000);
            uint8_t *taken = arena_take(&arena, size, 1);
            assert_true(taken && taken[0] == 0 && taken[size - 1] == 0);
            memset(taken, 0xFF, size);
        }
        assert_true(round == 0 || arena.held == settled);
        settled = arena.held;
    }
    while (arena_take(&arena, 1, 1000))
        assert_true(arena.held <= arena.limit);
    arena_free(&arena);
    assert_int_equal(arena.held, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(boxes_nest_and_integers_take_any_width),
        syntax_test(nesting_is_limited),
        cmocka_unit_test(the_arena_is_bounded_and_settles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
