#include "mesh/triangulate_outline.h"

enum {
    LEAF_CORNERS = 8,
    MAX_DEPTH = 32,
};

static const eb_rectangle NOWHERE = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static eb_rectangle edge_box(const eb_outline *outline, uint32_t edge) {
    const eb_outline_corner *from = eb_outline_at(outline, edge);
    if (from->next == EB_NONE) {
        return NOWHERE;
    }
    return eb_rectangle_of(from->at, eb_outline_at(outline, from->next)->at);
}

static uint32_t leaf_start(const eb_outline *outline, uint32_t node) {
    return (uint32_t)eb_min_size((size_t)(node - outline->leaves) * LEAF_CORNERS, outline->size);
}

static void fit_node(eb_outline *outline, uint32_t node) {
    eb_rectangle *nodes = outline->nodes.items;
    if (node < outline->leaves) {
        nodes[node] = eb_rectangle_union(nodes[2 * (size_t)node], nodes[2 * (size_t)node + 1]);
        return;
    }
    eb_rectangle box = NOWHERE;
    uint32_t end = leaf_start(outline, node + 1);
    for (uint32_t edge = leaf_start(outline, node); edge < end; edge++) {
        box = eb_rectangle_union(box, edge_box(outline, edge));
    }
    nodes[node] = box;
}

bool eb_outline_begin(eb_outline *outline, uint32_t size) {
    uint32_t leaves = 1;
    while (leaves * LEAF_CORNERS < size) {
        leaves *= 2;
    }
    if (!eb_array_reserve(&outline->corners, size, sizeof(eb_outline_corner)) ||
        !eb_array_reserve(&outline->nodes, 2 * (size_t)leaves, sizeof(eb_rectangle))) {
        return false;
    }
    outline->size = size;
    outline->left = size;
    outline->leaves = leaves;
    for (uint32_t i = 0; i < size; i++) {
        eb_outline_at(outline, i)->previous = i > 0 ? i - 1 : size - 1;
        eb_outline_at(outline, i)->next = i + 1 < size ? i + 1 : 0;
    }
    return true;
}

/* A search never looks at the root's box, so that is not kept. */
void eb_outline_index(eb_outline *outline) {
    for (uint32_t node = 2 * outline->leaves - 1; node > 1; node--) {
        fit_node(outline, node);
    }
}

void eb_outline_cut(eb_outline *outline, uint32_t corner) {
    eb_outline_corner *cut = eb_outline_at(outline, corner);
    eb_outline_at(outline, cut->previous)->next = cut->next;
    eb_outline_at(outline, cut->next)->previous = cut->previous;
    cut->next = EB_NONE;
    outline->left--;
    uint32_t gone = outline->leaves + corner / LEAF_CORNERS;
    uint32_t grown = outline->leaves + cut->previous / LEAF_CORNERS;
    for (; gone > 1; gone /= 2, grown /= 2) {
        fit_node(outline, gone);
        if (grown != gone) {
            fit_node(outline, grown);
        }
    }
}

uint32_t eb_outline_find(eb_outline *outline, eb_rectangle region,
                         bool (*visit)(void *context, uint32_t edge), void *context) {
    const eb_rectangle *nodes = outline->nodes.items;
    uint32_t stack[MAX_DEPTH] = {1};
    for (size_t depth = 1; depth > 0;) {
        uint32_t node = stack[--depth];
        if (node < outline->leaves) {
            outline->work += 2;
            for (uint32_t child = 2 * node; child <= 2 * node + 1; child++) {
                if (eb_rectangles_meet(nodes[child], region)) {
                    stack[depth++] = child;
                }
            }
            continue;
        }
        outline->work += LEAF_CORNERS;
        uint32_t end = leaf_start(outline, node + 1);
        for (uint32_t edge = leaf_start(outline, node); edge < end; edge++) {
            if (eb_rectangles_meet(edge_box(outline, edge), region) && visit(context, edge)) {
                return edge;
            }
        }
    }
    return EB_NONE;
}

void eb_outline_free(eb_outline *outline) {
    eb_array_free(&outline->corners);
    eb_array_free(&outline->nodes);
}
