#ifndef SIGNALLING_BASE_ASSET_ID_H
#define SIGNALLING_BASE_ASSET_ID_H

#include "common/syntax/syntax.h"

enum asset_id_scheme {
    ASSET_ID_UUID,
    ASSET_ID_TEXT,
};

/* The forms that a reader has to tell apart by trying them. */
enum signalling_dialect {
    DIALECT_SHORT_ASSET_ID,
    DIALECT_NO_PACKAGE_ID,
};

struct asset_id {
    uint32_t scheme;
    struct bytes id;
    bool short_length; /* 8 bits as ARIB and SJTU send it, not 32 */
};
extern const struct syntax asset_id_syntax;

static inline bool asset_id_equal(const struct asset_id *a, const struct asset_id *b)
{
    return a->scheme == b->scheme && bytes_equal(a->id, b->id);
}

#endif
