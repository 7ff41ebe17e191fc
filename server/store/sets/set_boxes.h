/* The boxes of a set that bodies use. */
#ifndef SERVER_SETS_SET_BOXES_H
#define SERVER_SETS_SET_BOXES_H

#include <eigenbox/world.h>

enum { STORE_FITS = EB_FIT_MIN_VOLUME + 1 };

typedef struct set_outline {
    unsigned fits;  /* a bit for each box that is there */
    uint64_t count; /* of points; with none, the boxes mean nothing */
    eb_obb boxes[STORE_FITS];
} set_outline;

static inline eb_status outline_compute(set_outline *outline, eb_set *set, unsigned fits) {
    *outline = (set_outline){.fits = fits, .count = eb_set_count(set)};
    eb_status status = EB_OK;
    for (unsigned fit = 0; fit < STORE_FITS && outline->count > 0 && status == EB_OK; fit++) {
        status = fits >> fit & 1 ? eb_obb_of_set(&outline->boxes[fit], set, (eb_fit)fit) : EB_OK;
    }
    return status;
}

#endif
