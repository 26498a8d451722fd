/* Cuts the samples of one stream into CMAF segments, and keeps their files. */
#ifndef TOOLS_DASH_SEGMENTER_H
#define TOOLS_DASH_SEGMENTER_H

#include "common/isobmff/sample_list.h"
#include "signalling/dash/manifest.h"
#include "tools/cli/staged_file.h"

/* Where the files of a presentation go. */
struct dash_folder {
    const char *manifest_path;
    const struct spared_files *spared;
    uint64_t segments_written;
    struct buffer scratch;
};

/* Zeroed but for its first three members, it has had no sample. */
struct segmenter {
    struct dash_stream stream;
    const struct dash_period *period;
    struct dash_folder *folder;

    struct staged_file file;    /* of the open segment */
    struct sample_list samples; /* of the fragment that is not yet written */
    struct buffer media;
    uint32_t fragments;
    bool has_headers;
    int64_t start, end; /* of the open segment, or the last */
    int64_t next_decode_time;
    uint64_t size;
    mmt_time heard_at;
    mmt_time next_due; /* of a picture that may need those before it; else `heard_at` */
};

static inline bool segmenter_is_open(const struct segmenter *segmenter)
{
    return segmenter->file.stream != NULL;
}

/*
 * Its decode time is not negative, and has the asset's delay in it. A segment starts at the first
 * sync sample after each multiple of `target`, and after a gap.
 */
int segmenter_add(struct segmenter *segmenter, const mmt_sample *sample, mmt_time target,
                  mmt_time now, mmt_error *error);

/* Makes the open segment appear, if there is one. */
int segmenter_close(struct segmenter *segmenter, mmt_error *error);

/* Stops offering the segments that were written before one time, and deletes those before another.
 */
void segmenter_expire(struct segmenter *segmenter, mmt_time unlist_before, mmt_time delete_before);

/* Deletes its headers too if no segment is left. An open segment is lost. */
void segmenter_free(struct segmenter *segmenter);

#endif
