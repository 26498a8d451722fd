/* Shows and checks what lies in the samples of a file: timed metadata and sub-samples. */
#ifndef TOOLS_INSPECT_FILE_TRACKS_H
#define TOOLS_INSPECT_FILE_TRACKS_H

#include "tools/inspect/file/checks.h"
#include "tools/inspect/file/printer.h"

/* Samples that cannot be found or read are findings. It fails only if printing or reading does. */
int inspect_tracks(const char *path, struct printer *printer, struct file_check *check,
                   mmt_error *error);

#endif
