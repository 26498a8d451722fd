#include "common/crypto/ciphers.h"
#include "common/crypto/opener.h"
#include "common/crypto/sealer.h"
#include "tests/unit/support/unit.h"

#define RUN_START (1800000000 * MMT_SECOND)

static const mmt_key keys[] = {{1, {11}}, {2, {22}}, {3, {33}}};
static const char text[] = "an MMTP packet";

struct sealed {
    uint8_t bytes[SEAL_OVERHEAD + sizeof text];
};

struct path {
    struct keyring sending, receiving;
    struct sealer sealer;
    struct opener opener;
};

static int open_path(void **state)
{
    struct path *path = *state = test_calloc(1, sizeof *path);
    sealer_init(&path->sealer, SEAL_GROUP, 0, RUN_START);
    opener_init(&path->opener, SEAL_GROUP, 0);
    return keyring_init(&path->sending, keys, 1, (uint8_t[KEYRING_SEED_SIZE]){1}, NULL) ||
           keyring_init(&path->receiving, keys, COUNT_OF(keys), NULL, NULL);
}

static int close_path(void **state)
{
    struct path *path = *state;
    sealer_free(&path->sealer);
    opener_free(&path->opener);
    keyring_free(&path->sending);
    keyring_free(&path->receiving);
    test_free(path);
    return 0;
}

/* At every alignment in turn. */
static struct sealed seal(struct path *path)
{
    struct sealed sealed;
    uint8_t room[sizeof sealed + 4] = {0};
    uint8_t *datagram = room + path->sealer.session.index % 4;
    memcpy(datagram + SEAL_HEADER_SIZE, text, sizeof text);
    assert_true(sealer_seal(&path->sealer, &path->sending, keyring_last(&path->sending), datagram,
                            sizeof sealed));
    assert_int_equal(datagram[sizeof sealed], 0);
    assert_memory_not_equal(datagram + SEAL_HEADER_SIZE, text, sizeof text);
    memcpy(&sealed, datagram, sizeof sealed);
    return sealed;
}

static enum open_result unseal(struct path *path, struct sealed sealed)
{
    struct bytes datagram = {sealed.bytes, sizeof sealed};
    struct seal_header header;
    if (!seal_header_read(&header, datagram))
        return OPEN_UNPROTECTED;
    enum open_result result = opener_open(&path->opener, &path->receiving, &header, &datagram);
    if (result == OPENED)
        assert_true(bytes_equal(datagram, (struct bytes){(const uint8_t *)text, sizeof text}));
    return result;
}

static void begin(struct path *path, enum seal_direction direction, uint32_t number, mmt_time start)
{
    sealer_free(&path->sealer);
    sealer_init(&path->sealer, direction, number, start);
}

static void skip_to(struct path *path, uint64_t index)
{
    while (path->sealer.session.index < index)
        seal(path);
}

static void libsrtp_accepts_our_ciphers(void **state)
{
    (void)state;
    assert_true(ciphers_install());
}

static void joins_after_wraps_and_crosses_long_gaps(void **state)
{
    struct path *path = *state;
    struct sealed first = seal(path);
    skip_to(path, 65535);
    struct sealed before_wrap = seal(path);
    assert_int_equal(unseal(path, seal(path)), OPENED);
    assert_int_equal(unseal(path, before_wrap), OPENED);
    assert_int_equal(unseal(path, before_wrap), OPEN_REPLAYED);
    assert_int_equal(unseal(path, first), OPEN_TOO_OLD);
    for (int fresh = 0; fresh < 2; fresh++) {
        skip_to(path, path->sealer.session.index + 70000);
        if (fresh)
            opener_free(&path->opener);
        struct sealed overtaken = seal(path);
        struct sealed joined_at = seal(path);
        assert_int_equal(unseal(path, joined_at), OPENED);
        assert_int_equal(unseal(path, seal(path)), OPENED);
        assert_int_equal(unseal(path, overtaken), OPENED);
        assert_int_equal(unseal(path, joined_at), OPEN_REPLAYED);
    }
}

static void the_window_allows_deep_reordering(void **state)
{
    struct path *path = *state;
    struct sealed outside = seal(path);
    struct sealed inside = seal(path);
    skip_to(path, 8192);
    assert_int_equal(unseal(path, seal(path)), OPENED);
    assert_int_equal(unseal(path, inside), OPENED);
    assert_int_equal(unseal(path, outside), OPEN_TOO_OLD);
}

