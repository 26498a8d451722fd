#include "common/isobmff/movie_room.h"

#include "common/isobmff/box.h"
#include "common/isobmff/limits.h"

static void put_free_header(struct buffer *out, size_t size)
{
    buffer_u32(out, (uint32_t)size);
    buffer_u32(out, fourcc("free"));
}

void movie_room_lay_out(struct movie_room *room, struct buffer *out, uint64_t position,
                        struct bytes moov, size_t spare)
{
    if (!output_is_one_page(position + out->size, BOX_HEADER_SIZE))
        put_free_header(out, BOX_HEADER_SIZE);
    size_t slot_size =
        moov.size + (spare < MOOV_MAX_SIZE ? spare : MOOV_MAX_SIZE) + BOX_HEADER_SIZE;
    *room = (struct movie_room){.position = position + out->size, .slot_size = (uint32_t)slot_size};
    put_free_header(out, BOX_HEADER_SIZE);
    buffer_put(out, moov.data, moov.size);
    put_free_header(out, 2 * slot_size - moov.size);
    buffer_put_zeros(out, 2 * slot_size - moov.size - BOX_HEADER_SIZE);
}

bool movie_room_fits(const struct movie_room *room, size_t moov_size)
{
    return moov_size + BOX_HEADER_SIZE <= room->slot_size;
}

int movie_room_replace(struct movie_room *room, const struct output *output, struct buffer *moov,
                       mmt_error *error)
{
    uint32_t skipped = room->in_second ? 0 : room->slot_size;
    put_free_header(moov, 2 * (size_t)room->slot_size - skipped - moov->size);
    if (moov->failed)
        return fail_memory(error);
    uint8_t size[4];
    store32(size, BOX_HEADER_SIZE + skipped);
    int status = output_replace(output, room->position + BOX_HEADER_SIZE + skipped, moov->data,
                                moov->size, error);
    if (status >= 0)
        status = output_replace(output, room->position, size, sizeof size, error);
    if (status >= 0)
        room->in_second = !room->in_second;
    return status;
}
