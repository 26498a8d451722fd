/* Every message, table and descriptor that we know. */
#ifndef SIGNALLING_REGISTRY_H
#define SIGNALLING_REGISTRY_H

#include "common/syntax/codes.h"

/* The default code points, for syntax_codes_override and syntax_codes_load to change. */
void signalling_default_codes(struct syntax_codes *codes);

#endif
