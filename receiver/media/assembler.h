/*
 * Turns one asset's data units, given in order, into samples, items and reports of loss.
 *
 * A sample is whole when exactly the bytes that its `trun` entry promises have arrived. It leaves
 * at once if the track and the `moof` are known, and otherwise waits for them.
 */
#ifndef RECEIVER_MEDIA_ASSEMBLER_H
#define RECEIVER_MEDIA_ASSEMBLER_H

#include "receiver/media/collector.h"
#include "receiver/media/joiner.h"
#include "receiver/media/pending_fragment.h"
#include "receiver/media/timeline.h"

struct assembler {
    struct receiver_context *context;
    struct timeline *timeline;
    mmt_asset *asset;
    struct asset_clock clock;
    struct joiner metadata;
    struct joiner item;
    struct collector collector;

    mmt_track *track;  /* as the application knows it */
    mmt_track *layout; /* the latest, which fragments are read with; NULL until this run has one */

    TAILQ_HEAD(pending_list, pending_fragment) pending;
    size_t pending_count;
    struct pending_fragment *spare;
    bool hinted;        /* its MFUs begin with a hint sample */
    bool loose_numbers; /* its MFUs do not bear their `mfhd` number */
    bool gap;           /* packets were lost since the last data unit of a fragment */

    /* Packets lost in all, and as of two moments. They bound what a corrupt field can claim. */
    uint64_t packets_lost;
    uint64_t lost_at_last_mfu;
    uint64_t lost_before_opened; /* when the fragment that was opened last began */

    /* The first pending fragment, once its `moof` has been read. */
    struct sample_list samples;
    size_t samples_done;
    bool open;
    bool first_sample_missed;

    bool heard;
    uint32_t first_owed_mpu;  /* the first that began after we joined */
    bool started;             /* from here on, whatever is missing is lost */
    bool split_mpus;          /* it has several fragments an MPU */
    uint64_t unplaced_losses; /* samples reported lost since the last fragment was opened */
    uint32_t usual_duration;
};

void assembler_init(struct assembler *assembler, struct receiver_context *context,
                    struct timeline *timeline, mmt_asset *asset);
void assembler_free(struct assembler *assembler);

void assembler_input(struct assembler *assembler, const struct data_unit *unit);
void assembler_gap(struct assembler *assembler, uint32_t packets);

/* Lets go of data whose metadata has not come for a long time. */
void assembler_expire(struct assembler *assembler);

/*
 * Ends the run; what comes next is taken as from a new sender. If the run was `complete`, all
 * that is still missing is lost. Otherwise it was cut off, and the cut itself is no loss.
 */
void assembler_end_run(struct assembler *assembler, bool complete);

#endif
