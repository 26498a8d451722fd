/*
 * Whole signalling messages to and from their bytes. A message is a struct syntax_item of
 * message_family, and goes with that family to the XML, JSON, tree and check calls.
 *
 *     struct mp_table table = {.assets = assets, .number_of_assets = 2};
 *     struct mpt_message body = {{SYNTAX_ITEM(mp_table, &table), .version = 1}};
 *     struct syntax_item message = {SYNTAX_ITEM(mpt_message, &body), .version = 1};
 *     signalling_write(&codes, &message, &output, &error);
 */
#ifndef SIGNALLING_MESSAGE_H
#define SIGNALLING_MESSAGE_H

#include "common/syntax/binary.h"
#include "signalling/families.h"
#include "signalling/registry.h"

#define MAX_MESSAGE_SIZE (1u << 20)

struct message_header {
    uint16_t id;
    uint8_t version;
    unsigned length_bits;
    uint64_t size; /* announced, with the header: it may be more or less than was given */
};

/* Looks at the header alone. False if the bytes are too few for one. */
bool signalling_peek(const struct syntax_codes *codes, struct bytes bytes,
                     struct message_header *header);

/*
 * Reads the message that `bytes` starts with; what follows its length is passed over. The result
 * points into `bytes` and `arena`. A malformed descriptor, or table in a list, does not fail the
 * message: it is kept as bytes, and message->fault says what was wrong.
 */
int signalling_read(const struct syntax_codes *codes, struct bytes bytes, struct arena *arena,
                    struct syntax_item *message, mmt_error *error);

/* Appends the message, or on failure nothing. */
int signalling_write(const struct syntax_codes *codes, const struct syntax_item *message,
                     struct buffer *output, mmt_error *error);

/* The tables of a PA, MPT or feedback message. Others have none. */
const struct syntax_item *signalling_tables(const struct syntax_item *message, size_t *count);

#endif
