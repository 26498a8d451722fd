/* The three headers of MMT signalling. Each is bound to struct syntax_item. */
#ifndef SIGNALLING_FAMILIES_H
#define SIGNALLING_FAMILIES_H

#include "common/syntax/syntax.h"

extern const struct syntax message_family;
extern const struct syntax table_family;
extern const struct syntax descriptor_family;

#endif
