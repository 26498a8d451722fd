/* Feedback into a running sender, descriptions of its service, and media files through it. */
#include "common/media/file.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/script.h"

#define LONGEST_RUN (8 * MMT_SECOND)

/* A step's kind picks one of 256 viewers, by the distance of its port from the usual one. */
struct audience {
    uint16_t first_port;
    bool ever_proven[UINT8_MAX + 1];
    int64_t credit[UINT8_MAX + 1];
};

static void note_proof(void *opaque, const mmt_viewer *viewer)
{
    struct audience *audience = opaque;
    audience->ever_proven[(uint8_t)(viewer->address.port - audience->first_port)] |= viewer->proven;
}

static void charge(struct audience *audience, const mmt_datagrams *reply)
{
    uint8_t viewer = (uint8_t)(reply->destination.port - audience->first_port);
    audience->credit[viewer] -= (int64_t)reply->size;
    require(audience->ever_proven[viewer] || audience->credit[viewer] >= 0);
}

/* A sender that fails stops by itself. `audience` is NULL if nobody is to be answered. */
static void wait_until(struct simulation *setting, mmt_time end, struct audience *audience)
{
    unsigned steps = 0;
    for (mmt_time due; (due = mmt_sender_deadline(setting->sender)) <= end;) {
        steps = due > setting->now ? 0 : steps + 1;
        require(steps < 100000);
        setting->now = max64(setting->now, due);
        const mmt_datagrams *runs;
        mmt_error error = {0};
        int count = mmt_sender_advance(setting->sender, setting->now, &runs, &error);
        require(succeeded(count, &error) || !audience);
        for (int i = 0; i < count; i++) {
            touch(runs[i].data, runs[i].size);
            if (audience && !address_is_multicast(&runs[i].destination))
                charge(audience, &runs[i]);
        }
    }
    setting->now = end;
}

void fuzz_feedback(struct bytes input)
{
    struct cursor script = cursor_over(input);
    struct simulation setting;
    script_prepare(&setting, cursor_u8(&script));
    simulation_start(&setting);
    struct audience audience = {.first_port = setting.viewer.port};
    mmt_time end = setting.now + LONGEST_RUN;

    for (struct step step = {0}; script_next(&script, &step);) {
        wait_until(&setting, min64(setting.now + step.pause, end), &audience);
        mmt_datagrams datagram = {setting.viewer, setting.sender_settings.feedback, step.data.data,
                                  step.data.size, step.data.size};
        datagram.source.port += step.kind;
        audience.credit[step.kind] += (int64_t)step.data.size;
        mmt_sender_input(setting.sender, &datagram, setting.now);
        mmt_sender_each_viewer(setting.sender, note_proof, &audience);
    }
    wait_until(&setting, setting.now + 100 * MMT_MILLISECOND, &audience);
    mmt_sender_crowd(setting.sender, &(mmt_pose){0});
    simulation_free(&setting);
}

static bool describe(mmt_sender *sender, struct bytes xml)
{
    mmt_error error = {0};
    return succeeded(mmt_sender_describe(sender, xml.data, xml.size, "service.xml", &error),
                     &error);
}

/* The assets have the ids "a" to "f". What is accepted goes on air, and is then described again. */
void fuzz_service(struct bytes input)
{
    static const char *const ids[] = {"a", "b", "c", "d", "e", "f"};
    struct simulation setting;
    script_prepare(&setting, WITH_TILES);
    setting.description = NULL;
    setting.sender_settings.loop_period = MMT_SECOND;
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        setting.assets[i].settings.id = ids[i];
        setting.assets[i].source = setting.assets[0].source;
    }
    simulation_start(&setting);
    if (describe(setting.sender, input)) {
        wait_until(&setting, setting.now + 500 * MMT_MILLISECOND, NULL);
        describe(setting.sender, input);
        wait_until(&setting, setting.now + 500 * MMT_MILLISECOND, NULL);
    }
    simulation_free(&setting);
}

struct file_track {
    struct media_file *file;
    size_t index;
    unsigned samples_left;
};

static int next_sample(void *opaque, mmt_sample *sample, mmt_error *error)
{
    struct file_track *track = opaque;
    if (!track->samples_left)
        return 0;
    track->samples_left--;
    return media_next(track->file, track->index, sample, error);
}

static int read_media(void *opaque, uint64_t position, const struct iovec *parts, int count,
                      mmt_error *error)
{
    return media_read(((struct file_track *)opaque)->file, position, parts, count, error);
}

/* A sender reads boxes, timed metadata and items of its tracks, to announce them. */
void fuzz_broadcast(struct bytes input)
{
    struct media_file *file;
    mmt_error error = {0};
    if (media_open(&file, file_holding(input), &(struct media_options){0}, NULL) < 0)
        return;
    struct simulation setting;
    struct file_track tracks[16];
    script_prepare(&setting, 0);
    setting.asset_count = 0;
    simulation_start(&setting);
    for (size_t i = 0; i < media_track_count(file) && i < COUNT_OF(tracks); i++) {
        tracks[i] = (struct file_track){file, i, .samples_left = 100};
        mmt_asset_settings asset = setting.assets[0].settings;
        asset.track = media_track(file, i);
        asset.next_sample = next_sample;
        asset.read = read_media;
        asset.opaque = &tracks[i];
        succeeded(mmt_sender_add_asset(setting.sender, &asset, &error), &error);
    }
    wait_until(&setting, setting.now + 2 * MMT_SECOND, NULL);
    simulation_free(&setting);
    media_close(file);
}
