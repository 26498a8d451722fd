/* What a file or a stream may ask of us. docs/files.md lists these. */
#ifndef COMMON_ISOBMFF_LIMITS_H
#define COMMON_ISOBMFF_LIMITS_H

#define MOOV_MAX_SIZE       (256u << 20)
#define MOOF_MAX_SIZE       (64u << 20)
#define MVEX_MAX_SIZE       (1u << 20)
#define MOVIE_MAX_TRACKS    1024u
#define MOVIE_MAX_NOTE_SIZE (16u << 10)  /* a `udta`, `meta` or `grpl` that every MPU repeats */
#define PSSH_MAX_SIZE       (128u << 10) /* all those of one `moov` or `moof` */
#define TRACK_MAX_ENTRIES   1024u
#define TRACK_MAX_GROUPINGS 64u

/* Kinds of sample group, sub-sample and auxiliary data in one `stbl` or `traf`. */
#define SIDE_MAX_KINDS 32u
#define SIDE_MAX_SIZE  (1u << 20) /* of one sample, `pssh` aside */

/* The most samples in one movie fragment, and the most side data that they may have together. */
#define FRAGMENT_MAX_SAMPLES   (1u << 20)
#define FRAGMENT_MAX_SIDE_SIZE (32u << 20)

#endif
