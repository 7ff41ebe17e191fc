/* The new vertex is called the apex. The nearest point always needs it, so only the edges and faces
 * at the apex are looked at. That also keeps GJK going where the gain is lost in rounding. */
#include "collide/simplex.h"

#include "base/assertion.h"
#include "math/vector3.h"

/* The apex, and the edges from it to the earlier vertices. */
typedef struct cone {
    const double *apex;
    double edges[3][3];
    double inverses[3]; /* of their squared lengths */
    double reaches[3];  /* their products with the way from the apex to the origin */
} cone;

/* The apex alone, or the edge or face that it makes with count earlier vertices. */
typedef struct feature {
    size_t count;
    size_t others[2];
    double weights[2];
    double nearest[3];
} feature;

/* Takes from a vector its part along an edge. The second pass removes what the first has left by
 * rounding, which would be large beside a short result. */
static inline void reject(const cone *self, size_t k, const double *vector, double *rest) {
    const double *edge = self->edges[k];
    eb_add_scaled3(vector, -eb_dot3(vector, edge) * self->inverses[k], edge, rest);
    eb_add_scaled3(rest, -eb_dot3(rest, edge) * self->inverses[k], edge, rest);
}

static inline void nearest_on_edge(const cone *self, size_t k, feature *found) {
    if (self->reaches[k] <= 0) {
        found->count = 0;
        eb_copy3(self->apex, found->nearest);
        return;
    }
    found->count = 1;
    found->others[0] = k;
    found->weights[0] = self->reaches[k] * self->inverses[k];
    reject(self, k, self->apex, found->nearest);
}

/* Returns whether the origin is on the side of edge j x edge k. With front_only, nothing is found
 * unless it is. */
static inline bool nearest_on_face(const cone *self, size_t j, size_t k, bool front_only,
                                   feature *found) {
    double across[3];
    double normal[3];
    reject(self, j, self->edges[k], across);
    eb_cross3(self->edges[j], across, normal);
    double height = eb_dot3(self->apex, normal);
    bool is_in_front = height < 0;
    if (front_only && !is_in_front) {
        return false;
    }
    double inverse = 1 / (eb_dot3(across, across) + DBL_MIN);
    double of_k = -eb_dot3(self->apex, across) * inverse;
    double of_j =
        (self->reaches[j] - of_k * eb_dot3(self->edges[j], self->edges[k])) * self->inverses[j];
    if (of_j >= 0 && of_k >= 0) {
        *found = is_in_front ? (feature){2, {j, k}, {of_j, of_k}, {0}}
                             : (feature){2, {k, j}, {of_k, of_j}, {0}};
        eb_scale3(height * self->inverses[j] * inverse, normal, found->nearest);
    } else {
        /* Beyond both edges of an obtuse corner, at most one of them leads toward the origin. */
        nearest_on_edge(self, of_k < 0 && (of_j >= 0 || self->reaches[j] > 0) ? j : k, found);
    }
    return is_in_front;
}

/* Returns false if the origin is behind all three faces, and so is enclosed. */
static bool nearest_on_tetrahedron(const cone *self, feature *found) {
    double least = INFINITY;
    for (size_t j = 0; j < 3; j++) {
        feature candidate = {0};
        if (!nearest_on_face(self, j, j == 2 ? 0 : j + 1, true, &candidate)) {
            continue;
        }
        double square = eb_dot3(candidate.nearest, candidate.nearest);
        if (candidate.count == 1 && candidate.weights[0] > 1) {
            square = DBL_MAX; /* the foot on the edge's line lies beyond the edge */
        }
        if (candidate.count == 2 || square < least) {
            *found = candidate;
            least = square;
        }
        if (candidate.count == 2) {
            break;
        }
    }
    return least < INFINITY;
}

/* Finds the weights of an enclosed origin by back substitution, in axes that are at right angles.
 * In a thin tetrahedron the first weight is inexact, and the later ones then make up for it. */
static void enclose(eb_simplex *simplex, const cone *self, const eb_simplex_vertex *vertex) {
    double axes[3][3];
    double rest[3];
    eb_copy3(self->edges[0], axes[0]);
    reject(self, 0, self->edges[1], axes[1]);
    eb_cross3(axes[0], axes[1], axes[2]);
    eb_copy3(self->apex, rest);
    double sum = 0;
    for (size_t k = 3; k-- > 0;) {
        double weight = -eb_dot3(rest, axes[k]) / eb_dot3(self->edges[k], axes[k]);
        simplex->weights[k + 1] = eb_min(eb_max(weight, 0), 1 - sum);
        sum += simplex->weights[k + 1];
        eb_add_scaled3(rest, simplex->weights[k + 1], self->edges[k], rest);
        simplex->vertices[k + 1] = simplex->vertices[k];
    }
    simplex->vertices[0] = *vertex;
    simplex->count = 4;
    simplex->nearest[0] = simplex->nearest[1] = simplex->nearest[2] = 0;
}

void eb_simplex_add(eb_simplex *simplex, const eb_simplex_vertex *vertex) {
    EB_ASSERT(simplex->count >= 1 && simplex->count <= 3);
    cone self;
    self.apex = vertex->at;
    for (size_t k = 0; k < simplex->count; k++) {
        eb_subtract3(simplex->vertices[k].at, vertex->at, self.edges[k]);
        self.inverses[k] = 1 / (eb_dot3(self.edges[k], self.edges[k]) + DBL_MIN);
        self.reaches[k] = -eb_dot3(self.edges[k], vertex->at);
    }
    feature found = {0};
    if (simplex->count == 1) {
        nearest_on_edge(&self, 0, &found);
    } else if (simplex->count == 2) {
        (void)nearest_on_face(&self, 0, 1, false, &found);
    } else if (!nearest_on_tetrahedron(&self, &found)) {
        enclose(simplex, &self, vertex);
        return;
    }
    eb_simplex_vertex kept[2];
    for (size_t k = 0; k < found.count; k++) {
        kept[k] = simplex->vertices[found.others[k]];
    }
    for (size_t k = 0; k < found.count; k++) {
        simplex->vertices[k + 1] = kept[k];
        simplex->weights[k + 1] = found.weights[k];
    }
    simplex->vertices[0] = *vertex;
    simplex->count = found.count + 1;
    eb_copy3(found.nearest, simplex->nearest);
}

void eb_simplex_witness(const eb_simplex *simplex, double *point) {
    const double *apex = simplex->vertices[0].on_b;
    eb_copy3(apex, point);
    for (size_t k = 1; k < simplex->count; k++) {
        double edge[3];
        eb_subtract3(simplex->vertices[k].on_b, apex, edge);
        eb_add_scaled3(point, simplex->weights[k], edge, point);
    }
}