static void every_bit_is_authenticated_and_forgery_leaves_no_state(void **state)
{
    struct path *path = *state;
    for (int running = 0; running < 2; running++) {
        struct sealed sealed = seal(path);
        struct opener before;
        memcpy(&before, &path->opener, sizeof before);
        for (size_t bit = 0; bit < 8 * sizeof sealed; bit++) {
            struct sealed forged = sealed;
            forged.bytes[bit / 8] ^= 1 << bit % 8;
            enum open_result result = unseal(path, forged);
            assert_int_not_equal(result, OPENED);
            if (bit / 8 >= SEAL_HEADER_SIZE)
                assert_int_equal(result, OPEN_NOT_AUTHENTIC);
        }
        assert_memory_equal(&before, &path->opener, sizeof before);
        assert_int_equal(unseal(path, sealed), OPENED);
    }
}

static void key_faults_have_their_own_names(void **state)
{
    struct path *path = *state;
    assert_int_equal(unseal(path, seal(path)), OPENED);
    assert_int_equal(keyring_replace(&path->receiving, &(mmt_key){1, {99}}, 1, NULL), MMT_OK);
    assert_int_equal(unseal(path, seal(path)), OPEN_WRONG_KEY);
    assert_int_equal(keyring_replace(&path->receiving, keys + 1, 2, NULL), MMT_OK);
    assert_int_equal(unseal(path, seal(path)), OPEN_UNKNOWN_KEY);
    keyring_free(&path->receiving);
    assert_int_equal(unseal(path, seal(path)), OPEN_MISSING_KEY);
}

static void bad_keys_and_an_empty_seed_are_refused(void **state)
{
    struct path *path = *state;
    assert_true(keyring_replace(&path->sending, (mmt_key[]){{7, {1}}, {7, {2}}}, 2, NULL) < 0);
    assert_true(keyring_replace(&path->sending, keys, 0, NULL) < 0);
    assert_int_equal(unseal(path, seal(path)), OPENED);
    assert_int_equal(keyring_check_seed(&path->sending, NULL), MMT_OK);
    assert_true(keyring_check_seed(&path->receiving, NULL) < 0);
}

static void keys_change_without_loss_or_replay(void **state)
{
    struct path *path = *state;
    struct sealed oldest = seal(path);
    assert_int_equal(unseal(path, oldest), OPENED);
    for (size_t change = 1; change <= 3; change++) {
        struct sealed overtaken = seal(path);
        assert_int_equal(keyring_replace(&path->sending, keys + change % 3, 1, NULL), MMT_OK);
        assert_int_equal(unseal(path, seal(path)), OPENED);
        assert_int_equal(unseal(path, overtaken), OPENED);
        assert_int_equal(unseal(path, oldest), change == 1 ? OPEN_REPLAYED : OPEN_TOO_OLD);
    }
}

static void moves_only_to_a_later_run_or_stream(void **state)
{
    struct path *path = *state;
    struct sealed first = seal(path);
    struct sealed unseen = seal(path);
    assert_int_equal(unseal(path, first), OPENED);
    for (int later = 0; later < 2; later++) {
        begin(path, SEAL_GROUP, 0, RUN_START + later * MMT_MILLISECOND);
        struct sealed again = seal(path);
        assert_memory_not_equal(again.bytes + SEAL_HEADER_SIZE, first.bytes + SEAL_HEADER_SIZE,
                                sizeof text);
        assert_int_equal(unseal(path, again), OPENED);
    }
    assert_int_equal(unseal(path, unseen), OPEN_EARLIER_RUN);
    assert_int_equal(unseal(path, seal(path)), OPENED);
}

static void a_packet_cannot_be_reflected_or_moved(void **state)
{
    struct path *path = *state;
    begin(path, SEAL_FEEDBACK, 0, RUN_START);
    struct sealed sealed = seal(path);
    assert_int_equal(unseal(path, sealed), OPEN_OTHER_PATH);
    sealed.bytes[1] = SEAL_GROUP;
    assert_int_equal(unseal(path, sealed), OPEN_WRONG_KEY);
    begin(path, SEAL_GROUP, 0x0101, RUN_START);
    assert_int_equal(unseal(path, seal(path)), OPEN_OTHER_PATH);
}

int main(void)
{
#define ON_A_PATH(test) cmocka_unit_test_setup_teardown(test, open_path, close_path)
    const struct CMUnitTest tests[] = {
        ON_A_PATH(libsrtp_accepts_our_ciphers),
        ON_A_PATH(joins_after_wraps_and_crosses_long_gaps),
        ON_A_PATH(the_window_allows_deep_reordering),
        ON_A_PATH(every_bit_is_authenticated_and_forgery_leaves_no_state),
        ON_A_PATH(key_faults_have_their_own_names),
        ON_A_PATH(bad_keys_and_an_empty_seed_are_refused),
        ON_A_PATH(keys_change_without_loss_or_replay),
        ON_A_PATH(moves_only_to_a_later_run_or_stream),
        ON_A_PATH(a_packet_cannot_be_reflected_or_moved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
