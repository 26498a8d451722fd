#include "common/text/file.h"

#include <stdio.h>
#include <sys/stat.h>

#include "common/error/error.h"

int text_read_file(const char *path, size_t limit, struct buffer *output, mmt_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail_errno(error, "cannot open %s", path);
    uint8_t piece[16384];
    struct stat facts;
    bool too_large = fstat(fileno(file), &facts) == 0 && (uint64_t)facts.st_size > limit;
    size_t total = too_large ? limit + 1 : 0;
    while (total <= limit && !output->failed && !feof(file) && !ferror(file)) {
        size_t size = fread(piece, 1, sizeof piece, file);
        buffer_put(output, piece, size);
        total += size;
    }
    int status = MMT_OK;
    if (ferror(file))
        status = fail_errno(error, "cannot read %s", path);
    else if (total > limit)
        status = fail_with(error, MMT_ERR_LIMIT, "%s is larger than the limit of %zu MiB", path,
                           limit >> 20);
    else if (output->failed)
        status = fail_memory(error);
    fclose(file);
    return status;
}
