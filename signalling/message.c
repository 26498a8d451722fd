#include "signalling/message.h"

#include <inttypes.h>

#include "common/error/error.h"
#include "signalling/base/messages.h"
#include "signalling/smt/feedback.h"

enum {
    LENGTH_OFFSET = 3,
    MPI_OR_ARIB_MPT = 0x0010,
    FIRST_PRIVATE_MESSAGE = 0x8000,
};

/* 0 if the bytes end within the length field. */
static uint64_t announced_size(struct bytes bytes, unsigned length_bits)
{
    struct cursor cursor = cursor_over(bytes);
    cursor_skip(&cursor, LENGTH_OFFSET);
    uint64_t length = length_bits == 32 ? cursor_u32(&cursor) : cursor_u16(&cursor);
    return cursor.overrun ? 0 : LENGTH_OFFSET + length_bits / 8 + length;
}

/*
 * The owner of a private id chooses the width, so one that fits exactly is believed. And 0x0010 is
 * an MPI message if its first two length bytes are zero, since an MPT message is never empty.
 */
static unsigned length_bits_of(const struct syntax_codes *codes, uint16_t id, struct bytes bytes)
{
    unsigned usual = syntax_length_bits(codes, &message_family, id);
    unsigned other = usual == 16 ? 32 : 16;
    if (id == MPI_OR_ARIB_MPT && announced_size(bytes, 16) == LENGTH_OFFSET + 2)
        return 32;
    if (id >= FIRST_PRIVATE_MESSAGE && announced_size(bytes, usual) != bytes.size &&
        announced_size(bytes, other) == bytes.size && !syntax_row_by_id(codes, &message_family, id))
        return other;
    return usual;
}

bool signalling_peek(const struct syntax_codes *codes, struct bytes bytes,
                     struct message_header *header)
{
    struct cursor cursor = cursor_over(bytes);
    header->id = cursor_u16(&cursor);
    header->version = cursor_u8(&cursor);
    header->length_bits = length_bits_of(codes, header->id, bytes);
    header->size = announced_size(bytes, header->length_bits);
    return header->size != 0;
}

static int fail_too_large(mmt_error *error, uint64_t size)
{
    return fail_with(error, MMT_ERR_LIMIT,
                     "a signalling message of %" PRIu64 " bytes is past the limit of %u MiB", size,
                     MAX_MESSAGE_SIZE >> 20);
}

int signalling_read(const struct syntax_codes *codes, struct bytes bytes, struct arena *arena,
                    struct syntax_item *message, mmt_error *error)
{
    *message = (struct syntax_item){0};
    struct message_header header;
    if (signalling_peek(codes, bytes, &header)) {
        if (header.size > MAX_MESSAGE_SIZE && header.size <= bytes.size)
            return fail_too_large(error, header.size);
        if (header.length_bits != syntax_length_bits(codes, &message_family, header.id))
            message->length_bits = (uint8_t)header.length_bits;
    }
    struct cursor input = cursor_over(bytes);
    return syntax_read(codes, &message_family, &input, arena, message, error);
}

int signalling_write(const struct syntax_codes *codes, const struct syntax_item *message,
                     struct buffer *output, mmt_error *error)
{
    size_t start = output->size;
    int status = syntax_write(codes, &message_family, message, output, error);
    if (output->size - start > MAX_MESSAGE_SIZE) {
        status = fail_too_large(error, output->size - start);
        output->size = start;
    }
    return status;
}

const struct syntax_item *signalling_tables(const struct syntax_item *message, size_t *count)
{
    const struct pa_message *pa = SYNTAX_BODY_OF(pa_message, message);
    const struct mpt_message *mpt = SYNTAX_BODY_OF(mpt_message, message);
    const struct interaction_feedback_message *feedback =
        SYNTAX_BODY_OF(interaction_feedback_message, message);
    *count = pa ? pa->table_count : feedback ? feedback->table_count : mpt ? 1 : 0;
    return pa ? pa->tables : feedback ? feedback->tables : mpt ? &mpt->table : NULL;
}
