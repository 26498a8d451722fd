#include "signalling/dash/codecs.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/bytes/bits.h"
#include "common/isobmff/track.h"
#include "common/omaf/spherical.h"

enum {
    AUDIO_ENTRY_VERSION = 16, /* counted from the start of the box */
    AUDIO_ENTRY_CHILDREN = 36,
    MPEG4_AUDIO = 0x40,
    MPEG4_VISUAL = 0x20,
};

PRINTF_LIKE(2, 3) static void append(struct codecs_text *codecs, const char *format, ...)
{
    size_t used = strlen(codecs->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(codecs->text + used, sizeof codecs->text - used, format, arguments);
    va_end(arguments);
}

static void append_code(struct codecs_text *codecs, const char *before, uint32_t code)
{
    append(codecs, "%s", before);
    for (int shift = 24; shift >= 0; shift -= 8) {
        int c = (int)(code >> shift & 0xFF), lower = c | 0x20;
        bool safe = (lower >= 'a' && lower <= 'z') || (c >= '0' && c <= '9') || c == '-';
        append(codecs, "%c", safe ? c : '_');
    }
}

struct bytes first_entry_children(const mmt_track *track)
{
    if (mmt_track_handler(track) != fourcc("soun"))
        return visual_entry_children(track, 1);
    struct bytes entry;
    entry.data = mmt_track_sample_entry(track, 1, &entry.size);
    struct cursor fields = cursor_over(entry);
    cursor_skip(&fields, AUDIO_ENTRY_VERSION);
    /* QuickTime's versions 1 and 2 are longer. ISO's version 1 is not, and has a newer `stsd`. */
    uint16_t version = cursor_u16(&fields);
    if (full_box_of(track_box(track, "mdia/minf/stbl/stsd")).version)
        version = 0;
    cursor_skip(&fields, AUDIO_ENTRY_CHILDREN - AUDIO_ENTRY_VERSION - 2);
    cursor_skip(&fields, version == 1 ? 16 : version == 2 ? 36 : 0);
    return cursor_rest(&fields);
}

static void describe_avc(struct codecs_text *codecs, struct cursor record)
{
    append(codecs, ".%06X", cursor_u32(&record) & 0xFFFFFF);
}

static void describe_hevc(struct codecs_text *codecs, struct cursor record)
{
    static const char *const spaces[] = {"", "A", "B", "C"};
    cursor_skip(&record, 1);
    uint8_t profile = cursor_u8(&record);
    uint32_t compatibility = cursor_u32(&record), reversed = 0;
    for (int bit = 0; bit < 32; bit++)
        reversed = reversed << 1 | (compatibility >> bit & 1);
    struct bytes constraints = cursor_take(&record, 6);
    append(codecs, ".%s%u.%X.%c%u", spaces[profile >> 6], profile & 31u, reversed,
           profile & 32 ? 'H' : 'L', cursor_u8(&record));
    while (constraints.size && !constraints.data[constraints.size - 1])
        constraints.size--;
    for (size_t i = 0; i < constraints.size; i++)
        append(codecs, ".%02X", constraints.data[i]);
}

static void describe_vvc(struct codecs_text *codecs, struct cursor record)
{
    cursor_skip(&record, 4);
    if (!(cursor_u8(&record) & 1)) /* ptl_present_flag */
        return;
    cursor_skip(&record, 4);
    uint8_t profile = cursor_u8(&record);
    append(codecs, ".%u.%c%u", profile >> 1, profile & 1 ? 'H' : 'L', cursor_u8(&record));
}

static void describe_av1(struct codecs_text *codecs, struct cursor record)
{
    cursor_skip(&record, 1);
    uint8_t profile = cursor_u8(&record), flags = cursor_u8(&record);
    unsigned depth = !(flags & 0x40) ? 8 : flags & 0x20 ? 12 : 10;
    append(codecs, ".%u.%02u%c.%02u", profile >> 5, profile & 31u, flags & 0x80 ? 'H' : 'M', depth);
}

static void describe_vp(struct codecs_text *codecs, struct cursor record)
{
    cursor_skip(&record, 4);
    uint8_t profile = cursor_u8(&record), level = cursor_u8(&record);
    append(codecs, ".%02u.%02u.%02u", profile, level, cursor_u8(&record) >> 4);
}

/* Moves into an ISO/IEC 14496-1 descriptor, if the next has this tag. */
static bool enter_descriptor(struct cursor *fields, uint8_t tag)
{
    if (cursor_u8(fields) != tag)
        return false;
    for (int i = 0; i < 4 && cursor_u8(fields) & 0x80; i++)
        continue;
    return !fields->overrun;
}

static void describe_mpeg4(struct codecs_text *codecs, struct cursor esds)
{
    cursor_skip(&esds, 4);
    if (!enter_descriptor(&esds, 3))
        return;
    cursor_skip(&esds, 2);
    uint8_t flags = cursor_u8(&esds);
    cursor_skip(&esds, flags & 0x80 ? 2 : 0);
    cursor_skip(&esds, flags & 0x40 ? cursor_u8(&esds) : 0);
    cursor_skip(&esds, flags & 0x20 ? 2 : 0);
    if (!enter_descriptor(&esds, 4))
        return;
    uint8_t object_type = cursor_u8(&esds);
    append(codecs, ".%02X", object_type);
    cursor_skip(&esds, 12);
    if (!enter_descriptor(&esds, 5))
        return;
    if (object_type == MPEG4_AUDIO) {
        unsigned bits = cursor_u16(&esds);
        append(codecs, ".%u", bits >> 11 == 31 ? 32 + (bits >> 5 & 63) : bits >> 11);
    } else if (object_type == MPEG4_VISUAL && cursor_u32(&esds) == 0x1B0) {
        append(codecs, ".%u", cursor_u8(&esds));
    }
}

static void describe_mpegh(struct codecs_text *codecs, struct cursor record)
{
    append(codecs, ".0x%02X", cursor_u16(&record) & 0xFFu);
}

/* ETSI TS 103 190-2 E.6 and E.13, for the first presentation. */
static void describe_ac4(struct codecs_text *codecs, struct cursor record)
{
    struct bits bits = {.bytes = cursor_rest(&record)};
    bits_skip(&bits, 3);
    uint32_t bitstream_version = bits_take(&bits, 7);
    bits_skip(&bits, 14);                            /* rates, and the number of presentations */
    if (bitstream_version > 1 && bits_flag(&bits)) { /* the programme's ids */
        bits_skip(&bits, 16);
        bits_skip(&bits, bits_flag(&bits) ? 128 : 0);
    }
    bits_skip(&bits, 66); /* bit rate */
    bits_skip(&bits, -bits.at % 8);
    uint32_t presentation_version = bits_take(&bits, 8);
    bits_skip(&bits, bits_take(&bits, 8) == UINT8_MAX ? 16 + 5 : 5); /* size and configuration */
    append(codecs, ".%02X.%02X.%02X", bitstream_version, presentation_version, bits_take(&bits, 3));
}

static void describe_codec(struct codecs_text *codecs, struct bytes children)
{
    static const struct {
        const char *box;
        void (*describe)(struct codecs_text *codecs, struct cursor record);
    } known[] = {
        {"avcC", describe_avc},   {"hvcC", describe_hevc}, {"vvcC", describe_vvc},
        {"av1C", describe_av1},   {"vpcC", describe_vp},   {"esds", describe_mpeg4},
        {"mhaC", describe_mpegh}, {"dac4", describe_ac4},  {"wave/esds", describe_mpeg4},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        struct bytes record = box_find(children, known[i].box);
        if (record.size) {
            known[i].describe(codecs, cursor_over(record));
            return;
        }
    }
}

/* Such as "resv.podv+erpv.", before the original format. */
static void describe_restriction(struct codecs_text *codecs, struct bytes rinf)
{
    struct cursor schm = full_box_of(box_find(rinf, "schm")).fields;
    append_code(codecs, "resv.", cursor_u32(&schm));
    struct cursor rest = cursor_over(rinf);
    struct box csch;
    for (int i = 0; i < 8 && box_next_of(&rest, "csch", &csch); i++) {
        struct cursor fields = full_box_of(csch.body).fields;
        append_code(codecs, "+", cursor_u32(&fields));
    }
    append(codecs, ".");
}

struct codecs_text codecs_of(const mmt_track *track)
{
    struct codecs_text codecs = {""};
    struct bytes children = first_entry_children(track);
    struct bytes unprotected = box_find(children, "sinf/frma");
    struct bytes unrestricted = box_find(children, "rinf/frma");
    uint32_t format = unprotected.size >= 4 ? load32(unprotected.data) : track_entry_type(track);
    if (format == fourcc("resv") && unrestricted.size >= 4) {
        describe_restriction(&codecs, box_find(children, "rinf"));
        format = load32(unrestricted.data);
    }
    /* Browsers know these two in lower case. */
    if (format == fourcc("Opus") || format == fourcc("fLaC"))
        format |= 0x20202020;
    append_code(&codecs, "", format);
    describe_codec(&codecs, children);
    return codecs;
}
