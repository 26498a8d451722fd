#ifndef COMMON_SYNTAX_TREE_H
#define COMMON_SYNTAX_TREE_H

#include "common/bytes/buffer.h"
#include "common/syntax/codes.h"

/* Appends the value as lines that are safe on a terminal, indented by two spaces a level. */
int syntax_to_tree(const struct syntax_codes *codes, const struct syntax *syntax, const void *value,
                   unsigned depth, struct buffer *output, mmt_error *error);

#endif
