#include "points/nearest.h"

#include <float.h>

#include "base/checkpoint.h"
#include "points/tree_walk.h"

enum { LEAVES_PER_CHECKPOINT = 128, ROWS_PER_CHECKPOINT = 1024 };

/* Coordinates differ by less than 2^101, or 2^-499 if all are tiny. Either way a scaled difference
 * is below 2^501, and 2^20 squares of those can be summed. */
static const double USUAL_SCALE = 0x1p400;
static const double TINY = 0x1p-500;
static const double TINY_SCALE = 0x1p1000;

static bool is_tiny(const double *point, size_t dim) {
    return eb_max_abs(point, dim) < TINY;
}

static bool has_only_tiny_points(const eb_set *set) {
    if (!eb_set_has_rows(set)) {
        double low[EB_LOW_DIM];
        double high[EB_LOW_DIM];
        eb_tree_bounds(&set->tree, low, high);
        return is_tiny(low, set->dim) && is_tiny(high, set->dim);
    }
    for (size_t slot = set->ledger.oldest; slot < set->ledger.slots; slot++) {
        if (eb_ledger_is_live(&set->ledger, slot) && !is_tiny(eb_set_row(set, slot), set->dim)) {
            return false;
        }
    }
    return true;
}

double eb_nearest_scale(const eb_set *set, const double *point) {
    return is_tiny(point, set->dim) && has_only_tiny_points(set) ? TINY_SCALE : USUAL_SCALE;
}

/* The walk wants the highest scores, so a point's score is its square, negated. */
typedef struct walk {
    eb_shortlist *list;
    size_t leaves_read;
    bool is_cancelled;
} walk;

static unsigned bound_children(void *context, const eb_node *node, double bounds[EB_FANOUT]) {
    const eb_shortlist *list = ((const walk *)context)->list;
    unsigned places =
        list->set->tree.kernels->neighbours->measure_children(&list->probe, node, bounds);
    for (size_t place = 0; place < EB_FANOUT; place++) {
        bounds[place] = -bounds[place];
    }
    return places;
}

static bool is_worth_visiting(const void *context, double bound) {
    const walk *search = context;
    return -bound < search->list->probe.limit && !search->is_cancelled;
}

static void visit_leaf(void *context, uint32_t leaf) {
    walk *search = context;
    eb_shortlist_offer_leaf(search->list, leaf);
    eb_shortlist_tighten(search->list);
    if (++search->leaves_read % LEAVES_PER_CHECKPOINT == 0) {
        search->is_cancelled = eb_is_cancelled();
    }
}

static bool search_tree(eb_shortlist *list) {
    static const eb_tree_walker WALKER = {bound_children, is_worth_visiting, visit_leaf};
    walk search = {.list = list};
    eb_tree_walk_best_first(&list->set->tree, &WALKER, &search);
    return !search.is_cancelled;
}

static bool scan_rows(eb_shortlist *list) {
    const eb_ledger *ledger = &list->set->ledger;
    for (uint32_t slot = 0; slot < ledger->slots; slot++) {
        if (slot % ROWS_PER_CHECKPOINT == 0 && eb_is_cancelled()) {
            return false;
        }
        if (eb_ledger_is_live(ledger, slot)) {
            eb_shortlist_offer_row(list, slot);
        }
    }
    return true;
}

bool eb_find_nearest(eb_shortlist *list, const double *point) {
    eb_shortlist_begin(list, point, DBL_MAX);
    bool has_searched = eb_set_has_rows(list->set) ? scan_rows(list) : search_tree(list);
    return has_searched && eb_shortlist_finish(list);
}

bool eb_set_nearest(const eb_set *set, const double *point, size_t k, uint32_t *slots,
                    double *distances) {
    double scale = eb_nearest_scale(set, point);
    eb_shortlist list;
    eb_shortlist_init(&list, set, k, scale, slots, distances);
    if (!eb_find_nearest(&list, point)) {
        return false;
    }
    double unscale = 1 / scale;
    for (size_t i = 0; i < k; i++) {
        slots[i] = eb_shortlist_slot(&list, list.tags[i]);
        distances[i] = sqrt(list.squares[i]) * unscale;
    }
    return true;
}
