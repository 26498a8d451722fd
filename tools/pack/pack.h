/* mmtcast pack: what its parts share. */
#ifndef TOOLS_PACK_PACK_H
#define TOOLS_PACK_PACK_H

#include "common/isobmff/file_notes.h"
#include "sender/media/cutter.h"
#include "tools/cli/view_options.h"
#include "tools/dash/presentation.h"
#include "tools/send/send.h"

struct pack_options {
    struct send_options send; /* only those of its input stage are offered */
    struct presentation_options presentation;
    struct viewport viewport;
    struct chosen_viewpoint viewpoint;
    double margin;
    uint64_t bit_rate;
    bool fragmented;
};

struct packed_track {
    mmt_asset_settings settings; /* its track is `formed`, but for DASH */
    mmt_track *formed;
    struct dash_source announced;
    struct cutter cutter;
    struct cut cut; /* its next samples; none at the end */
    int64_t shift;  /* added to its decode times, to line it up with the others */
};

struct pack_job {
    const struct pack_options *options;
    const char *output;
    struct send_job input; /* its sender never goes on air */
    FILE *converted[MMT_MAX_ASSETS];
    size_t converted_count;
    struct spared_files spared;
    struct file_notes notes;
    struct arena arena;
    const mmt_asset_group *groups[UINT8_MAX + 1]; /* those whose regions stay where they are */
    const mmt_roi *guide;                         /* the description's first, or NULL */
    bool has_recommended;
    struct packed_track tracks[MMT_MAX_ASSETS];
    size_t count;
    const mmt_asset_settings *items[MMT_MAX_ASSETS]; /* the assets that are still items */
    size_t item_count;
    struct buffer media;
};

/* Opens the inputs as `send` does, and picks the tracks. Close it even if this fails. */
int pack_open(struct pack_job *job, mmt_error *error);
void pack_close(struct pack_job *job);

/* Puts a temporary MP4 in the place of each input that only the companion reads. */
int pack_convert_inputs(struct pack_job *job, mmt_error *error);

/* Gives every track the form that was asked for. */
int pack_form_tracks(struct pack_job *job, mmt_error *error);

/* Reads every track's first cut, and sets their shifts. */
int pack_start_cutting(struct pack_job *job, mmt_error *error);

/* The track whose cut starts first, or NULL at the end. */
struct packed_track *pack_earliest(struct pack_job *job);
int pack_next_cut(struct packed_track *track, mmt_error *error);

/* Gives the sample its data, which lasts until the next call. It fails once we are interrupted. */
int pack_load(struct pack_job *job, const struct packed_track *track, mmt_sample *sample,
              mmt_error *error);

/* The same, for a sample of the track's cut, at its shifted time. */
int pack_cut_sample(struct pack_job *job, const struct packed_track *track, size_t index,
                    mmt_sample *sample, mmt_error *error);

void pack_name_mpu(const struct pack_job *job, uint16_t packet_id, uint32_t number, char *path,
                   size_t size);

/* Writes each in the output's folder as an MPU, or else as the output or beside it. */
int pack_items(struct pack_job *job, bool as_mpus, mmt_error *error);

int pack_progressive(struct pack_job *job, mmt_error *error);
int pack_fragmented(struct pack_job *job, mmt_error *error);
int pack_mpus(struct pack_job *job, mmt_error *error);
int pack_dash(struct pack_job *job, mmt_error *error);

#endif
