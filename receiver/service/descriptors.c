#include "receiver/service/descriptors.h"

#include "common/syntax/binary.h"
#include "receiver/core.h"
#include "signalling/families.h"

enum {
    MOST_DESCRIPTORS = 64
};

int asset_descriptors(const mmt_asset *asset, struct arena *arena, struct descriptor_list *list,
                      mmt_error *error)
{
    const struct received_subflow *subflow =
        (const void *)((const char *)asset - offsetof(struct received_subflow, asset));
    struct syntax_item *items = arena_take(arena, MOST_DESCRIPTORS, sizeof *items);
    *list = (struct descriptor_list){items, 0};
    if (!items)
        return fail_memory(error);
    struct cursor entry = cursor_over(buffer_bytes(&subflow->listing.entry));
    cursor_skip(&entry, asset->id_size + sizeof asset->type);
    int status = MMT_OK;
    while (asset->announced && entry.left && list->count < MOST_DESCRIPTORS &&
           (status = syntax_read(&subflow->receiver->context.codes, &descriptor_family, &entry,
                                 arena, &items[list->count], NULL)) >= 0)
        list->count++;
    return status == MMT_ERR_MEMORY ? fail_memory(error) : MMT_OK;
}
