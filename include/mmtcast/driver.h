/*
 * Ready-made drivers, which run a sender or a receiver on UDP sockets in a libevent loop.
 * For even pacing, make the loop with EVENT_BASE_FLAG_PRECISE_TIMER. A busy stream is read in
 * batches, which holds a packet for a small part of the receiver's latency; with 0, not at all.
 */
#ifndef MMTCAST_DRIVER_H
#define MMTCAST_DRIVER_H

#include "mmtcast/receiver.h"
#include "mmtcast/sender.h"

#ifdef __cplusplus
extern "C" {
#endif

struct event_base;

typedef struct mmt_driver mmt_driver;

typedef struct mmt_driver_settings {
    size_t size;           /* set by mmt_driver_defaults */
    const char *interface; /* a name or an address, copied; default: by the routes */
    uint32_t ttl;          /* of multicast that is sent, up to 255; 1 */
    uint32_t dscp;         /* up to 63; 0 */
    size_t buffer_size;    /* bytes of socket buffer to ask for; 16 MiB */
    bool no_offload;       /* do not use UDP GSO or GRO */
    /*
     * Called once, when a sender has sent its last packet or either end has failed; `error` is
     * NULL unless it has. The driver is idle afterwards. A receiver's end of stream is an event.
     */
    void (*on_done)(void *opaque, const mmt_error *error);
    void *opaque;
} mmt_driver_settings;

/* `size` is sizeof *settings, which lets a later library read an earlier struct. */
MMT_API void mmt_driver_defaults(mmt_driver_settings *settings, size_t size);

/*
 * Each opens the sockets and makes *sender or *receiver, which belongs to the driver and starts
 * when the loop next runs. The driver fills in `random` and the sender's `source`, and follows the
 * receiver's joins. It alone makes the calls that end in _input, _advance and _free. The caller
 * frees *driver before it frees the loop, and not from within any callback of the library.
 */
MMT_API int mmt_drive_sender(mmt_driver **driver, mmt_sender **sender, struct event_base *loop,
                             const mmt_sender_settings *sender_settings,
                             const mmt_driver_settings *settings, mmt_error *error);
MMT_API int mmt_drive_receiver(mmt_driver **driver, mmt_receiver **receiver,
                               struct event_base *loop,
                               const mmt_receiver_settings *receiver_settings,
                               const mmt_driver_settings *settings, mmt_error *error);

MMT_API void mmt_driver_free(mmt_driver *driver);

/* Call it after giving the sender or receiver something new to do, such as a pose or a stop. */
MMT_API void mmt_driver_wake(mmt_driver *driver);

/* The time that it gives its sender or receiver: UTC when it started, and steady from there. */
MMT_API mmt_time mmt_driver_now(const mmt_driver *driver);

/* What the sockets say. It belongs to the driver; later releases may add fields. */
typedef struct mmt_socket_status {
    mmt_address local;
    char interface[16];    /* empty if none is fixed */
    size_t buffer_size;    /* as the kernel granted it */
    uint32_t mtu;          /* of the interface, or 0 if that is not known */
    bool offload;          /* GSO or GRO is in use */
    uint64_t kernel_drops; /* datagrams lost to a full receive buffer */
    uint64_t strangers;    /* datagrams for another group or interface, or cut short */
    uint64_t send_drops;   /* datagrams that the system would not take for the moment */
} mmt_socket_status;

/* Of the main socket, with the counts of all. It lasts until the next call of this. */
MMT_API const mmt_socket_status *mmt_driver_status(mmt_driver *driver);

#ifdef __cplusplus
}
#endif

#endif
