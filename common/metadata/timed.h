/* Reading a timed metadata track through the descriptions of common/boxes. */
#ifndef COMMON_METADATA_TIMED_H
#define COMMON_METADATA_TIMED_H

#include "common/boxes/samples.h"
#include "mmtcast/immersive.h"
#include "mmtcast/media.h"

/* Larger samples travel, but are not acted on. */
#define TIMED_SAMPLE_MAX_SIZE (64u << 10)

/* `index` is a sample's entry_index. False if there is no such entry, or it is malformed. */
bool timed_entry_read(const mmt_track *track, uint32_t index, struct arena *arena,
                      struct syntax_item *entry);

/*
 * Gives the struct of the sample's format, which entry->syntax tells, or NULL. Both point into the
 * track, the sample's data and `arena`.
 */
const void *timed_sample_read(const mmt_track *track, const mmt_sample *sample, struct arena *arena,
                              struct syntax_item *entry);

/* Whether it is a timed metadata track with one of these types, written as "rcvp rvp2". */
bool track_is_metadata(const mmt_track *track, const char *types);

bool track_is_text(const mmt_track *track);

/* Whether the body of a track reference names the track, or a track group of it. */
bool reference_lists(struct bytes reference, const mmt_track *track);

/* By `cdsc` or `cdtg`, to the other or to a track group of it. Without either it describes all. */
bool track_describes(const mmt_track *metadata, const mmt_track *other);

/* The first region of a recommended viewport sample, without times. False if it has none. */
bool timed_guide_read(const mmt_track *track, const mmt_sample *sample, struct arena *arena,
                      mmt_roi *guide, bool *interpolate);

#endif
