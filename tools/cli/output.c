#include "tools/cli/output.h"

#include <stdio.h>

int write_output(const char *path, struct bytes content, mmt_error *error)
{
    bool to_file = path && strcmp(path, "-") != 0;
    FILE *file = to_file ? fopen(path, "we") : stdout;
    bool written = file && fwrite(content.data, 1, content.size, file) == content.size;
    if (file && (to_file ? fclose(file) : fflush(file)) != 0)
        written = false;
    return written ? MMT_OK
                   : fail_errno(error, "cannot write %s", to_file ? path : "standard output");
}
