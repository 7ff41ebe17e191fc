#include "points/nearest.h"

#include "base/checkpoint.h"
#include "points/tree_walk.h"

static const double SCALE = 0x1p400;

/* The best so far, as a heap with the furthest first. */
typedef struct search {
    const eb_set *set;
    const double *point;
    size_t k;
    size_t count;
    uint32_t *slots;
    double *squares;
} search;

static bool is_after(const search *s, double square, uint32_t slot, size_t at) {
    if (square != s->squares[at]) {
        return square > s->squares[at];
    }
    return eb_ledger_id(&s->set->ledger, slot) > eb_ledger_id(&s->set->ledger, s->slots[at]);
}

static void sift_down(search *s, size_t at, size_t count, double square, uint32_t slot) {
    for (size_t child = 2 * at + 1; child < count; at = child, child = 2 * at + 1) {
        if (child + 1 < count && is_after(s, s->squares[child + 1], s->slots[child + 1], child)) {
            child++;
        }
        if (is_after(s, square, slot, child)) {
            break;
        }
        s->squares[at] = s->squares[child];
        s->slots[at] = s->slots[child];
    }
    s->squares[at] = square;
    s->slots[at] = slot;
}

static void offer(search *s, const double *point, size_t stride, uint32_t slot) {
    double square = 0;
    for (size_t i = 0; i < s->set->dim; i++) {
        double step = (point[i * stride] - s->point[i]) * SCALE;
        square += step * step;
    }
    if (s->count < s->k) {
        s->squares[s->count] = square;
        s->slots[s->count++] = slot;
        for (size_t at = s->count == s->k ? s->k / 2 : 0; at-- > 0;) {
            sift_down(s, at, s->k, s->squares[at], s->slots[at]);
        }
    } else if (!is_after(s, square, slot, 0)) {
        sift_down(s, 0, s->k, square, slot);
    }
}

static unsigned bound_children(void *context, const eb_node *node, double bounds[EB_FANOUT]) {
    const search *s = context;
    unsigned places = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        bounds[place] = 0;
        for (size_t i = 0; i < s->set->dim; i++) {
            double gap = eb_max(node->low[i][place] - s->point[i], 0);
            gap = eb_max(s->point[i] - node->high[i][place], gap) * SCALE;
            bounds[place] -= gap * gap;
        }
        places |= (unsigned)(node->count[place] > 0) << place;
    }
    return places;
}

static bool is_worth_visiting(const void *context, double bound) {
    const search *s = context;
    return s->count < s->k || -bound <= s->squares[0];
}

static void visit_leaf(void *context, uint32_t number) {
    search *s = context;
    const eb_leaf *leaf = eb_tree_leaf(&s->set->tree, number);
    for (size_t lane = 0; lane < leaf->count; lane++) {
        offer(s, eb_tree_block(&s->set->tree, number) + lane, EB_LEAF_SIZE, leaf->slots[lane]);
    }
}

bool eb_set_nearest(const eb_set *set, const double *point, size_t k, uint32_t *slots,
                    double *distances) {
    static const eb_tree_walker WALKER = {bound_children, is_worth_visiting, visit_leaf};
    search s = {set, point, k, 0, slots, distances};
    if (!eb_set_has_rows(set)) {
        eb_tree_walk_best_first(&set->tree, &WALKER, &s);
    }
    for (uint32_t slot = 0; eb_set_has_rows(set) && slot < set->ledger.slots; slot++) {
        if (slot % 1024 == 0 && eb_is_cancelled()) {
            return false;
        }
        if (eb_ledger_is_live(&set->ledger, slot)) {
            offer(&s, eb_set_row(set, slot), 1, slot);
        }
    }
    for (size_t end = k; end-- > 0;) {
        double square = distances[0];
        uint32_t slot = slots[0];
        sift_down(&s, 0, end, distances[end], slots[end]);
        distances[end] = sqrt(square) / SCALE;
        slots[end] = slot;
    }
    return true;
}
