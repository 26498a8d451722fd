/*
 * Puts a file of items together from a non-timed MPU. What one round of a carousel leaves out is
 * filled in from the next, and the file is delivered once.
 */
#ifndef RECEIVER_MEDIA_COLLECTOR_H
#define RECEIVER_MEDIA_COLLECTOR_H

#include "common/items/layout.h"
#include "common/mmtp/payload.h"

struct assembler;

/* Zeroed, it has no file. */
struct collector {
    uint32_t mpu;
    struct buffer metadata; /* as it came; empty without a file */
    struct item_layout layout;
    uint8_t *file; /* the file, then a bit for each byte of its items; NULL once it is delivered */
    size_t memory;
    uint32_t missing; /* bytes */
};

/* MPU metadata that has no track. */
void collector_take_metadata(struct assembler *assembler, uint32_t mpu, struct bytes boxes);

/* Takes bytes of an item from `offset` on. False if the item is not of its file. */
bool collector_take_item(struct assembler *assembler, const struct data_unit *unit, uint32_t offset,
                         struct bytes data);

/* Gives up a file that is not whole, which is a loss if packets were. */
void collector_abandon(struct assembler *assembler);

/* The same file will be delivered again. */
void collector_forget(struct assembler *assembler);

#endif
