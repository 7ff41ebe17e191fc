/* The face is seen along the axis nearest to its normal. That only drops a coordinate, so the
 * predicates stay exact.
 *
 * An ear is a convex corner whose triangle lies in the face: no edge passes through the triangle's
 * interior, and the outline winds around it. Edges may touch the triangle, so an outline that
 * touches itself, as a keyhole does, needs no special case. */
#include "mesh/triangulate_face.h"

#include "base/checkpoint.h"
#include "math/exact.h"
#include "math/orient.h"
#include "mesh/faces.h"

/* Work is counted in boxes looked at. An edge that needs predicates costs as much as this many. */
enum { EDGE_WORK = 4 };
/* A mesh may take over twice the work of a tangle of EB_MAX_FACE_CORNERS, and for each corner a few
 * times what the outline of a letter or a floor plan takes. */
static const uint64_t BASE_WORK = 400000000;
static const uint64_t WORK_PER_CORNER = 300;

typedef struct candidate {
    uint32_t blocker[2]; /* the ends of an edge that was in the way; the first is EB_NONE if none */
    uint32_t next;       /* in the queue */
    bool is_queued;
    bool is_put_off; /* a neighbour was cut, so it goes to the back of the queue once more */
} candidate;

typedef struct cutting {
    const eb_mesh *mesh;
    const uint32_t *corners;
    uint32_t size;
    uint32_t face;
    size_t u, v; /* the axes in which the face is counter-clockwise */
    eb_face_triangle *out;
    eb_outline *outline;
    candidate *candidates;
    uint32_t first, last; /* of the queue of corners that may be ears */
} cutting;

static const double *vertex_of(const cutting *cut, uint32_t corner) {
    return eb_mesh_vertex(cut->mesh, cut->corners[corner]);
}

static void emit(cutting *cut, uint32_t a, uint32_t b, uint32_t c) {
    *cut->out++ =
        (eb_face_triangle){{cut->corners[a], cut->corners[b], cut->corners[c]}, cut->face};
}

/* Twice the signed area of the face as seen along an axis, with an exact sign. */
static double exact_area(const cutting *cut, size_t axis) {
    eb_exact sum;
    eb_exact_clear(&sum);
    for (uint32_t i = 0; i < cut->size; i++) {
        const double *a = vertex_of(cut, i);
        const double *b = vertex_of(cut, (i + 1) % cut->size);
        eb_exact_add(&sum, a[(axis + 1) % 3], b[(axis + 2) % 3], 1);
        eb_exact_add(&sum, a[(axis + 2) % 3], b[(axis + 1) % 3], -1);
    }
    return eb_exact_value(&sum).hi;
}

/* Chooses u and v by Newell's normal, whose entries are the face's areas along the three axes. */
static void choose_axes(cutting *cut) {
    const double *origin = vertex_of(cut, 0);
    double normal[3] = {0};
    double magnitude = 0;
    for (uint32_t i = 1; i + 1 < cut->size; i++) {
        const double *a = vertex_of(cut, i);
        const double *b = vertex_of(cut, i + 1);
        for (size_t k = 0; k < 3; k++) {
            size_t u = (k + 1) % 3;
            size_t v = (k + 2) % 3;
            double left = (a[u] - origin[u]) * (b[v] - origin[v]);
            double right = (a[v] - origin[v]) * (b[u] - origin[u]);
            normal[k] += left - right;
            magnitude += fabs(left) + fabs(right);
        }
    }
    bool is_sure =
        eb_max_abs(normal, 3) > cut->size * EB_ORIENT_ERROR * magnitude + EB_ORIENT_FLOOR;
    size_t axis = 0;
    for (size_t k = 0; k < 3; k++) {
        if (!is_sure) {
            normal[k] = exact_area(cut, k);
        }
        if (fabs(normal[k]) > fabs(normal[axis])) {
            axis = k;
        }
    }
    cut->u = (axis + (normal[axis] < 0 ? 2 : 1)) % 3;
    cut->v = 3 - axis - cut->u;
}

