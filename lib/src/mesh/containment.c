/* Looks for witnesses: points that are inside the inner shell and outside the outer one. The
 * candidates lie just under the inner shell's triangles, at their middles and where they cross the
 * outer shell. Because they are off the surface, shells that only touch have no witness. */
#include "mesh/containment.h"

#include "base/checkpoint.h"
#include "math/orient.h"
#include "math/vector3.h"

enum { SAMPLED_TRIANGLES = 256, TESTS_OF_TRIANGLE = 4, TESTS_OF_CROSSINGS = 24 };

/* How deep candidates lie: a share of the outer shell's size that is well above the rounding of a
 * float, or of the inner shell's size if that is less. */
static const double OUTER_SHARE = 1e-5;
static const double INNER_SHARE = 1e-2;
/* A sunken triangle's corners are pulled this share of the way to its middle. */
static const double INSET = 0.01;

/* The cavity of a hollowed scan pierces the outer surface here and there. So a shell counts as
 * outside only if the triangles with witnesses make up this share of its area. */
static const double MIN_SHARE_OUTSIDE = 0.01;

typedef struct search {
    const eb_shell *outer;
    const eb_shell *inner;
    double depth; /* of the candidates, under the inner shell's surface */
    uint64_t *tests;
} search;

static eb_aabb bounds_of_triangle(const void *triangles, uint32_t item) {
    const eb_triangle *triangle = (const eb_triangle *)triangles + item;
    eb_aabb bounds = eb_aabb_at(triangle->corners[0]);
    eb_aabb_widen(&bounds, triangle->corners[1]);
    eb_aabb_widen(&bounds, triangle->corners[2]);
    return bounds;
}

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

/* The side of an edge on which the point lies, as seen along x. A point on the edge's line counts
 * as moved very slightly (simulation of simplicity), so that a ray meets exactly one of two
 * triangles that share the edge. */
static int side_of(const double *a, const double *b, const double *point) {
    int side = sign_of(eb_orient2(a, b, point, 1, 2));
    if (side != 0) {
        return side;
    }
    return a[2] != b[2] ? sign_of(a[2] - b[2]) : sign_of(b[1] - a[1]);
}

/* Whether the shell encloses the point, by the winding number that a ray along x counts. */
static bool encloses(const eb_shell *shell, const double *point, uint64_t *tests) {
    eb_aabb ray = eb_aabb_at(point);
    ray.high[0] = INFINITY;
    int winding = 0;
    uint32_t position = 0;
    while (true) {
        uint32_t item = eb_aabb_tree_next(&shell->tree, &ray, &position, tests);
        if (item == EB_NONE) {
            break;
        }
        const double *const *at = shell->triangles[item].corners;
        int side = side_of(at[0], at[1], point);
        *tests += TESTS_OF_TRIANGLE;
        if (side == side_of(at[1], at[2], point) && side == side_of(at[2], at[0], point) &&
            side * eb_orient3(at[0], at[1], at[2], point) < 0) {
            winding += side;
        }
    }
    return winding != 0;
}

static bool is_witness(const search *self, const double *point) {
    return !encloses(self->outer, point, self->tests) && encloses(self->inner, point, self->tests);
}

/* Writes the normal, and returns its length, which is twice the area. */
static double find_normal(const eb_triangle *triangle, double *normal) {
    eb_dd cross[3];
    eb_cross_value(triangle->corners[0], triangle->corners[1], triangle->corners[2], cross);
    for (size_t i = 0; i < 3; i++) {
        normal[i] = cross[i].hi;
    }
    return sqrt(eb_dot3(normal, normal));
}

static double area_of(const eb_triangle *triangle) {
    double normal[3];
    return find_normal(triangle, normal) / 2;
}

/* Writes the vector of this length that points out of a shell, normal to one of its triangles. */
static void step_out(const eb_shell *shell, const eb_triangle *triangle, double length,
                     double *step) {
    double size = find_normal(triangle, step);
    for (size_t i = 0; i < 3; i++) {
        step[i] = size > 0 ? step[i] / size * length * sign_of(shell->volume) : 0;
    }
}

/* Whether a segment passes through a triangle. If it does, writes where. */
static bool find_crossing(const double *from, const double *to, const eb_triangle *triangle,
                          double *point) {
    const double *const *at = triangle->corners;
    double before = eb_orient3(at[0], at[1], at[2], from);
    double after = eb_orient3(at[0], at[1], at[2], to);
    if (sign_of(before) * sign_of(after) >= 0) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        if (sign_of(eb_orient3(from, to, at[i], at[(i + 1) % 3])) == sign_of(before)) {
            return false;
        }
        point[i] = from[i] + (to[i] - from[i]) * (before / (before - after));
    }
    return true;
}

/* Tries a candidate just outside the outer shell, at each place where an edge of either triangle
 * passes through the other. wall is a triangle of the outer shell. */
