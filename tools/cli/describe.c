#include "tools/cli/describe.h"

#include <stdio.h>

#include "common/isobmff/track.h"
#include "common/text/number.h"
#include "common/time/time.h"

struct phrase phrase_of_fourcc(uint32_t code)
{
    struct phrase phrase = {{0}};
    for (int i = 0; i < 4; i++) {
        unsigned character = code >> (24 - 8 * i) & 0xFF;
        phrase.text[i] = (char)(character >= ' ' && character <= '~' ? character : '?');
    }
    return phrase;
}

static struct phrase scaled(double value, const char *unit)
{
    static const char *const prefixes[] = {"", "k", "M", "G", "T"};
    size_t step = 0;
    for (; value >= 999.95 && step + 1 < COUNT_OF(prefixes); step++)
        value /= 1000;
    struct phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.*f %s%s", step > 0, value, prefixes[step], unit);
    return phrase;
}

double bits_a_second(uint64_t bytes, mmt_time duration)
{
    return duration > 0 ? (double)bytes * 8 / seconds_of_time(duration) : 0;
}

struct phrase phrase_of_rate(uint64_t bytes, mmt_time duration)
{
    return scaled(bits_a_second(bytes, duration), "bit/s");
}

struct phrase phrase_of_size(uint64_t bytes)
{
    return scaled((double)bytes, "B");
}

struct phrase phrase_of_duration(mmt_time duration)
{
    double seconds = seconds_of_time(duration);
    struct phrase phrase;
    if (seconds < 0.9995)
        snprintf(phrase.text, sizeof phrase.text, "%s ms",
                 number_format_fixed(seconds * 1000, seconds < 0.01 ? 2 : 0).text);
    else
        snprintf(phrase.text, sizeof phrase.text, "%s s", number_format_fixed(seconds, 2).text);
    return phrase;
}

struct phrase phrase_of_track(const mmt_track *track)
{
    uint32_t handler = mmt_track_handler(track);
    struct phrase code = phrase_of_fourcc(handler);
    const char *kind = handler == MMT_FOURCC('v', 'i', 'd', 'e')   ? "video"
                       : handler == MMT_FOURCC('s', 'o', 'u', 'n') ? "audio"
                                                                   : code.text;
    struct phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.8s %.4s", kind,
             phrase_of_fourcc(track_entry_type(track)).text);
    return phrase;
}

struct phrase phrase_of_sockets(const mmt_socket_status *status)
{
    struct phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "interface %s, socket buffer %.16s, offload %s",
             status->interface[0] ? status->interface : "by route",
             phrase_of_size(status->buffer_size).text, status->offload ? "on" : "off");
    return phrase;
}

const char *projection_name(enum mmt_projection projection)
{
    switch (projection) {
    case MMT_PROJECTION_NONE:
        return "none";
    case MMT_PROJECTION_EQUIRECTANGULAR:
        return "equirectangular";
    case MMT_PROJECTION_CUBEMAP:
        return "cubemap";
    case MMT_PROJECTION_FISHEYE:
        return "fisheye";
    default:
        return "other";
    }
}

const char *stereo_name(enum mmt_stereo stereo)
{
    switch (stereo) {
    case MMT_STEREO_NONE:
        return "mono";
    case MMT_STEREO_TOP_BOTTOM:
        return "top-bottom";
    case MMT_STEREO_SIDE_BY_SIDE:
        return "side-by-side";
    default:
        return "other";
    }
}
