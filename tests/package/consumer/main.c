/* Prints the volume of a brick's box, in enough dimensions to need BLAS and LAPACK. */
#include <eigenbox/eigenbox.h>
#include <stdio.h>

enum { DIM = 8, CORNERS = 1 << DIM };

/* The sides are 1 to DIM, so the volume is DIM factorial. */
static void make_corners(double *corners) {
    for (int corner = 0; corner < CORNERS; corner++) {
        for (int axis = 0; axis < DIM; axis++) {
            corners[corner * DIM + axis] = ((corner >> axis) & 1) * (axis + 1);
        }
    }
}

int main(void) {
    double corners[CORNERS * DIM];
    make_corners(corners);
    eb_set *set = NULL;
    eb_box *box = NULL;
    eb_status status = eb_set_create(DIM, &set);
    if (status == EB_OK) {
        status = eb_box_create(DIM, &box);
    }
    if (status == EB_OK) {
        status = eb_set_put(set, corners, NULL, CORNERS, NULL);
    }
    if (status == EB_OK) {
        status = eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT);
    }
    if (status == EB_OK) {
        printf("volume %.0f\n", box->volume);
    } else {
        (void)fprintf(stderr, "%s\n", eb_status_text(status));
    }
    eb_box_destroy(box);
    eb_set_destroy(set);
    return status != EB_OK;
}