static bool has_witness_at_crossing(const search *self, const eb_triangle *sunken,
                                    const eb_triangle *wall) {
    *self->tests += TESTS_OF_CROSSINGS;
    for (size_t edge = 0; edge < 6; edge++) {
        const eb_triangle *own = edge < 3 ? sunken : wall;
        double point[3];
        if (find_crossing(own->corners[edge % 3], own->corners[(edge + 1) % 3],
                          edge < 3 ? wall : sunken, point)) {
            double step[3];
            step_out(self->outer, wall, self->depth / 4, step);
            if (is_witness(self, (const double[]){point[0] + step[0], point[1] + step[1],
                                                  point[2] + step[2]})) {
                return true;
            }
        }
    }
    return false;
}

/* Sinks a triangle of the inner shell: writes the corners and the middle of a slightly smaller one
 * just under it. */
static void sink(const search *self, const eb_triangle *triangle, double corners[3][3],
                 double *middle) {
    const double *const *at = triangle->corners;
    double step[3];
    step_out(self->inner, triangle, -self->depth, step);
    for (size_t i = 0; i < 3; i++) {
        double center = (at[0][i] + at[1][i] + at[2][i]) / 3;
        middle[i] = center + step[i];
        for (size_t k = 0; k < 3; k++) {
            corners[k][i] = at[k][i] + INSET * (center - at[k][i]) + step[i];
        }
    }
}

/* A triangle that comes near no triangle of the outer shell is on the same side as its neighbours,
 * so it needs no ray. */
static bool has_witness_near_wall(const search *self, const eb_triangle *triangle) {
    double corners[3][3];
    double middle[3];
    sink(self, triangle, corners, middle);
    const eb_triangle sunken = {{corners[0], corners[1], corners[2]}};
    eb_aabb region = bounds_of_triangle(triangle, 0);
    bool is_near = false;
    uint32_t position = 0;
    while (true) {
        uint32_t item = eb_aabb_tree_next(&self->outer->tree, &region, &position, self->tests);
        if (item == EB_NONE) {
            break;
        }
        is_near = true;
        if (has_witness_at_crossing(self, &sunken, &self->outer->triangles[item])) {
            return true;
        }
    }
    return is_near && is_witness(self, middle);
}

/* The quick test, which tries the middles of a sample of the inner shell's triangles. */
static bool sample_sticks_out(const search *self) {
    const eb_shell *inner = self->inner;
    size_t stride = eb_divide_up(inner->count, SAMPLED_TRIANGLES);
    double total = 0;
    for (size_t i = 0; i < inner->count; i += stride) {
        total += area_of(&inner->triangles[i]);
    }
    double allowed = MIN_SHARE_OUTSIDE * total;
    for (size_t i = 0; i < inner->count && allowed >= 0; i += stride) {
        double corners[3][3];
        double middle[3];
        sink(self, &inner->triangles[i], corners, middle);
        if (is_witness(self, middle)) {
            allowed -= area_of(&inner->triangles[i]);
        }
    }
    return allowed < 0;
}

/* The thorough test, which tries every triangle near the outer shell until the tests run out. */
static bool crosses_wall(const search *self, uint64_t most_tests) {
    const eb_shell *inner = self->inner;
    double allowed = 0;
    for (size_t i = 0; i < inner->count; i++) {
        allowed += MIN_SHARE_OUTSIDE * area_of(&inner->triangles[i]);
    }
    for (size_t i = 0;
         i < inner->count && allowed >= 0 && *self->tests < most_tests && !eb_is_cancelled(); i++) {
        if (has_witness_near_wall(self, &inner->triangles[i])) {
            allowed -= area_of(&inner->triangles[i]);
        }
    }
    return allowed < 0;
}

static bool build_tree(eb_shell *shell) {
    return shell->tree.nodes != NULL ||
           eb_aabb_tree_build(&shell->tree, shell->count, bounds_of_triangle, shell->triangles);
}

bool eb_shell_contains(eb_shell *outer, eb_shell *inner, eb_containment_work *work,
                       bool *contains) {
    double size = 0;
    double overhang = 0;
    for (size_t i = 0; i < 3; i++) {
        size = eb_max(outer->bounds.high[i] - outer->bounds.low[i], size);
        overhang = eb_max(outer->bounds.low[i] - inner->bounds.low[i], overhang);
        overhang = eb_max(inner->bounds.high[i] - outer->bounds.high[i], overhang);
    }
    double depth = eb_min(OUTER_SHARE * size, INNER_SHARE * cbrt(fabs(inner->volume)));
    *contains = false;
    if (overhang > MIN_SHARE_OUTSIDE * size) {
        return true;
    }
    if (!build_tree(outer) || !build_tree(inner)) {
        return false;
    }
    const search self = {outer, inner, depth, &work->tests};
    *contains = !sample_sticks_out(&self) && !crosses_wall(&self, work->most_for_all_triangles);
    return true;
}
