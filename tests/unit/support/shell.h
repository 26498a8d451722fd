/* For tests that check against other programs, and tests of messages. */
#ifndef TESTS_UNIT_SUPPORT_SHELL_H
#define TESTS_UNIT_SUPPORT_SHELL_H

#include "common/bytes/buffer.h"

/* Gives 0 if the command succeeded. */
int run_shell(const char *command);

/* Appends the command's output and an uncounted NUL. Skips the test if `program` is absent. */
void read_program(struct buffer *output, const char *program, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void assert_mentions(const char *message, const char *words);

#endif
