/*
 * A sender fed samples from memory, as an encoder would feed it: two seconds of a tone, in PCM.
 *
 *     cc send_memory.c $(pkg-config --cflags --libs mmtcast libevent_core)
 *     ./a.out 239.255.0.1:5000
 */
#include <event2/event.h>
#include <stdio.h>

#include <mmtcast/driver.h>

enum {
    RATE = 48000,
    FRAMES_A_SAMPLE = RATE / 50,
    SAMPLES = 100,
};

/* An AudioSampleEntry: one channel of 16-bit little-endian PCM at 48 kHz. */
static const uint8_t sample_entry[36] = {
    [3] = 36, 's', 'o', 'w', 't', [15] = 1, [25] = 1, [27] = 16, [32] = RATE >> 8, RATE & 0xFF,
};

struct encoder {
    mmt_driver *driver;
    mmt_sender *sender;
    int samples_made;
};

static void encode(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct encoder *encoder = opaque;
    uint8_t pcm[2 * FRAMES_A_SAMPLE] = {0};
    for (int frame = 0; frame < FRAMES_A_SAMPLE; frame++)
        pcm[2 * frame + 1] = frame / 48 % 2 ? 0x08 : 0xF8; /* a square wave of 500 Hz */
    mmt_sample sample = {.data = pcm,
                         .size = sizeof pcm,
                         .decode_time = (int64_t)encoder->samples_made * FRAMES_A_SAMPLE,
                         .duration = FRAMES_A_SAMPLE};
    mmt_error error;
    if (encoder->samples_made++ >= SAMPLES)
        mmt_sender_end_asset(encoder->sender, 0);
    else if (mmt_sender_write(encoder->sender, 0, &sample, mmt_driver_now(encoder->driver),
                              &error) < 0)
        fprintf(stderr, "%s\n", error.message);
    mmt_driver_wake(encoder->driver);
}

static void on_done(void *loop, const mmt_error *error)
{
    if (error)
        fprintf(stderr, "%s\n", error->message);
    event_base_loopbreak(loop);
}

int main(int argc, char **argv)
{
    struct event_base *loop = event_base_new();
    mmt_sender_settings settings;
    mmt_sender_defaults(&settings, sizeof settings);
    mmt_driver_settings sockets;
    mmt_driver_defaults(&sockets, sizeof sockets);
    sockets.on_done = on_done;
    sockets.opaque = loop;
    mmt_asset_settings asset;
    mmt_asset_defaults(&asset, sizeof asset);

    struct encoder encoder = {0};
    mmt_track *track = NULL;
    mmt_error error = {.message = "no event loop"};
    bool ready = loop &&
                 mmt_address_parse(&settings.destination, argc > 1 ? argv[1] : "", &error) >= 0 &&
                 mmt_drive_sender(&encoder.driver, &encoder.sender, loop, &settings, &sockets,
                                  &error) >= 0 &&
                 mmt_track_new(&track, MMT_FOURCC('s', 'o', 'u', 'n'), RATE, sample_entry,
                               sizeof sample_entry, &error) >= 0;
    asset.track = track;
    ready = ready && mmt_sender_add_asset(encoder.sender, &asset, &error) >= 0;
    mmt_track_free(track);
    if (!ready) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    struct event *timer = event_new(loop, -1, EV_PERSIST, encode, &encoder);
    event_add(timer, &(struct timeval){.tv_usec = 20000});
    event_base_dispatch(loop);

    event_free(timer);
    mmt_driver_free(encoder.driver);
    event_base_free(loop);
    return 0;
}
