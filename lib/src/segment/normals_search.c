#include "segment/normals_search.h"

enum {
    /* A smaller group does not pay for listing its leaves. */
    SMALLEST_GROUP = 3,
    /* A group with a far stray in it is near much of the tree. The listing gives up after this. */
    MOST_NODES_READ = 64,
    MOST_LEAVES = EB_NEARBY_NODES * EB_FANOUT
};

/* How many times the first guess a second one may be. */
static const double REACH = 2;

void eb_group_search_begin(eb_group_search *search, const double *points, size_t count) {
    search->reach = 0;
    search->is_new = count >= SMALLEST_GROUP && eb_tree_has_nodes(&search->list.set->tree);
    for (size_t i = 0; search->is_new && i < 3; i++) {
        search->low[i] = points[i];
        search->high[i] = points[i];
        for (size_t point = 1; point < count; point++) {
            search->low[i] = eb_min(points[3 * point + i], search->low[i]);
            search->high[i] = eb_max(points[3 * point + i], search->high[i]);
        }
    }
}

/* Copies a leaf and its AABB from a place in the tree to the list. */
static bool list_leaf(eb_group_search *search, const eb_node *node, unsigned place) {
    if (search->leaf_count == MOST_LEAVES) {
        return false;
    }
    eb_node *nearby = &search->nearby[search->leaf_count / EB_FANOUT];
    size_t at = search->leaf_count++ % EB_FANOUT;
    for (size_t i = 0; i < 3; i++) {
        for (size_t other = 0; at == 0 && other < EB_FANOUT; other++) {
            nearby->low[i][other] = EB_FAR;
            nearby->high[i][other] = -EB_FAR;
        }
        nearby->low[i][at] = node->low[i][place];
        nearby->high[i][at] = node->high[i][place];
    }
    nearby->child[at] = node->child[place];
    return true;
}

/* Lists the leaves within reach of the group, breadth first. Returns false if there are too many.
 */
static bool list_leaves(eb_group_search *search, double reach) {
    const eb_tree *tree = &search->list.set->tree;
    eb_near_probe probe = {3, search->low, search->high, search->list.probe.scale, reach};
    uint32_t queue[MOST_NODES_READ] = {0};
    size_t queued = 1;
    search->leaf_count = 0;
    for (size_t next = 0; next < queued; next++) {
        const eb_node *node = eb_tree_node(tree, queue[next]);
        double squares[EB_FANOUT];
        unsigned places = tree->kernels->neighbours->measure_children(&probe, node, squares);
        for (; places != 0; places &= places - 1) {
            unsigned place = (unsigned)__builtin_ctz(places);
            if (node->bottom ? !list_leaf(search, node, place) : queued == MOST_NODES_READ) {
                return false;
            }
            if (!node->bottom) {
                queue[queued++] = node->child[place];
            }
        }
    }
    return true;
}

/* Takes the measure of the group from its first point, whose nearest are in the list. */
static void survey(eb_group_search *search) {
    search->is_new = false;
    search->typical = search->list.squares[search->list.k - 1];
    /* On a randomly sampled surface, the square to the k-th has a standard deviation of 1 / sqrt(k)
     * of its mean. */
    search->margin = 1 + 2 / sqrt((double)search->list.k);
    double reach = REACH * search->margin * search->typical;
    search->reach = reach > 0 && list_leaves(search, reach) ? reach : 0;
}

/* Offers the list every point whose square is below limit, and returns whether there are k. */
static bool has_enough_within(eb_group_search *search, const double *point, double limit) {
    eb_shortlist *list = &search->list;
    const eb_neighbour_kernels *kernels = list->set->tree.kernels->neighbours;
    eb_shortlist_begin(list, point, limit);
    uint64_t wanted = 0;
    for (size_t first = 0; first < search->leaf_count; first += EB_FANOUT) {
        double squares[EB_FANOUT];
        const eb_node *node = &search->nearby[first / EB_FANOUT];
        wanted |= (uint64_t)kernels->measure_children(&list->probe, node, squares) << first;
    }
    for (; wanted != 0; wanted &= wanted - 1) {
        unsigned at = (unsigned)__builtin_ctzll(wanted);
        eb_shortlist_offer_leaf(list, search->nearby[at / EB_FANOUT].child[at % EB_FANOUT]);
    }
    return list->count >= list->k;
}

static bool has_enough_nearby(eb_group_search *search, const double *point) {
    double guess = search->margin * search->typical;
    return (guess < search->reach && has_enough_within(search, point, guess)) ||
           has_enough_within(search, point, search->reach);
}

bool eb_group_search_find(eb_group_search *search, const double *point) {
    eb_shortlist *list = &search->list;
    if (search->reach > 0 && has_enough_nearby(search, point)) {
        if (!eb_shortlist_finish(list)) {
            return false;
        }
        search->typical += (list->squares[list->k - 1] - search->typical) / 4;
        return true;
    }
    if (!eb_find_nearest(list, point)) {
        return false;
    }
    if (search->is_new) {
        survey(search);
    }
    return true;
}
