/* Filling in an mmt_error. The macros give back the code, for `return fail_with(...)`. */
#ifndef COMMON_ERROR_ERROR_H
#define COMMON_ERROR_ERROR_H

#include "mmtcast/core.h"

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

PRINTF_LIKE(3, 4) void error_set(mmt_error *error, int code, const char *format, ...);
PRINTF_LIKE(2, 3) void error_set_errno(mmt_error *error, const char *format, ...);

/* Puts "context: " before the message of an error that is already set. */
PRINTF_LIKE(2, 3) void error_add_context(mmt_error *error, const char *format, ...);

/* Macros, so that static analysis sees that the result is never MMT_OK. */
#define fail_with(error, code, ...)   (error_set(error, code, __VA_ARGS__), (code))
#define fail_memory(error)            fail_with(error, MMT_ERR_MEMORY, "out of memory")
#define fail_null(error)              fail_with(error, MMT_ERR_ARGUMENT, "%s: an argument is NULL", __func__)
#define fail_errno(error, ...)        (error_set_errno(error, __VA_ARGS__), MMT_ERR_IO)
#define fail_within(error, code, ...) (error_add_context(error, __VA_ARGS__), (code))

#endif
