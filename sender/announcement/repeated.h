/* A message that is sent round after round, and gets a new version only when it changes. */
#ifndef SENDER_ANNOUNCEMENT_REPEATED_H
#define SENDER_ANNOUNCEMENT_REPEATED_H

#include "common/bytes/buffer.h"
#include "common/syntax/codes.h"

/* Zeroed, it has no message yet, and its first version will be 1. */
struct repeated {
    struct buffer message;
    uint8_t version;
};

/* Appends a message, or a table in a message of the same version: MPT for an MP table, else PA. */
int write_as_message(const struct syntax_codes *codes, const struct syntax *family,
                     struct syntax_item item, struct buffer *out, mmt_error *error);

/* Whether it holds this item, whatever the item's version. */
bool repeated_holds(const struct repeated *repeated, const struct syntax_codes *codes,
                    const struct syntax *family, struct syntax_item item);

/* Returns 1 if that is a change. A failure changes nothing. */
int repeated_set(struct repeated *repeated, const struct syntax_codes *codes,
                 const struct syntax *family, struct syntax_item item, mmt_error *error);

#endif
