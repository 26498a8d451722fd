#include "tools/demo/tag.h"

#include <fcntl.h>
#include <unistd.h>

#include "common/isobmff/box.h"
#include "common/isobmff/input.h"
#include "common/omaf/google.h"

/* The way to the sample entry. `stsd` has 8 bytes of fields before its boxes. */
static const char *const path_to_entry[] = {"moov", "trak", "mdia", "minf", "stbl", "stsd", "avc1"};
enum {
    STSD_FIELDS = 8
};

static int load_last_box(const char *path, uint64_t *at, struct buffer *box, mmt_error *error)
{
    struct input input;
    uint8_t header[BOX_LARGE_HEADER_SIZE];
    int status = input_open(&input, path, error);
    for (uint64_t size = *at = 0; status >= 0 && *at + size < input.size;) {
        *at += size;
        status = input_read(&input, *at, header, sizeof header, error);
        size = load32(header) == 1 ? load64(header + BOX_HEADER_SIZE) : load32(header);
        if (status >= 0 && size < BOX_HEADER_SIZE)
            status = fail_box(error, fourcc_text(load32(header + 4)).text);
    }
    if (status >= 0)
        status = input_load(&input, *at, (size_t)(input.size - *at), box, error);
    input_close(&input);
    return status < 0 ? fail_within(error, status, "%s", path) : MMT_OK;
}

/* Makes each box on the way `size` bytes longer. Gives where the entry ended, or 0. */
static size_t make_room(struct buffer *movie, uint32_t size)
{
    struct cursor boxes = cursor_over(buffer_bytes(movie));
    size_t end = 0;
    for (size_t i = 0; i < COUNT_OF(path_to_entry); i++) {
        struct box box;
        if (!box_next_of(&boxes, path_to_entry[i], &box))
            return 0;
        size_t start = (size_t)(box.whole.data - movie->data);
        store32(movie->data + start, (uint32_t)box.whole.size + size);
        end = start + box.whole.size;
        boxes = cursor_over(box.body);
        cursor_skip(&boxes, box_is(&box, "stsd") ? STSD_FIELDS : 0);
    }
    return end;
}

static int write_at(const char *path, uint64_t at, struct bytes data, mmt_error *error)
{
    int file = open(path, O_WRONLY | O_CLOEXEC);
    bool written = file >= 0 && pwrite(file, data.data, data.size, (off_t)at) == (ssize_t)data.size;
    if (file >= 0 && close(file) != 0)
        written = false;
    return written ? MMT_OK : fail_errno(error, "cannot write %s", path);
}

int tag_as_sphere(const char *path, mmt_error *error)
{
    struct buffer movie = {0}, tag = {0}, tagged = {0};
    uint64_t at;
    google_put_projection(&tag, MMT_PROJECTION_EQUIRECTANGULAR, (struct orientation){0});
    int status = load_last_box(path, &at, &movie, error);
    size_t place = status < 0 ? 0 : make_room(&movie, (uint32_t)tag.size);
    if (place) {
        buffer_put(&tagged, movie.data, place);
        buffer_put(&tagged, tag.data, tag.size);
        buffer_put(&tagged, movie.data + place, movie.size - place);
        status = tag.failed || tagged.failed ? fail_memory(error)
                                             : write_at(path, at, buffer_bytes(&tagged), error);
    } else if (status >= 0) {
        status = fail_with(error, MMT_ERR_FORMAT, "%s does not end with the `moov` of H.264", path);
    }
    buffer_free(&movie);
    buffer_free(&tag);
    buffer_free(&tagged);
    return status;
}
