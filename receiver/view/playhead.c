#include "receiver/view/playhead.h"

#include "common/time/time.h"

/* How far an MPU's time can be from its packets' when both come from one clock. */
#define LONGEST_LEAD (5 * MMT_SECOND)
#define LONGEST_LAG  (30 * MMT_SECOND) /* a catch-up brings old MPUs */

/* Assumed where they do not, as with most real headends. */
#define USUAL_LEAD (600 * MMT_MILLISECOND)

void playhead_note_packet(struct playhead *playhead, uint32_t timestamp, mmt_time now)
{
    if (!playhead->first_heard)
        playhead->first_heard = time_of_ntp_short(timestamp, now);
    playhead->timestamp = timestamp;
    playhead->arrival = now;
}

void playhead_note_mpu(struct playhead *playhead, mmt_time presentation_time, mmt_time now)
{
    mmt_time sender_now =
        time_of_ntp_short(playhead->timestamp, presentation_time) + (now - playhead->arrival);
    mmt_time lead = presentation_time - sender_now;
    if (lead > LONGEST_LEAD || lead < -LONGEST_LAG)
        sender_now = presentation_time - USUAL_LEAD;

    /* Delay only ever makes the sender seem behind: believe the best, and forget it slowly. */
    mmt_time offset = sender_now - now;
    if (!playhead->known || offset < playhead->offset - MMT_SECOND)
        playhead->offset = offset;
    playhead->offset = max64(offset, playhead->offset - MMT_MILLISECOND / 10);
    playhead->known = true;
}
