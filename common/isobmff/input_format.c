/* Tells ISOBMFF from the other files that people may give us. */
#include "common/isobmff/box.h"
#include "common/isobmff/input.h"

enum {
    TS_PACKET_SIZE = 188,
    TS_SYNC_BYTE = 0x47,
};

#define SIGNATURE(text, name)                                                                      \
    {                                                                                              \
        text, sizeof(text) - 1, name                                                               \
    }

static const struct {
    const char *start;
    size_t size;
    const char *name;
} signatures[] = {
    SIGNATURE("\x1A\x45\xDF\xA3", "Matroska or WebM"),
    SIGNATURE("\xD4\xC3\xB2\xA1", "a packet capture"),
    SIGNATURE("\xA1\xB2\xC3\xD4", "a packet capture"),
    SIGNATURE("\x4D\x3C\xB2\xA1", "a packet capture"),
    SIGNATURE("\xA1\xB2\x3C\x4D", "a packet capture"),
    SIGNATURE("\x0A\x0D\x0D\x0A", "a packet capture"),
    SIGNATURE("<", "XML"),
    SIGNATURE("\xEF\xBB\xBF<", "XML"),
    SIGNATURE("\xFF\xFE<", "XML"),
    SIGNATURE("\xFE\xFF\0<", "XML"),
    SIGNATURE("RIFF", "AVI or WAV"),
    SIGNATURE("OggS", "Ogg"),
    SIGNATURE("FLV", "FLV"),
    SIGNATURE("ID3", "MP3"),
    SIGNATURE("#EXTM3U", "a playlist"),
    SIGNATURE("\xFF\xD8\xFF", "a JPEG picture"),
    SIGNATURE("\x89PNG", "a PNG picture"),
    SIGNATURE("\0\0\1\xBA", "an MPEG program stream"),
    SIGNATURE("\0\0\1", "a raw video stream"),
    SIGNATURE("\0\0\0\1", "a raw video stream"),
};

bool starts_with_box(struct bytes start)
{
    static const char *const types[] = {"ftyp", "styp", "moov", "moof", "mdat", "free", "skip",
                                        "wide", "pnot", "uuid", "sidx", "mmpu", "meta", "emsg"};
    for (size_t i = 0; start.size >= BOX_HEADER_SIZE && i < COUNT_OF(types); i++) {
        if (load32(start.data + 4) == fourcc(types[i]))
            return true;
    }
    return false;
}

/* With `prefix` bytes before each packet: Blu-ray's form has four. */
static bool is_transport_stream(struct bytes start, size_t prefix)
{
    size_t packets = 0;
    for (size_t at = prefix; at < start.size; at += prefix + TS_PACKET_SIZE, packets++) {
        if (start.data[at] != TS_SYNC_BYTE)
            return false;
    }
    return packets >= 2;
}

static const char *foreign_name(struct bytes start)
{
    if (is_transport_stream(start, 0) || is_transport_stream(start, 4))
        return "MPEG-TS";
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        if (start.size >= signatures[i].size &&
            memcmp(start.data, signatures[i].start, signatures[i].size) == 0)
            return signatures[i].name;
    }
    return NULL;
}

bool input_may_be_other_media(struct input *input)
{
    static const char *const not_media[] = {"capture", "XML", "playlist", "picture"};
    uint8_t data[4 * TS_PACKET_SIZE];
    struct bytes start = {data, input->size < sizeof data ? (size_t)input->size : sizeof data};
    if (start.size < BOX_HEADER_SIZE || input_read(input, 0, data, start.size, NULL) < 0 ||
        starts_with_box(start))
        return false;
    const char *name = foreign_name(start);
    for (size_t i = 0; name && i < COUNT_OF(not_media); i++) {
        if (strstr(name, not_media[i]))
            return false;
    }
    return true;
}

int input_check_format(struct input *input, mmt_error *error)
{
    uint8_t data[4 * TS_PACKET_SIZE];
    struct bytes start = {data, input->size < sizeof data ? (size_t)input->size : sizeof data};
    int status = input_read(input, 0, data, start.size, error);
    if (status < 0 || starts_with_box(start))
        return status;
    const char *name = foreign_name(start);
    return fail_with(error, MMT_ERR_FORMAT, "not an MP4, MOV or MPU file%s%s",
                     name ? ": it looks like " : "", name ? name : "");
}
