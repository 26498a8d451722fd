/* The messages and tables that a service description gives in the syntax layer's own form. */
#ifndef SENDER_ANNOUNCEMENT_RAW_H
#define SENDER_ANNOUNCEMENT_RAW_H

#include "sender/announcement/repeated.h"
#include "sender/description/document.h"

/* One for each raw item of a document, in its order. Zeroed, it is empty. */
struct raw_messages {
    struct repeated *list;
    size_t count;
};

/*
 * An item that gives no version takes that of its forerunner in the document `before`, or the next
 * one if it differs. Free *raw even if this fails.
 */
int raw_messages_write(struct raw_messages *raw, const struct service_document *document,
                       const struct raw_messages *raw_before, const struct service_document *before,
                       const struct syntax_codes *codes, mmt_error *error);

void raw_messages_free(struct raw_messages *raw);

#endif