/* Whether every corner turns left, and all together only once around. */
static bool is_convex(const cutting *cut) {
    const double *a = vertex_of(cut, cut->size - 2);
    const double *b = vertex_of(cut, cut->size - 1);
    size_t laps = 0;
    for (uint32_t i = 0; i < cut->size; i++) {
        const double *c = vertex_of(cut, i);
        if (eb_orient2(a, b, c, cut->u, cut->v) <= 0) {
            return false;
        }
        laps += b[cut->u] <= a[cut->u] && c[cut->u] > b[cut->u];
        a = b;
        b = c;
    }
    return laps == 1;
}

/* Cuts off every second corner, again and again. Unlike a fan, that leaves few long triangles. */
static void cut_convex(cutting *cut) {
    for (uint32_t step = 1; 2 * step < cut->size; step *= 2) {
        for (uint32_t i = step; i < cut->size; i += 2 * step) {
            emit(cut, i - step, i, i + step < cut->size ? i + step : 0);
        }
    }
}

static double turn(const double *a, const double *b, const double *c) {
    return eb_orient2(a, b, c, 0, 1);
}

static const double *place_of(const cutting *cut, uint32_t corner) {
    return eb_outline_at(cut->outline, corner)->at;
}

static uint32_t after(const cutting *cut, uint32_t corner) {
    return eb_outline_at(cut->outline, corner)->next;
}

static uint32_t before(const cutting *cut, uint32_t corner) {
    return eb_outline_at(cut->outline, corner)->previous;
}

static double turn_at(const cutting *cut, uint32_t corner) {
    return turn(place_of(cut, before(cut, corner)), place_of(cut, corner),
                place_of(cut, after(cut, corner)));
}

static void enqueue(cutting *cut, uint32_t corner) {
    candidate *entry = &cut->candidates[corner];
    if (entry->is_queued) {
        entry->is_put_off = true;
        return;
    }
    *entry = (candidate){.blocker = {EB_NONE}, .next = EB_NONE, .is_queued = true};
    if (cut->first == EB_NONE) {
        cut->first = corner;
    } else {
        cut->candidates[cut->last].next = corner;
    }
    cut->last = corner;
}

/* The next corner to try, or EB_NONE. Putting off the neighbours of an ear avoids fans. */
static uint32_t dequeue(cutting *cut) {
    while (cut->first != EB_NONE) {
        uint32_t corner = cut->first;
        candidate *entry = &cut->candidates[corner];
        cut->first = entry->next;
        entry->is_queued = false;
        if (after(cut, corner) == EB_NONE) {
            continue;
        }
        if (!entry->is_put_off) {
            return corner;
        }
        enqueue(cut, corner);
    }
    return EB_NONE;
}

static void clip(cutting *cut, uint32_t corner) {
    uint32_t previous = before(cut, corner);
    uint32_t next = after(cut, corner);
    emit(cut, previous, corner, next);
    eb_outline_cut(cut->outline, corner);
    enqueue(cut, previous);
    enqueue(cut, next);
}

static bool looks_straight(const cutting *cut, uint32_t corner) {
    return turn_at(cut, corner) == 0;
}

static bool is_straight(const cutting *cut, uint32_t corner) {
    const double *a = vertex_of(cut, before(cut, corner));
    const double *b = vertex_of(cut, corner);
    const double *c = vertex_of(cut, after(cut, corner));
    return looks_straight(cut, corner) && eb_orient2(a, b, c, 0, 1) == 0 &&
           eb_orient2(a, b, c, 1, 2) == 0 && eb_orient2(a, b, c, 2, 0) == 0;
}

/* Clips the corners that are in line with their neighbours, among count corners from start and
 * those that clipping changes. These are repeated corners, the tips of spikes, and corners on a
 * straight edge. Their triangles cover only their own edges. Returns a corner that is left. */
