/* What the parts of `mmtcast tile` share. */
#ifndef TOOLS_TILE_TILE_H
#define TOOLS_TILE_TILE_H

#include "common/isobmff/reader.h"
#include "common/omaf/spherical.h"
#include "tools/child/scratch.h"
#include "tools/cli/options.h"
#include "tools/tile/layout.h"

#define SERVICE_FILE "service.xml"

struct tile_options {
    struct common_options common;
    struct dimensions grid;
    enum mmt_projection projection; /* NONE: as the file says */
    enum mmt_stereo stereo;         /* OTHER: as the file says */
    mmt_time key_interval;
    uint32_t crf;
    uint32_t base_crf;   /* 0: from crf */
    uint32_t base_width; /* 0: from the picture's */
    const char *preset;
    bool no_audio;
};

struct tile_job {
    struct tile_options options;
    const char *input;
    struct mp4_reader *reader;
    size_t video; /* among the reader's tracks */
    size_t audio[MMT_MAX_ASSETS];
    uint32_t audio_count;
    size_t tracks_left_out;
    struct spherical spherical;
    struct arena arena;
    struct dimensions picture; /* the input's projected one */
    struct layout layout;
    struct dimensions base;
    struct path scratch; /* where the files are made, inside the output folder */
};

/* Fills in all that precedes `layout`, and settles the projection and stereo. Close it either way.
 */
int tile_open_source(struct tile_job *job, mmt_error *error);
void tile_close_source(struct tile_job *job);

/* Each writes into the scratch folder. */
int tile_encode_video(const struct tile_job *job, mmt_error *error);
int tile_copy_audio(const struct tile_job *job, mmt_error *error);
int tile_write_service(const struct tile_job *job, mmt_error *error);

/* An asset's id; its file has that name and ".mp4". */
struct asset_name {
    char id[32];
    char file[36];
};

/* The base comes first, then the audio, then the tiles. */
static inline uint32_t tile_first_tile(const struct tile_job *job)
{
    return 1 + job->audio_count;
}

static inline uint32_t tile_asset_count(const struct tile_job *job)
{
    return tile_first_tile(job) + layout_count(&job->layout);
}

struct asset_name tile_asset_name(const struct tile_job *job, uint32_t asset);

#endif
