/* What --check tests in a file. docs/boxes.md lists the rules. */
#ifndef TOOLS_INSPECT_FILE_CHECKS_H
#define TOOLS_INSPECT_FILE_CHECKS_H

#include "tools/inspect/file/findings.h"

struct id_entry {
    uint32_t id, value;
};

/* A set of numbers, each with a value. Zeroed, it is empty. */
struct id_set {
    struct buffer entries;
    bool sorted;
};

void id_set_add(struct id_set *set, uint32_t id, uint32_t value, struct findings *findings);

/* The value of an id, or NULL. Adding after this costs another sort. */
const uint32_t *id_set_find(struct id_set *set, uint32_t id);

/* In rising order. */
const struct id_entry *id_set_entries(struct id_set *set, size_t *count);

/* Zeroed but for the size, nothing has been seen. */
struct file_check {
    uint64_t size;
    struct findings findings;
    struct box_place ftyp, moov, meta; /* the first of each; `box` is NULL if there is none */
    struct id_set tracks, track_groups;
    size_t media_tracks;
    bool has_mvex;
    uint64_t kept_promises[24]; /* how often it has what each brand needs */
};

/* Fields, containers and mandatory boxes, of this box and all inside it. */
void check_structure(struct file_check *check, const struct box_place *place);

/* The first notes the tracks, against which the others test. */
void check_movie(struct file_check *check, const struct box_place *moov);
void check_fragment(struct file_check *check, const struct box_place *moof);
void check_items(struct file_check *check, const struct box_place *meta);

/* Call the first for each box, and the second after the last. */
void note_content(struct file_check *check, const struct box_place *place);
void check_brands(struct file_check *check);

void check_unique_ids(struct file_check *check, struct id_set *set, const struct box_place *place,
                      const char *noun);
void file_check_free(struct file_check *check);

#endif
