#include "points/second_frame.h"

#include <stdlib.h>
#include <string.h>

#include "points/tree_followers.h"

/* Between searches, the follower holds the stale marks of the turned bounds, so that the tree's
 * changes reach them. The other fields are as in eb_tree. */
typedef struct second_frame {
    eb_tree_follower follower;
    uint32_t hints[2 * EB_LOW_DIM];
    uint32_t excess_reads;
    eb_turned_bounds *turned;
} second_frame;

static void destroy(eb_tree_follower *follower) {
    eb_turned_destroy(((second_frame *)follower)->turned);
    free(follower);
}

static void exchange_marks(second_frame *frame) {
    if (frame->turned != NULL) {
        eb_stale_marks held = frame->turned->marks;
        frame->turned->marks = frame->follower.marks;
        frame->follower.marks = held;
    }
}

static void exchange_frames(eb_tree *tree, second_frame *frame) {
    second_frame held = *frame;
    memcpy(frame->hints, tree->hints, sizeof frame->hints);
    frame->excess_reads = tree->excess_reads;
    frame->turned = tree->turned;
    memcpy(tree->hints, held.hints, sizeof tree->hints);
    tree->excess_reads = held.excess_reads;
    tree->turned = held.turned;
}

void eb_second_frame_search_extents(eb_tree *tree, const double *origin, const double *axes,
                                    double *low, double *high) {
    second_frame *frame = (second_frame *)eb_tree_find_follower(tree, EB_FOLLOWER_SECOND_FRAME);
    if (frame == NULL && eb_tree_has_nodes(tree)) {
        frame = calloc(1, sizeof *frame);
        if (frame != NULL) {
            eb_tree_add_follower(tree, &frame->follower, EB_FOLLOWER_SECOND_FRAME, destroy);
        }
    }
    if (frame == NULL) {
        eb_tree_search_extents(tree, origin, axes, low, high);
        return;
    }
    exchange_marks(frame);
    exchange_frames(tree, frame);
    eb_tree_search_extents(tree, origin, axes, low, high);
    exchange_frames(tree, frame);
    exchange_marks(frame);
}
