#include "sender/announcement/raw.h"

#include <stdlib.h>

#include "signalling/message.h"
#include "signalling/model/subject.h"

static bool are_alike(const struct raw_item *a, const struct raw_item *b)
{
    return a->family == b->family && a->item.syntax == b->item.syntax && a->item.id == b->item.id &&
           signalling_subject(&a->item) == signalling_subject(&b->item);
}

/* The one that had the same place among its like, or NULL. */
static const struct repeated *forerunner_of(const struct raw_item *item,
                                            const struct service_document *document,
                                            const struct raw_messages *raw_before,
                                            const struct service_document *before)
{
    size_t place = 0;
    for (const struct raw_item *other = document->raw; other < item; other++)
        place += are_alike(other, item);
    for (size_t i = 0; i < raw_before->count; i++)
        if (are_alike(&before->raw[i], item) && !place--)
            return &raw_before->list[i];
    return NULL;
}

int raw_messages_write(struct raw_messages *raw, const struct service_document *document,
                       const struct raw_messages *raw_before, const struct service_document *before,
                       const struct syntax_codes *codes, mmt_error *error)
{
    *raw = (struct raw_messages){.list = calloc(document->raw_count + 1, sizeof *raw->list)};
    if (!raw->list)
        return fail_memory(error);
    size_t total = 0;
    for (size_t i = 0; i < document->raw_count; i++) {
        const struct raw_item *given = &document->raw[i];
        const struct repeated *forerunner = forerunner_of(given, document, raw_before, before);
        struct syntax_item item = given->item;
        if (forerunner && !given->has_version)
            item.version = (uint8_t)(forerunner->version +
                                     !repeated_holds(forerunner, codes, given->family, item));
        struct repeated *repeated = &raw->list[raw->count++];
        repeated->version = item.version;
        int status = write_as_message(codes, given->family, item, &repeated->message, error);
        total += repeated->message.size;
        if (status >= 0 && total > MAX_MESSAGE_SIZE)
            status = fail_with(error, MMT_ERR_LIMIT,
                               "with this %s, raw messages are over their limit of %u MiB in all",
                               syntax_item_name(given->family, &item), MAX_MESSAGE_SIZE >> 20);
        if (status < 0)
            return fail_within(error, status, "%s:%ld", document->source, given->line);
    }
    return MMT_OK;
}

void raw_messages_free(struct raw_messages *raw)
{
    for (size_t i = 0; i < raw->count; i++)
        buffer_free(&raw->list[i].message);
    free(raw->list);
    *raw = (struct raw_messages){0};
}
