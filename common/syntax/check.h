#ifndef COMMON_SYNTAX_CHECK_H
#define COMMON_SYNTAX_CHECK_H

#include "common/syntax/codes.h"

/* `path` names the field. Both texts are safe to print, and last only for the call. */
typedef void syntax_fault_handler(void *context, const char *path, const char *problem);

/*
 * Reports what a value that could be read still has wrong: numbers out of range, floats that are
 * not finite, malformed items, bytes left over and a wrong table index. Reserved bits, dialects and
 * unknown items are not faults. Gives the number of faults; `report` may be NULL.
 */
size_t syntax_check(const struct syntax_codes *codes, const struct syntax *syntax,
                    const void *value, syntax_fault_handler *report, void *context);

/* The same for one item, without the items inside it. */
size_t syntax_check_item(const struct syntax_codes *codes, const struct syntax *family,
                         const struct syntax_item *item, syntax_fault_handler *report,
                         void *context);

#endif
