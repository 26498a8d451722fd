/*
 * Types that every part of libmmtcast shares: errors, time, addresses, datagrams and poses. None
 * of these structs will ever change. docs/library.md has the rules that hold for every call.
 */
#ifndef MMTCAST_CORE_H
#define MMTCAST_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MMT_API __attribute__((visibility("default")))

#define MMT_VERSION "0.1.0"

/* The version of the library in use, as static text. */
MMT_API const char *mmt_version(void);

/* A call that can fail returns a result that is not negative, or one of these or a later one. */
enum mmt_status {
    MMT_OK = 0,
    MMT_ERR_ARGUMENT = -1,    /* an argument is NULL or out of range, or the call is out of turn */
    MMT_ERR_MEMORY = -2,      /* an allocation failed */
    MMT_ERR_LIMIT = -3,       /* a documented limit was passed */
    MMT_ERR_FORMAT = -4,      /* the input is malformed, truncated or of another kind */
    MMT_ERR_UNSUPPORTED = -5, /* the input is valid, but uses something that we do not carry */
    MMT_ERR_IO = -6,          /* the system refused */
};

/* Filled by a call that fails. You may pass NULL for it; a callback is never given NULL. */
typedef struct mmt_error {
    int code;          /* an mmt_status */
    char message[508]; /* names the cause; no final full stop or newline */
} mmt_error;

/* Nanoseconds: a duration, or an instant counted from 1970-01-01 UTC. */
typedef int64_t mmt_time;

#define MMT_MILLISECOND INT64_C(1000000)
#define MMT_SECOND      INT64_C(1000000000)
#define MMT_NEVER       INT64_MAX

#define MMT_MAX_ASSETS      255
#define MMT_MAX_SAMPLE_SIZE (64u << 20)

/* An IP address and a UDP port. All zeros means "none". */
typedef struct mmt_address {
    uint8_t ip[16];   /* network order; IPv4 takes the first four bytes and the rest are zero */
    uint16_t port;    /* host order */
    uint16_t version; /* 4 or 6 */
    uint32_t scope;   /* the interface index of a link-local IPv6 peer, else 0 */
} mmt_address;

/* Reads "192.0.2.1:5000" or "[2001:db8::1]:5000". No name is looked up. */
MMT_API int mmt_address_parse(mmt_address *address, const char *text, mmt_error *error);

/*
 * Datagrams with one source and destination, laid end to end as UDP GSO and GRO want them:
 * each has segment_size bytes, but for the last, which may be shorter. This is called a run.
 */
typedef struct mmt_datagrams {
    mmt_address source;
    mmt_address destination;
    const uint8_t *data;
    size_t size;
    size_t segment_size; /* in what you pass in, 0 means that it is one datagram */
} mmt_datagrams;

#define MMT_MAX_KEYS 16

/* A secret that a sender and its receivers share. Packets name it by its id. */
typedef struct mmt_key {
    uint16_t id;
    uint8_t secret[32];
} mmt_key;

/* A running total. The name is static text, and keeps its meaning in later releases. */
typedef struct mmt_counter {
    const char *name;
    uint64_t value;
} mmt_counter;

/* Where a viewer is and looks, on the axes of OMAF 5.1: X forward, Y left, Z up. */
typedef struct mmt_pose {
    double azimuth;                      /* degrees, growing to the left */
    double elevation;                    /* degrees, growing upwards, from -90 to 90 */
    double tilt;                         /* degrees */
    double x, y, z;                      /* metres */
    double horizontal_fov, vertical_fov; /* the full opening in degrees; 0 means 90 */
} mmt_pose;

#ifdef __cplusplus
}
#endif

#endif
