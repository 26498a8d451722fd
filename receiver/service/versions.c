#include "receiver/service/versions.h"

enum {
    MOST_HELD = 2048 /* past it the oldest is forgotten, and its next repeat is news again */
};

struct held_version {
    struct version_key key;
    uint64_t digest;
};

/* FNV-1a */
static uint64_t digest_of(struct bytes bytes)
{
    uint64_t digest = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < bytes.size; i++)
        digest = (digest ^ bytes.data[i]) * UINT64_C(0x100000001B3);
    return digest;
}

bool versions_replace(struct versions *versions, struct version_key key, struct bytes bytes)
{
    struct held_version fresh = {key, digest_of(bytes)};
    struct held_version *held = (struct held_version *)(void *)versions->entries.data;
    size_t count = versions->entries.size / sizeof *held;
    for (size_t i = 0; i < count; i++) {
        if (memcmp(&held[i].key, &key, sizeof key) == 0) {
            bool differs = held[i].digest != fresh.digest;
            held[i] = fresh;
            return differs;
        }
    }
    struct held_version *place = count < MOST_HELD
                                     ? buffer_try_extend(&versions->entries, sizeof fresh)
                                     : &held[versions->next_victim++ % count];
    if (place)
        *place = fresh;
    return true;
}

void versions_clear(struct versions *versions)
{
    buffer_free(&versions->entries);
}
