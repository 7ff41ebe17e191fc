/* A box that follows its points, in-process. */
#include <eigenbox/eigenbox.h>
#include <stdio.h>

static eb_status show(const char *what, eb_box *box, eb_set *set) {
    eb_status status = eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT);
    if (status == EB_OK) {
        printf("%s: volume %.2f\n", what, box->volume);
    }
    return status;
}

static eb_status follow(eb_set *set, eb_box *box) {
    const double brick[] = {0, 0, 0, 4, 0, 0, 0, 2, 0, 4, 2, 0, 0, 0, 1, 4, 0, 1, 0, 2, 1, 4, 2, 1};
    const double stray[] = {9, 9, 9};
    eb_change change = {0};
    eb_status status = eb_set_put(set, brick, NULL, 8, NULL);
    if (status == EB_OK) {
        status = eb_set_put(set, stray, NULL, 1, &change);
    }
    if (status == EB_OK) {
        status = show("with a stray point", box, set);
    }
    if (status == EB_OK) {
        status = eb_set_remove(set, &change.first_id, 1, EB_MISSING_FAILS, NULL);
    }
    return status == EB_OK ? show("without it", box, set) : status;
}

int main(void) {
    eb_set *set = NULL;
    eb_box *box = NULL;
    eb_status status = eb_set_create(3, &set);
    if (status == EB_OK) {
        status = eb_box_create(3, &box);
    }
    if (status == EB_OK) {
        status = follow(set, box);
    }
    if (status != EB_OK) {
        (void)fprintf(stderr, "%s\n", eb_status_text(status));
    }
    eb_box_destroy(box);
    eb_set_destroy(set);
    return status != EB_OK;
}
