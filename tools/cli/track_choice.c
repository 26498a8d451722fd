#include "tools/cli/track_choice.h"

#include <ctype.h>
#include <stdlib.h>

#include "common/isobmff/box.h"
#include "tools/cli/console.h"

/* Whether the item that `text` starts with matches; -1 if it is malformed. */
static int item_matches(const char *text, uint32_t id, uint32_t handler)
{
    size_t length = strcspn(text, ",");
    if (length == 5 && strncmp(text, "video", length) == 0)
        return handler == fourcc("vide");
    if (length == 5 && strncmp(text, "audio", length) == 0)
        return handler == fourcc("soun");
    char *end;
    unsigned long long number = strtoull(text, &end, strncmp(text, "0x", 2) == 0 ? 16 : 10);
    if (!isdigit((unsigned char)*text) || end != text + length || number > UINT32_MAX)
        return -1;
    return number == id;
}

static const char *next_item(const char *text)
{
    const char *comma = strchr(text, ',');
    return comma ? comma + 1 : NULL;
}

int parse_programme(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 0, UINT16_MAX, value, error);
}

int parse_track_choice(const char *text, void *value, mmt_error *error)
{
    for (const char *item = text; item; item = next_item(item))
        if (item_matches(item, 0, 0) < 0)
            return fail_with(error, MMT_ERR_ARGUMENT,
                             "expected track ids or PIDs, video or audio, such as video,0x101");
    *(const char **)value = text;
    return MMT_OK;
}

void track_choice_warn_of_absent(const char *list, const char *input, const uint32_t *ids,
                                 size_t count)
{
    for (const char *item = list; item; item = next_item(item)) {
        bool found = !isdigit((unsigned char)*item);
        for (size_t i = 0; i < count && !found; i++)
            found = item_matches(item, ids[i], 0) > 0;
        if (!found)
            say_warning("%s: --tracks names %.*s, but no such track is sent", input,
                        (int)strcspn(item, ","), item);
    }
}

bool track_is_chosen(const char *list, uint32_t id, uint32_t handler)
{
    for (const char *item = list; item; item = next_item(item))
        if (item_matches(item, id, handler) > 0)
            return true;
    return !list;
}
