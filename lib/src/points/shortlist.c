#include "points/shortlist.h"

#include <string.h>

#include "base/checkpoint.h"

enum {
    /* The largest k that is ranked. It leaves room for a few leaves between two rankings. */
    MOST_FEW = 160,
    STEPS_PER_CHECKPOINT = 4096
};

static bool is_heap(const eb_shortlist *list) {
    return list->k > MOST_FEW;
}

void eb_shortlist_init(eb_shortlist *list, const eb_set *set, size_t k, double scale,
                       uint32_t *tags, double *squares) {
    EB_ASSERT(k >= 1 && k <= eb_set_live_count(set));
    list->set = set;
    list->probe = (eb_near_probe){.dim = set->dim, .scale = scale};
    list->k = k;
    list->any_copies = false;
    list->squares = is_heap(list) ? squares : list->halves[0].squares;
    list->tags = is_heap(list) ? tags : list->halves[0].tags;
}

static eb_id id_of(const eb_shortlist *list, uint32_t tag) {
    return eb_ledger_id(&list->set->ledger, eb_shortlist_slot(list, tag));
}

/* Whether a point belongs after the entry at an index. */
static inline bool is_after(const eb_shortlist *list, double square, uint32_t tag, size_t at) {
    if (square != list->squares[at]) {
        return square > list->squares[at];
    }
    return id_of(list, tag) > id_of(list, list->tags[at]);
}

static inline void put(eb_shortlist *list, size_t at, double square, uint32_t tag) {
    list->squares[at] = square;
    list->tags[at] = tag;
}

/* Notes the square of the k-th. The limit is the next double above it, which lets ties in. */
static void set_furthest(eb_shortlist *list, double square) {
    list->furthest = square;
    uint64_t bits = 0;
    memcpy(&bits, &square, sizeof bits);
    bits += square > 0 || !list->any_copies;
    memcpy(&list->probe.limit, &bits, sizeof bits);
}

/* The heap */

/* Puts a point at an index of a heap of count entries, or as far below that as it belongs. */
static void sift_down(eb_shortlist *list, size_t at, size_t count, double square, uint32_t tag) {
    for (size_t child = 2 * at + 1; child < count; child = 2 * at + 1) {
        if (child + 1 < count) {
            child += is_after(list, list->squares[child + 1], list->tags[child + 1], child);
        }
        if (is_after(list, square, tag, child)) {
            break;
        }
        put(list, at, list->squares[child], list->tags[child]);
        at = child;
    }
    put(list, at, square, tag);
}

/* The heap fills from its end, so that each entry is sifted down into two finished heaps. That is
 * Floyd's construction in O(k), spread over the offers. */
static void offer_to_heap(eb_shortlist *list, double square, uint32_t tag) {
    if (list->count < list->k) {
        list->count++;
        sift_down(list, list->k - list->count, list->k, square, tag);
    } else if (!is_after(list, square, tag, 0)) {
        sift_down(list, 0, list->k, square, tag);
    }
    if (list->count == list->k) {
        set_furthest(list, list->squares[0]);
    }
}

static bool sort_heap(eb_shortlist *list) {
    for (size_t end = list->k - 1; end > 0; end--) {
        if (end % STEPS_PER_CHECKPOINT == 0 && eb_is_cancelled()) {
            return false;
        }
        double square = list->squares[end];
        uint32_t tag = list->tags[end];
        put(list, end, list->squares[0], list->tags[0]);
        sift_down(list, 0, end, square, tag);
    }
    return true;
}

/* The ranked list */

/* Moves entries into the list where some share a rank. A rank that m of them share is followed by
 * m - 1 unused ones, and an insertion sort puts them there in their true order. */
static void place_with_ties(eb_shortlist *list, const struct eb_shortlist_half *from,
                            const int32_t *ranks) {
    uint16_t placed[EB_MOST_RANKED];
    memset(placed, 0, list->k * sizeof *placed);
    for (size_t i = 0; i < list->count; i++) {
        size_t rank = (size_t)ranks[i];
        if (rank >= list->k) {
            continue;
        }
        size_t at = rank + placed[rank]++;
        for (; at > rank && !is_after(list, from->squares[i], from->tags[i], at - 1); at--) {
            put(list, at, list->squares[at - 1], list->tags[at - 1]);
        }
        put(list, at, from->squares[i], from->tags[i]);
    }
}

