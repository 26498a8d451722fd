#include "common/volumetric/object.h"

#include "common/v3c/boxes.h"

enum volumetric_codec volumetric_codec_of(const mmt_track *track)
{
    if (mmt_track_handler(track) != VOLUMETRIC_HANDLER) {
        uint32_t header;
        bool component = entry_is_one_of(track, "resv") && v3c_track_header(track, 1, &header);
        return component ? VOLUMETRIC_V3C : VOLUMETRIC_NONE;
    }
    if (entry_is_one_of(track, "v3e1 v3eg v3c1 v3cg v3cb v3a1 v3ag v3t1"))
        return VOLUMETRIC_V3C;
    return entry_is_one_of(track, "apce apcc apeb apcb apsl") ? VOLUMETRIC_AVS : VOLUMETRIC_NONE;
}

bool track_is_entry_point(const mmt_track *track)
{
    if (mmt_track_handler(track) != VOLUMETRIC_HANDLER)
        return false;
    if (entry_is_one_of(track, "apcc"))
        return box_find(entry_extension(track, 1), "pccC").data != NULL;
    return entry_is_one_of(track, "v3e1 v3eg v3c1 v3cg v3cb apce apeb apcb");
}

int track_index_of_id(const mmt_track *const *tracks, size_t count, uint32_t id)
{
    for (size_t i = 0; i < count; i++)
        if (tracks[i] && track_id(tracks[i]) == id)
            return (int)i;
    return -1;
}

static void visit(struct object_parts *parts, const mmt_track *const *tracks, size_t count,
                  size_t index, size_t parent)
{
    static const char *const types[] = {"v3cs", "v3ct", "v3vo", "v3vg",
                                        "v3va", "v3vp", "apbs", "apca"};
    if (memchr(parts->tracks, (int)index, parts->count))
        return;
    parts->parents[parts->count] = (uint8_t)parent;
    parts->tracks[parts->count++] = (uint8_t)index;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        struct cursor ids = cursor_over(box_find(track_box(tracks[index], "tref"), types[i]));
        for (size_t n = 0; ids.left >= 4 && n < MMT_MAX_ASSETS && parts->complete; n++) {
            int found = track_index_of_id(tracks, count, cursor_u32(&ids));
            if (found < 0)
                parts->complete = false;
            else
                visit(parts, tracks, count, (size_t)found, index);
        }
    }
}

void object_find_parts(struct object_parts *parts, const mmt_track *const *tracks, size_t count,
                       size_t entry_point)
{
    parts->count = 0;
    parts->complete = true;
    visit(parts, tracks, count, entry_point, entry_point);
}
