#include "signalling/codepoints.h"

#include <stdlib.h>

#include "common/error/error.h"
#include "signalling/registry.h"

struct mmt_codepoints {
    struct syntax_codes codes;
};

void codes_from(struct syntax_codes *codes, const mmt_codepoints *codepoints)
{
    if (codepoints)
        *codes = codepoints->codes;
    else
        signalling_default_codes(codes);
}

static int wrap(mmt_codepoints **codepoints, const struct syntax_codes *codes, int status,
                mmt_error *error)
{
    *codepoints = status < 0 ? NULL : malloc(sizeof **codepoints);
    if (!*codepoints)
        return status < 0 ? status : fail_memory(error);
    (*codepoints)->codes = *codes;
    return MMT_OK;
}

int mmt_codepoints_new(mmt_codepoints **codepoints, const void *text, size_t size, mmt_error *error)
{
    if (codepoints)
        *codepoints = NULL;
    if (!codepoints || (!text && size))
        return fail_null(error);
    struct syntax_codes codes;
    signalling_default_codes(&codes);
    int status = syntax_codes_override(&codes, (struct bytes){text, size}, "code points", error);
    return wrap(codepoints, &codes, status, error);
}

int codepoints_load(mmt_codepoints **codepoints, const char *path, mmt_error *error)
{
    struct syntax_codes codes;
    signalling_default_codes(&codes);
    return wrap(codepoints, &codes, syntax_codes_load(&codes, path, error), error);
}

void mmt_codepoints_free(mmt_codepoints *codepoints)
{
    free(codepoints);
}
