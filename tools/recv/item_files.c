#include "tools/recv/item_files.h"

#include <stdio.h>
#include <unistd.h>

#include "common/isobmff/box.h"
#include "common/syntax/codes.h"
#include "tools/cli/console.h"
#include "tools/cli/endpoint.h"
#include "tools/recv/output_file.h"

bool names_item_file(const char *out)
{
    return has_extension(out, "heic") || has_extension(out, "heif") || has_extension(out, "avif");
}

static bool has_brand(struct bytes file, const char *brands)
{
    struct cursor codes = cursor_over(box_find(file, "ftyp"));
    while (codes.left >= 4)
        if (fourcc_is_one_of(cursor_u32(&codes), brands))
            return true;
    return false;
}

static const char *extension_of(struct bytes file)
{
    if (has_brand(file, "avif"))
        return "avif";
    return has_brand(file, "heic heix heim heis") ? "heic" : "heif";
}

struct item_path item_file_path(const char *out, bool folder, uint16_t packet_id, struct bytes file)
{
    struct item_path path;
    const char *dot = strrchr(out, '.');
    int stem = (int)(!folder && dot && !strchr(dot, '/') ? (size_t)(dot - out) : strlen(out));
    const char *joint = !folder ? "." : out[stem - 1] == '/' ? "" : "/";
    if (!folder && names_item_file(out))
        snprintf(path.text, sizeof path.text, "%s", out);
    else
        snprintf(path.text, sizeof path.text, "%.*s%s%u.%s", stem, out, joint, packet_id,
                 extension_of(file));
    return path;
}

int item_file_write(const char *out, bool folder, const mmt_event *event, mmt_error *error)
{
    struct bytes file = {event->sample->data, event->sample->size};
    struct item_path place = item_file_path(out, folder, event->asset->packet_id, file);
    const char *path = place.text;
    char draft[PATH_MAX + 64];
    snprintf(draft, sizeof draft, "%s.%ld.part", path, (long)getpid());
    int status = write_file(draft, file.data, file.size, error);
    if (status >= 0 && rename(draft, path) != 0) {
        status = fail_errno(error, "cannot write %s", path);
        unlink(draft);
    }
    if (status >= 0)
        say("Asset %u is whole: %s", event->asset->packet_id, path);
    return status;
}
