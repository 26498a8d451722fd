#include "sender/announcement/repeated.h"

#include "signalling/base/messages.h"
#include "signalling/base/tables.h"
#include "signalling/message.h"

int write_as_message(const struct syntax_codes *codes, const struct syntax *family,
                     struct syntax_item item, struct buffer *out, mmt_error *error)
{
    struct mpt_message mpt = {item};
    struct pa_message pa = {.tables = &item, .table_count = 1};
    struct syntax_item message = item;
    if (SYNTAX_BODY_OF(mp_table, &item))
        message = (struct syntax_item){SYNTAX_ITEM(mpt_message, &mpt), .version = item.version};
    else if (family == &table_family)
        message = (struct syntax_item){SYNTAX_ITEM(pa_message, &pa), .version = item.version};
    return signalling_write(codes, &message, out, error);
}

bool repeated_holds(const struct repeated *repeated, const struct syntax_codes *codes,
                    const struct syntax *family, struct syntax_item item)
{
    struct buffer written = {0};
    item.version = repeated->version;
    bool same = write_as_message(codes, family, item, &written, NULL) >= 0 &&
                bytes_equal(buffer_bytes(&written), buffer_bytes(&repeated->message));
    buffer_free(&written);
    return same;
}

int repeated_set(struct repeated *repeated, const struct syntax_codes *codes,
                 const struct syntax *family, struct syntax_item item, mmt_error *error)
{
    if (repeated_holds(repeated, codes, family, item))
        return 0;
    struct repeated next = {.version = (uint8_t)(repeated->version + 1)};
    item.version = next.version;
    int status = write_as_message(codes, family, item, &next.message, error);
    buffer_free(status < 0 ? &next.message : &repeated->message);
    if (status < 0)
        return status;
    *repeated = next;
    return 1;
}
