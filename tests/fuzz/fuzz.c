#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void fail_requirement(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: required %s\n", file, line, condition);
    abort();
}

bool succeeded(int status, const mmt_error *error)
{
    require(status >= 0 || (error->code == status && error->message[0]));
    return status >= 0;
}

void touch(const void *data, size_t size)
{
    static uint8_t sink[4096];
    void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    for (size_t at = 0; at < size; at += sizeof sink)
        copy(sink, (const uint8_t *)data + at, size - at < sizeof sink ? size - at : sizeof sink);
}

void touch_sample(const mmt_sample *sample)
{
    touch(sample->data, sample->data ? sample->size : 0);
    touch(sample->side_data, sample->side_data_size);
}

const char *file_holding(struct bytes bytes)
{
    static int fd;
    static char path[32];
    if (!fd) {
        fd = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    }
    require(ftruncate(fd, 0) == 0 && pwrite(fd, bytes.data, bytes.size, 0) == (ssize_t)bytes.size);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*target)(struct bytes);
    if (!target) {
        const char *wanted = getenv("FUZZ_TARGET");
        require(wanted);
#define X(name) target = strcmp(wanted, #name) == 0 ? fuzz_##name : target;
        FUZZ_TARGETS(X)
#undef X
        require(target);
    }
    target((struct bytes){data, size});
    return 0;
}
