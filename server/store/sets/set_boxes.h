/* The oriented bounding boxes (OBBs) of a set, one for each fit by which bodies use it. */
#ifndef SERVER_SETS_SET_BOXES_H
#define SERVER_SETS_SET_BOXES_H

#include <eigenbox/world.h>

enum { STORE_FITS = EB_FIT_MIN_VOLUME + 1 };

typedef struct set_boxes {
    unsigned fits;  /* a bit for each fit whose box is there */
    uint64_t count; /* of points; with none, the boxes mean nothing */
    eb_obb by_fit[STORE_FITS];
} set_boxes;

static inline eb_status set_boxes_compute(set_boxes *boxes, eb_set *set, unsigned fits) {
    *boxes = (set_boxes){.fits = fits, .count = eb_set_count(set)};
    eb_status status = EB_OK;
    for (unsigned fit = 0; fit < STORE_FITS && boxes->count > 0 && status == EB_OK; fit++) {
        if ((fits >> fit & 1) != 0) {
            status = eb_obb_of_set(&boxes->by_fit[fit], set, (eb_fit)fit);
        }
    }
    return status;
}

#endif
