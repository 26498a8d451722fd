/* Giving a 360-degree track the boxes of OMAF 7.6 or of T/AI 109.1 8.2.1. */
#ifndef COMMON_OMAF_STANDARD_H
#define COMMON_OMAF_STANDARD_H

#include "common/omaf/spherical.h"

enum track_form {
    FORM_PLAIN, /* what ordinary players read: the codec's own sample entry, with Google's boxes */
    FORM_OMAF,
    FORM_TAI,
    FORM_COUNT,
};

/* Whether a track that is this picture has a standard form, and is not restricted otherwise. */
bool track_can_be_standard(const mmt_track *track, const struct spherical *picture);

/* Whether the two standards give this picture different boxes. */
bool standard_forms_differ(const struct spherical *picture);

/*
 * A copy of the track that says in this form how it lies on the sphere. What it said before, in any
 * form, is replaced, and its other boxes stay. The caller frees *made, even if this fails.
 */
int track_in_form(mmt_track **made, const mmt_track *track, const struct spherical *picture,
                  enum track_form form, mmt_error *error);

#endif