static uint32_t clip_straight(cutting *cut, uint32_t start, uint32_t count,
                              bool (*test)(const cutting *cut, uint32_t corner)) {
    uint32_t corner = start;
    while (count > 0 && cut->outline->left > 2) {
        if (test(cut, corner)) {
            uint32_t previous = before(cut, corner);
            clip(cut, corner);
            corner = previous;
            count = count > 1 ? count : 2;
        } else {
            corner = after(cut, corner);
            count--;
        }
    }
    return corner;
}

typedef struct ear {
    const cutting *cut;
    uint32_t tip;
    const double *at[3];
    bool is_tip_shared; /* another stretch of the outline touches the tip */
    int winding;        /* of the outline about the probe, which is described below */
} ear;

/* The separating axis test of an edge against the ear's interior. */
static bool passes_through(void *context, uint32_t edge) {
    ear *tried = context;
    uint32_t end = after(tried->cut, edge);
    if (edge == tried->tip || end == tried->tip) {
        return false;
    }
    tried->cut->outline->work += EDGE_WORK;
    const double *p = place_of(tried->cut, edge);
    const double *q = place_of(tried->cut, end);
    const double *const *at = tried->at;
    double sides[3] = {turn(p, q, at[0]), turn(p, q, at[1]), turn(p, q, at[2])};
    tried->is_tip_shared |=
        sides[1] == 0 && eb_rectangles_meet(eb_rectangle_of(p, q), eb_rectangle_of(at[1], at[1]));
    if (eb_min(sides[0], eb_min(sides[1], sides[2])) >= 0 ||
        eb_max(sides[0], eb_max(sides[1], sides[2])) <= 0) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        if (turn(at[i], at[(i + 1) % 3], p) <= 0 && turn(at[i], at[(i + 1) % 3], q) <= 0) {
            return false;
        }
    }
    return true;
}

/* The probe is a point inside the ear, which no double may be able to name: from the tip, a
 * vanishing step toward the corner before, and a far smaller one toward the corner after. So a tie
 * at the tip is broken by those two corners in turn. */
static const size_t PROBE_ORDER[3] = {1, 0, 2};

static bool is_above_probe(const ear *tried, const double *p) {
    double height = 0;
    for (size_t i = 0; i < 3 && height == 0; i++) {
        height = p[1] - tried->at[PROBE_ORDER[i]][1];
    }
    return height > 0;
}

static bool count_crossing(void *context, uint32_t edge) {
    ear *tried = context;
    const double *p = place_of(tried->cut, edge);
    const double *q = place_of(tried->cut, after(tried->cut, edge));
    tried->cut->outline->work += EDGE_WORK;
    bool rises = is_above_probe(tried, q);
    if (rises == is_above_probe(tried, p)) {
        return false;
    }
    double side = 0;
    for (size_t i = 0; i < 3 && side == 0; i++) {
        side = turn(p, q, tried->at[PROBE_ORDER[i]]);
    }
    if (rises == (side > 0)) {
        tried->winding += rises ? 1 : -1;
    }
    return false;
}

/* Where the outline runs back along itself, the left of an edge may be outside the face. */
static bool is_enclosed(ear *tried) {
    const double *tip = tried->at[1];
    const double far[2] = {INFINITY, tip[1]};
    eb_outline_find(tried->cut->outline, eb_rectangle_of(tip, far), count_crossing, tried);
    return tried->winding > 0;
}

static bool is_ear(cutting *cut, uint32_t corner) {
    if (turn_at(cut, corner) <= 0) {
        return false;
    }
    ear tried = {.cut = cut,
                 .tip = corner,
                 .at = {place_of(cut, before(cut, corner)), place_of(cut, corner),
                        place_of(cut, after(cut, corner))}};
    eb_rectangle box = eb_rectangle_union(eb_rectangle_of(tried.at[0], tried.at[1]),
                                          eb_rectangle_of(tried.at[1], tried.at[2]));
    uint32_t edge = eb_outline_find(cut->outline, box, passes_through, &tried);
    if (edge != EB_NONE) {
        cut->candidates[corner].blocker[0] = edge;
        cut->candidates[corner].blocker[1] = after(cut, edge);
        return false;
    }
    return !tried.is_tip_shared || is_enclosed(&tried);
}

