/* One fragmented MP4 that `recv` writes: a file, or standard output. */
#ifndef TOOLS_RECV_OUTPUT_FILE_H
#define TOOLS_RECV_OUTPUT_FILE_H

#include "common/isobmff/writer.h"

struct output_file {
    char *path; /* NULL while it is not claimed */
    int fd;
    bool created;
    struct mp4_writer *writer; /* NULL until it is begun */
};

/* Makes sure that it can be written, but leaves what is there until it is begun. */
int output_claim(struct output_file *output, const char *path, mmt_error *error);

/* As the mp4_writer calls, with the file's name in an error. */
int output_begin(struct output_file *output, const mmt_track *const *tracks, size_t count,
                 size_t late_count, mmt_error *error);
int output_add_track(struct output_file *output, const mmt_track *track, mmt_error *error);
int output_add(struct output_file *output, size_t track, const mmt_sample *sample,
               mmt_error *error);
int output_flush(struct output_file *output, mmt_error *error);

/* Flushes. A file that we created and never began is removed. */
int output_close(struct output_file *output, mmt_error *error);

/* Writes a small file whole. */
int write_file(const char *path, const uint8_t *data, size_t size, mmt_error *error);

#endif
