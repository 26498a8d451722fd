#include "common/isobmff/sound.h"

#include "common/isobmff/box.h"

enum {
    MOST_FRAMES = 1024,
    LARGE_BLOCK = 160, /* frames; such a block is a sample by itself */
};

/* Formats whose block a version 0 sound description does not give. */
static const struct {
    char type[5];
    struct sound_block per_channel;
} implied_blocks[] = {
    {"ulaw", {1, 1}}, {"alaw", {1, 1}},   {"in24", {1, 3}}, {"in32", {1, 4}}, {"fl32", {1, 4}},
    {"fl64", {1, 8}}, {"ima4", {64, 34}}, {"MAC3", {6, 2}}, {"MAC6", {6, 1}}, {"agsm", {160, 33}},
};

static struct sound_block described_block(struct bytes entry)
{
    struct cursor fields = cursor_over(entry);
    cursor_skip(&fields, 4);
    uint32_t type = cursor_u32(&fields);
    cursor_skip(&fields, 8);
    uint16_t version = cursor_u16(&fields);
    cursor_skip(&fields, 6);
    uint32_t channels = cursor_u16(&fields);
    uint32_t bits = cursor_u16(&fields);
    cursor_skip(&fields, 8);

    struct sound_block block = {0};
    if (version == 1) {
        block.frames = cursor_u32(&fields);
        cursor_skip(&fields, 4);
        block.size = cursor_u32(&fields);
    } else if (version == 2) {
        cursor_skip(&fields, 28);
        block.size = cursor_u32(&fields);
        block.frames = cursor_u32(&fields);
    }
    if (block.frames && block.size)
        return block;
    for (size_t i = 0; i < COUNT_OF(implied_blocks); i++) {
        block = implied_blocks[i].per_channel;
        if (type == fourcc(implied_blocks[i].type))
            return (struct sound_block){block.frames, block.size * channels};
    }
    return (struct sound_block){1, channels * (bits / 8)};
}

struct sound_block sound_block_of(struct bytes entry, uint32_t stated_size)
{
    /* An ISO entry of version 1 has child boxes where QuickTime's has its block. */
    struct sound_block block = described_block(entry);
    bool compressed = block.frames > 1 && (stated_size == 1 || stated_size == block.size);
    if (block.size && (compressed || stated_size == 1))
        return block;
    return (struct sound_block){1, stated_size};
}

uint32_t sound_frames_per_sample(struct sound_block block)
{
    return block.frames >= LARGE_BLOCK ? block.frames : MOST_FRAMES / block.frames * block.frames;
}