/* Queues the corners whose way was blocked by an edge that has since gone. Returns whether there
 * were any. */
static bool queue_unblocked(cutting *cut, uint32_t start) {
    cut->outline->work += cut->outline->left;
    for (uint32_t i = 0, corner = start; i < cut->outline->left; i++, corner = after(cut, corner)) {
        const uint32_t *blocker = cut->candidates[corner].blocker;
        if (blocker[0] != EB_NONE && after(cut, blocker[0]) != blocker[1]) {
            enqueue(cut, corner);
        }
    }
    return cut->first != EB_NONE;
}

/* An outline that crosses itself may have no ear. Then the smallest triangle does the least harm,
 * above all where it was only rounding that made the edges cross. */
static uint32_t smallest_corner(const cutting *cut, uint32_t start) {
    uint32_t best = start;
    double least = INFINITY;
    cut->outline->work += 2 * (uint64_t)cut->outline->left;
    for (uint32_t i = 0, corner = start; i < cut->outline->left; i++, corner = after(cut, corner)) {
        double area = fabs(turn_at(cut, corner));
        if (area < least) {
            least = area;
            best = corner;
        }
    }
    return best;
}

static eb_status clip_ears(cutting *cut, uint64_t allowed) {
    /* What is straight in space goes first. A face of no area is then gone, even if it is not flat.
     */
    uint32_t anchor = clip_straight(cut, 0, cut->size, is_straight);
    anchor = clip_straight(cut, anchor, cut->outline->left, looks_straight);
    while (cut->outline->left > 3) {
        if (eb_is_cancelled()) {
            return EB_CALLED_OFF;
        }
        if (cut->outline->work > allowed) {
            return EB_TOO_MANY_TESTS;
        }
        uint32_t corner = dequeue(cut);
        if (corner != EB_NONE ? !is_ear(cut, corner) : queue_unblocked(cut, anchor)) {
            continue;
        }
        if (corner == EB_NONE) {
            corner = smallest_corner(cut, anchor);
        }
        anchor = before(cut, corner);
        clip(cut, corner);
        anchor = clip_straight(cut, anchor, 2, looks_straight);
    }
    if (cut->outline->left == 3) {
        emit(cut, before(cut, anchor), anchor, after(cut, anchor));
    }
    return EB_OK;
}

eb_status eb_face_cut(eb_face_cutter *cutter, const eb_mesh *mesh, uint32_t face,
                      const uint32_t *corners, eb_face_triangle *triangles) {
    cutting cut = {.mesh = mesh,
                   .corners = corners,
                   .size = (uint32_t)eb_face_size(mesh, face),
                   .face = face,
                   .out = triangles,
                   .outline = &cutter->outline,
                   .first = EB_NONE};
    choose_axes(&cut);
    if (is_convex(&cut)) {
        cut_convex(&cut);
        return EB_OK;
    }
    if (!eb_outline_begin(cut.outline, cut.size) ||
        !eb_array_reserve(&cutter->candidates, cut.size, sizeof(candidate))) {
        return EB_NO_MEMORY;
    }
    cut.candidates = cutter->candidates.items;
    for (uint32_t i = 0; i < cut.size; i++) {
        eb_outline_at(cut.outline, i)->at[0] = vertex_of(&cut, i)[cut.u];
        eb_outline_at(cut.outline, i)->at[1] = vertex_of(&cut, i)[cut.v];
        cut.candidates[i].is_queued = false;
        enqueue(&cut, i);
    }
    eb_outline_index(cut.outline);
    cutter->corners += cut.size;
    return clip_ears(&cut, BASE_WORK + WORK_PER_CORNER * cutter->corners);
}

void eb_face_cutter_free(eb_face_cutter *cutter) {
    eb_outline_free(&cutter->outline);
    eb_array_free(&cutter->candidates);
}
