/* What a file says of itself outside `moov`, and so outside its tracks. */
#ifndef COMMON_ISOBMFF_FILE_NOTES_H
#define COMMON_ISOBMFF_FILE_NOTES_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

/* Zeroed, there are none. */
struct file_notes {
    struct buffer profiles; /* brands, four bytes each */
    struct buffer meta;     /* the whole file-level box, which holds the entity groups */
};

/*
 * From the boxes before the first fragment. A file that is not ISOBMFF has none, and a `meta` whose
 * items lie outside it is left behind. Free them even if this fails.
 */
int file_notes_read(struct file_notes *notes, const char *path, mmt_error *error);
void file_notes_free(struct file_notes *notes);

#endif
