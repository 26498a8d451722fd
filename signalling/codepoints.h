/* The public handle around a table of code points. */
#ifndef SIGNALLING_CODEPOINTS_H
#define SIGNALLING_CODEPOINTS_H

#include "common/syntax/codes.h"
#include "mmtcast/immersive.h"

/* With NULL, the defaults. */
void codes_from(struct syntax_codes *codes, const mmt_codepoints *codepoints);

/* Like mmt_codepoints_new, from a file that errors name. */
int codepoints_load(mmt_codepoints **codepoints, const char *path, mmt_error *error);

#endif
