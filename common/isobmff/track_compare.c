#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/isobmff/trak.h"

enum {
    BTRT_SIZE = 20,
    ES_DESCRIPTOR = 3, /* ISO/IEC 14496-1 7.2.6 */
    DECODER_CONFIG_DESCRIPTOR = 4,
    DECODER_CONFIG_RATES_SIZE = 11,
};

static bool enter_descriptor(struct cursor *in, uint8_t tag)
{
    bool found = cursor_u8(in) == tag;
    for (int i = 0; i < 4 && cursor_u8(in) & 0x80; i++)
        ;
    return found;
}

/* The buffer size and bit rates, if a `btrt` or `esds` box starts here. */
static struct bytes stated_rates(struct cursor in)
{
    uint32_t size = cursor_u32(&in);
    uint32_t type = cursor_u32(&in);
    if (type == fourcc("btrt") && size == BTRT_SIZE)
        return cursor_take(&in, BTRT_SIZE - BOX_HEADER_SIZE);
    if (type != fourcc("esds") || cursor_u32(&in) != 0 || !enter_descriptor(&in, ES_DESCRIPTOR))
        return (struct bytes){0};
    cursor_skip(&in, 2); /* ES_ID */
    bool has_options = cursor_u8(&in) & 0xE0;
    if (has_options || !enter_descriptor(&in, DECODER_CONFIG_DESCRIPTOR))
        return (struct bytes){0};
    cursor_skip(&in, 2); /* object type, stream type */
    return cursor_take(&in, DECODER_CONFIG_RATES_SIZE);
}

/* Where boxes start inside a sample entry depends on its codec, so every place is tried. */
static bool equal_but_for_rates(struct bytes a, struct bytes b)
{
    size_t ignored_from = 0;
    size_t ignored_to = 0;
    for (size_t at = 0; at < a.size; at++) {
        struct bytes rates = stated_rates(cursor_over((struct bytes){a.data + at, a.size - at}));
        if (rates.size) {
            ignored_from = (size_t)(rates.data - a.data);
            ignored_to = ignored_from + rates.size;
        }
        if (a.data[at] != b.data[at] && (at < ignored_from || at >= ignored_to))
            return false;
    }
    return true;
}

bool track_interchangeable(const mmt_track *a, const mmt_track *b)
{
    /* All that differs between two emptied sample tables is `stsd` and `sgpd`. */
    struct bytes first = box_find(buffer_bytes(&a->boxes), STBL_PATH);
    struct bytes second = box_find(buffer_bytes(&b->boxes), STBL_PATH);
    return a->handler == b->handler && a->timescale == b->timescale && first.size == second.size &&
           (bytes_equal(first, second) || equal_but_for_rates(first, second));
}
