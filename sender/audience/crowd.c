#include "sender/audience/crowd.h"

#include "common/geometry/rotation.h"
#include "sender/core.h"
#include "signalling/model/pose.h"

#define COUNT_INTERVAL MMT_SECOND
#define NEIGHBOURHOOD  30.0 /* degrees within which viewers look at the same thing */
#define WORTH_A_GUIDE  15.0

enum {
    CELL_DEGREES = 15,
    COLUMNS = 360 / CELL_DEGREES,
    ROWS = 180 / CELL_DEGREES,
};

struct tally {
    struct vector sum;
    uint32_t votes;
};

static size_t cell_of(const mmt_pose *pose)
{
    double column = fmin((degrees_wrap(pose->azimuth) + 180) / CELL_DEGREES, COLUMNS - 1);
    double row = fmax(0, fmin((pose->elevation + 90) / CELL_DEGREES, ROWS - 1));
    return (size_t)row * COLUMNS + (size_t)column;
}

/* The mean of the largest cluster, not of all: two camps would average to where nobody looks. */
uint32_t mmt_sender_crowd(const mmt_sender *sender, mmt_pose *favourite)
{
    if (!sender || !favourite)
        return 0;
    struct tally cells[ROWS * COLUMNS] = {0};
    FOR_EACH_VIEWER (&sender->viewers, viewer) {
        const mmt_pose *pose = &viewer->known.pose;
        if (!viewer->known.proven || !viewer->known.has_pose || viewer->guided)
            continue;
        struct tally *cell = &cells[cell_of(pose)];
        cell->sum = vector_add(cell->sum, direction_of(pose->azimuth, pose->elevation));
        cell->votes++;
    }
    struct tally best = {0};
    double near = cos(radians_of_degrees(NEIGHBOURHOOD));
    for (size_t i = 0; i < COUNT_OF(cells); i++) {
        struct vector centre = vector_unit(cells[i].sum);
        struct tally around = {0};
        for (size_t j = 0; cells[i].votes && j < COUNT_OF(cells); j++) {
            if (cells[j].votes && vector_dot(centre, vector_unit(cells[j].sum)) >= near)
                around = (struct tally){vector_add(around.sum, cells[j].sum),
                                        around.votes + cells[j].votes};
        }
        if (around.votes > best.votes)
            best = around;
    }
    struct orientation direction = orientation_of_direction(best.sum);
    *favourite = (mmt_pose){.azimuth = direction.azimuth, .elevation = direction.elevation};
    return best.votes;
}

void crowd_advance(mmt_sender *sender, mmt_time now)
{
    struct crowd *crowd = &sender->crowd;
    if (!sender->settings.crowd_guides || now < crowd->next_count)
        return;
    crowd->next_count = now + COUNT_INTERVAL;
    mmt_pose favourite;
    if (!mmt_sender_crowd(sender, &favourite) ||
        (crowd->has_guide && degrees_between(direction_of(favourite.azimuth, favourite.elevation),
                                             direction_of(crowd->guide.azimuth,
                                                          crowd->guide.elevation)) < WORTH_A_GUIDE))
        return;
    crowd->has_guide = true;
    crowd->guide = (mmt_sphere_region){.azimuth = favourite.azimuth,
                                       .elevation = favourite.elevation,
                                       .azimuth_range = DEFAULT_FOV,
                                       .elevation_range = DEFAULT_FOV};
    mmt_roi roi = {.start = now + MMT_SECOND / 2,
                   .end = MMT_NEVER,
                   .region = crowd->guide,
                   .text = "Where most viewers look"};
    announcer_set_live_guide(sender, &roi);
}
