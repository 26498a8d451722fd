/* What the fuzz targets share. They are one program, and $FUZZ_TARGET names the one to run. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "common/bytes/cursor.h"
#include "mmtcast/media.h"

/* run.py takes its list of targets from here. */
#define FUZZ_TARGETS(X)                                                                            \
    X(receiver)                                                                                    \
    X(feedback)                                                                                    \
    X(message)                                                                                     \
    X(message_text)                                                                                \
    X(box)                                                                                         \
    X(service)                                                                                     \
    X(mp4)                                                                                         \
    X(broadcast)                                                                                   \
    X(mpu)                                                                                         \
    X(pipe)                                                                                        \
    X(v3c)                                                                                         \
    X(avs)                                                                                         \
    X(capture)                                                                                     \
    X(inspect_file)                                                                                \
    X(manifest)                                                                                    \
    X(text)

#define X(name) void fuzz_##name(struct bytes input);
FUZZ_TARGETS(X)
#undef X

/* A promise that no input may break. */
#define require(condition)                                                                         \
    ((condition) ? (void)0 : fail_requirement(#condition, __FILE__, __LINE__))
_Noreturn void fail_requirement(const char *condition, const char *file, int line);

/* Whether the call succeeded. If not, its error has to name a cause. */
bool succeeded(int status, const mmt_error *error);

/* Reads all the bytes, for the sanitizer to judge. */
void touch(const void *data, size_t size);
void touch_sample(const mmt_sample *sample);

/* The path of a file in memory that holds these bytes, until the next call. */
const char *file_holding(struct bytes bytes);

#endif
