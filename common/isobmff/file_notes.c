#include "common/isobmff/file_notes.h"

#include "common/isobmff/brands.h"
#include "common/isobmff/input.h"
#include "common/isobmff/trak.h"

enum {
    MOST_BOXES = 64,
    LARGEST_NOTE = 16 << 20,
};

static int read_boxes(struct file_notes *notes, struct input *input, struct buffer *body,
                      mmt_error *error)
{
    uint64_t at = 0;
    for (int i = 0; i < MOST_BOXES && input->size - at >= BOX_LARGE_HEADER_SIZE; i++) {
        uint8_t header[BOX_LARGE_HEADER_SIZE];
        int status = input_read(input, at, header, sizeof header, error);
        if (status < 0)
            return status;
        uint32_t type = load32(header + 4);
        size_t header_size = load32(header) == 1 ? BOX_LARGE_HEADER_SIZE : BOX_HEADER_SIZE;
        uint64_t size = load32(header) == 1 ? load64(header + 8) : load32(header);
        if (size < header_size || size > input->size - at || type == fourcc("moof") ||
            (!at && type != fourcc("ftyp")))
            break;
        if ((!at || (type == fourcc("meta") && !notes->meta.size)) && size <= LARGEST_NOTE) {
            status = input_load(input, at + header_size, (size_t)size - header_size, body, error);
            if (status < 0)
                return status;
            if (!at)
                brands_collect_profiles(&notes->profiles, buffer_bytes(body));
            else if (meta_is_portable(buffer_bytes(body)))
                box_put(&notes->meta, type, buffer_bytes(body));
        }
        at += size;
    }
    return notes->profiles.failed || notes->meta.failed ? fail_memory(error) : MMT_OK;
}

int file_notes_read(struct file_notes *notes, const char *path, mmt_error *error)
{
    struct input input;
    struct buffer body = {0};
    int status = input_open(&input, path, error);
    if (status >= 0)
        status = read_boxes(notes, &input, &body, error);
    input_close(&input);
    buffer_free(&body);
    return status < 0 ? fail_within(error, status, "%s", path) : MMT_OK;
}

void file_notes_free(struct file_notes *notes)
{
    buffer_free(&notes->profiles);
    buffer_free(&notes->meta);
}
