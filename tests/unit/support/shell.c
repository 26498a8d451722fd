#include "tests/unit/support/shell.h"

#include <stdio.h>
#include <stdlib.h>

#include "tests/unit/support/unit.h"

int run_shell(const char *command)
{
    return system(command); /* NOLINT(cert-env33-c): the tests' own text */
}

void read_program(struct buffer *output, const char *program, const char *format, ...)
{
    char command[2048];
    snprintf(command, sizeof command, "command -v %s >/dev/null", program);
    if (run_shell(command) != 0) {
        print_message("%s is absent\n", program);
        skip();
    }
    size_t used = (size_t)snprintf(command, sizeof command, "%s ", program);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command + used, sizeof command - used, format, arguments);
    va_end(arguments);

    FILE *pipe = popen(command, "r"); /* NOLINT(cert-env33-c): the tests' own text */
    assert_non_null(pipe);
    char block[4096];
    for (size_t size; (size = fread(block, 1, sizeof block, pipe)) > 0;)
        buffer_put(output, block, size);
    assert_int_equal(pclose(pipe), 0);
    buffer_u8(output, 0);
    assert_false(output->failed);
    output->size--;
}

void assert_mentions(const char *message, const char *words)
{
    if (!strstr(message, words))
        fail_msg("\"%s\" does not mention \"%s\"", message, words);
}
