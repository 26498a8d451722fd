/* What the files that turn a tree of nodes into a C struct share. */
#ifndef COMMON_SYNTAX_IMPORT_H
#define COMMON_SYNTAX_IMPORT_H

#include "common/syntax/node.h"
#include "common/syntax/walk.h"

/* The state of one object, which the structures inlined in it share. */
struct importer {
    const struct syntax_codes *codes;
    const char *source;
    struct arena *arena;
    mmt_error *error;
    struct syntax_node *object;
    size_t reserved_size;     /* how many reserved bits it has had */
    const char *expected[48]; /* the names that its fields have looked for */
    size_t expected_count;
};

/* Notes a name for the message about those that nothing took. */
void import_expect(struct importer *importer, const char *name);

/* The child that is not an object and has this name and suffix, now marked used, or NULL. */
const struct syntax_node *import_take(struct importer *importer, const char *name,
                                      const char *suffix);

/* Puts the file, the line and the path of a field before the error's message. */
void import_locate(const struct importer *importer, const struct syntax_frame *frame,
                   const char *name);

#define import_fail(importer, frame, name, ...)                                                    \
    (error_set((importer)->error, MMT_ERR_FORMAT, __VA_ARGS__),                                    \
     import_locate(importer, frame, name), MMT_ERR_FORMAT)

/* Each takes one value from the object. */
int import_integer(struct importer *importer, const struct syntax_frame *frame,
                   const struct syntax_field *field, uint64_t *value);
int import_bytes(struct importer *importer, const struct syntax_frame *frame, const char *name,
                 struct bytes *bytes);
int import_value(struct importer *importer, struct syntax_frame *frame,
                 const struct syntax_field *field);

#endif