/* Sorts the entries and keeps the first k. */
static void cut_back(eb_shortlist *list) {
    EB_ASSERT(list->count >= list->k);
    bool is_in_first = list->squares == list->halves[0].squares;
    const struct eb_shortlist_half *from = &list->halves[is_in_first ? 0 : 1];
    struct eb_shortlist_half *to = &list->halves[is_in_first ? 1 : 0];
    list->squares = to->squares;
    list->tags = to->tags;
    int32_t ranks[EB_MOST_RANKED];
    if (list->set->tree.kernels->neighbours->rank(from->squares, list->count, ranks)) {
        for (size_t i = 0; i < list->count; i++) {
            to->squares[ranks[i]] = from->squares[i];
            to->tags[ranks[i]] = from->tags[i];
        }
    } else {
        place_with_ties(list, from, ranks);
    }
    list->count = list->k;
    list->sorted = list->k;
    set_furthest(list, list->squares[list->k - 1]);
}

/* Offers */

/* Offers the points whose bits are set in wanted. The tags of squares count up from first_tag. */
static inline void offer(eb_shortlist *list, const double *squares, uint32_t wanted,
                         uint32_t first_tag) {
    if (is_heap(list)) {
        for (; wanted != 0; wanted &= wanted - 1) {
            uint32_t lane = (uint32_t)__builtin_ctz(wanted);
            offer_to_heap(list, squares[lane], first_tag + lane);
        }
        return;
    }
    size_t count = list->count;
    double furthest = list->furthest;
    for (; wanted != 0; wanted &= wanted - 1) {
        uint32_t lane = (uint32_t)__builtin_ctz(wanted);
        /* Among many equal points nearly all lose to the k-th, and need not be ranked. */
        if (squares[lane] != furthest || !is_after(list, furthest, first_tag + lane, list->k - 1)) {
            put(list, count++, squares[lane], first_tag + lane);
        }
    }
    list->count = count;
    if (count > EB_MOST_RANKED - EB_LEAF_SIZE) {
        cut_back(list);
    }
}

void eb_shortlist_offer_leaf(eb_shortlist *list, uint32_t leaf) {
    const eb_tree *tree = &list->set->tree;
    double squares[EB_LEAF_SIZE];
    uint32_t wanted =
        tree->kernels->neighbours->measure_block(&list->probe, eb_tree_block(tree, leaf), squares);
    offer(list, squares, wanted, leaf * EB_LEAF_SIZE);
}

void eb_shortlist_offer_row(eb_shortlist *list, uint32_t slot) {
    const eb_near_probe *probe = &list->probe;
    const double *row = eb_set_row(list->set, slot);
    /* Four sums side by side hide the latency of each addition. */
    double sums[4] = {0, 0, 0, 0};
    size_t whole = probe->dim - probe->dim % 4;
    for (size_t first = 0; first < whole; first += 4) {
        for (size_t i = 0; i < 4; i++) {
            double step = (row[first + i] - probe->point[first + i]) * probe->scale;
            sums[i] += step * step;
        }
    }
    double square = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (size_t i = whole; i < probe->dim; i++) {
        double step = (row[i] - probe->point[i]) * probe->scale;
        square += step * step;
    }
    offer(list, &square, square < probe->limit, slot);
}

void eb_shortlist_tighten(eb_shortlist *list) {
    if (!is_heap(list) && list->count >= list->k && list->count > list->sorted + list->k / 4) {
        cut_back(list);
    }
}

bool eb_shortlist_finish(eb_shortlist *list) {
    EB_ASSERT(list->count >= list->k);
    if (is_heap(list)) {
        return sort_heap(list);
    }
    if (list->count > list->sorted) {
        cut_back(list);
    }
    return true;
}
