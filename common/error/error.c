#include "common/error/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

PRINTF_LIKE(3, 0)
static void compose(mmt_error *error, const char *cause, const char *format, va_list arguments)
{
    vsnprintf(error->message, sizeof error->message, format, arguments);
    size_t used = strlen(error->message);
    if (cause)
        snprintf(error->message + used, sizeof error->message - used, ": %s", cause);
}

void error_set(mmt_error *error, int code, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    error->code = code;
    compose(error, NULL, format, arguments);
    va_end(arguments);
}

void error_set_errno(mmt_error *error, const char *format, ...)
{
    if (!error)
        return;
    char cause[128];
    va_list arguments;
    va_start(arguments, format);
    error->code = MMT_ERR_IO;
    compose(error, strerror_r(errno, cause, sizeof cause), format, arguments);
    va_end(arguments);
}

void error_add_context(mmt_error *error, const char *format, ...)
{
    if (!error)
        return;
    mmt_error inner = *error;
    va_list arguments;
    va_start(arguments, format);
    compose(error, inner.message, format, arguments);
    va_end(arguments);
}
