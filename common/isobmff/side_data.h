/* The records in mmt_sample.side_data. docs/files.md gives their form. */
#ifndef COMMON_ISOBMFF_SIDE_DATA_H
#define COMMON_ISOBMFF_SIDE_DATA_H

#include "common/bytes/buffer.h"
#include "common/bytes/cursor.h"
#include "common/isobmff/limits.h"
#include "mmtcast/media.h"

#define SIDE_GROUP      MMT_FOURCC('s', 'b', 'g', 'p')
#define SIDE_SUBSAMPLES MMT_FOURCC('s', 'u', 'b', 's')
#define SIDE_ENCRYPTION MMT_FOURCC('s', 'e', 'n', 'c')
#define SIDE_AUXILIARY  MMT_FOURCC('s', 'a', 'i', 'z')
#define SIDE_PROTECTION MMT_FOURCC('p', 's', 's', 'h')

#define SIDE_HAS_PARAMETER  1u /* in the flags of a group */
#define SIDE_HAS_TYPE       1u /* of auxiliary data */
#define SIDE_HAS_SUBSAMPLES 2u /* of encryption data, as in `senc` */

/* Group description indexes above this one count in the fragment's own `sgpd` (8.9.4). */
#define GROUP_LOCAL_BASE 0x10000u
/* In a record, the index that says: the description follows. */
#define GROUP_DESCRIBED_HERE UINT32_MAX

#define SUBSAMPLE_SIZE 10 /* one entry, as in `subs` version 1 */

/* Records of one kind go into one box. */
struct side_kind {
    uint32_t type;
    uint32_t flags;
    uint32_t subtype;
    uint32_t parameter;
};

struct side_record {
    struct side_kind kind;
    struct bytes payload;
};

/* Which boxes a run of samples needs. Zeroed, it needs none. */
struct side_summary {
    struct side_kind kinds[SIDE_MAX_KINDS]; /* groups, sub-samples and auxiliary data */
    size_t count;
    struct side_kind encryption; /* its type is 0 if there is none */
    bool has_protection;
};

static inline struct bytes sample_side_data(const mmt_sample *sample)
{
    return (struct bytes){sample->side_data, sample->side_data_size};
}

static inline bool side_kind_equal(const struct side_kind *a, const struct side_kind *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* The payload is appended next; box_end, given the result, closes the record. */
size_t side_record_begin(struct buffer *out, const struct side_kind *kind);
void side_record_put(struct buffer *out, const struct side_kind *kind, struct bytes payload);

/* False at the end, and with `overrun` set at a record that does not fit. */
bool side_record_next(struct cursor *records, struct side_record *record);

/* The payload of the sample's record of this kind. Its data is NULL if there is none. */
struct bytes side_data_find(const mmt_sample *sample, const struct side_kind *kind);

/* Fails unless the side data is well formed and within the limits. */
int side_data_check(const mmt_sample *sample, mmt_error *error);

/*
 * Adds a sample to the summary of those before it. False, with the summary spoilt, if its side data
 * is malformed or cannot share a fragment with theirs.
 */
bool side_summary_add(struct side_summary *summary, const mmt_sample *sample, bool first);

/*
 * Hands what `lost` held for its whole fragment (`pssh`) to `heir`, unless that has its own. The
 * heir's side data may then be in `storage`, which is overwritten and must hold neither's at the
 * call. False, with the heir unchanged, if memory runs out.
 */
bool side_data_inherit(mmt_sample *heir, const mmt_sample *lost, struct buffer *storage);

#endif
