#include "support/qhull.h"

#include <libqhull_r/qhull_ra.h>

#include "support/random.h"

typedef long double real;

/* Moments about a point inside the hull. */
typedef struct sums {
    real weight;
    real first[3];
    real second[3][3];
} sums;

/* A cone has a further corner at zero. */
static void add_simplex(sums *sum, real corners[3][3], real corner_count, real measure) {
    sum->weight += measure;
    for (size_t i = 0; i < 3; i++) {
        real total = corners[0][i] + corners[1][i] + corners[2][i];
        sum->first[i] += measure * total / corner_count;
        for (size_t j = 0; j < 3; j++) {
            real square = total * (corners[0][j] + corners[1][j] + corners[2][j]);
            for (size_t k = 0; k < 3; k++) {
                square += corners[k][i] * corners[k][j];
            }
            sum->second[i][j] += measure * square / (corner_count * (corner_count + 1));
        }
    }
}

/* Qhull's triangles may be turned over inside a flat face, so their sides go by its normal. */
static void add_facet(qhT *qh, facetT *facet, size_t dim, sums *both) {
    real corners[3][3] = {{0}};
    for (size_t k = 0; k < dim; k++) {
        size_t place = k < 2 && facet->toporient == 0 ? 1 - k : k;
        const vertexT *vertex = SETelemt_(facet->vertices, place, vertexT);
        for (size_t i = 0; i < dim; i++) {
            corners[k][i] = (real)vertex->point[i] - qh->interior_point[i];
        }
    }
    real normal[3] = {corners[1][1] - corners[0][1], corners[0][0] - corners[1][0], 0};
    for (size_t i = 0; dim == 3 && i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        normal[i] = ((corners[1][k] - corners[0][k]) * (corners[2][j] - corners[0][j]) -
                     (corners[1][j] - corners[0][j]) * (corners[2][k] - corners[0][k])) /
                    2;
    }
    real cone = 0;
    real facing = 0;
    for (size_t i = 0; i < dim; i++) {
        cone += normal[i] * corners[0][i] / (real)dim;
        facing += normal[i] * facet->normal[i];
    }
    real size = sqrtl(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
    add_simplex(&both[EB_OVER_VOLUME], corners, (real)dim + 1, cone);
    add_simplex(&both[EB_OVER_BOUNDARY], corners, (real)dim, copysignl(size, facing));
}

static void integrate(qhT *qh, size_t dim, peer_hull *hull) {
    sums both[2] = {{0}};
    for (facetT *facet = qh->facet_list; facet != NULL && facet->next != NULL;
         facet = facet->next) {
        add_facet(qh, facet, dim, both);
    }
    for (size_t over = 0; over < 2; over++) {
        const sums *sum = &both[over];
        hull->weight[over] = (double)fabsl(sum->weight);
        for (size_t i = 0; i < dim; i++) {
            hull->mean[over][i] = (double)(qh->interior_point[i] + sum->first[i] / sum->weight);
            for (size_t j = 0; j < dim; j++) {
                hull->covariance[over][i * dim + j] =
                    (double)((sum->second[i][j] - sum->first[i] * sum->first[j] / sum->weight) /
                             sum->weight);
            }
        }
    }
}

static bool build(qhT *qh, FILE *sink, char *options, const double *points, size_t count,
                  size_t dim) {
    qh_zero(qh, sink);
    return qh_new_qhull(qh, (int)dim, (int)count, (coordT *)points, False, options, NULL, sink) ==
           0;
}

static void release(qhT *qh, FILE *sink) {
    int left[2];
    qh_freeqhull(qh, !qh_ALL);
    qh_memfreeshort(qh, &left[0], &left[1]);
    (void)fclose(sink);
}

bool qhull_of(const double *points, size_t count, size_t dim, bool with_moments, peer_hull *hull) {
    char options[] = "qhull Qt";
    FILE *sink = fopen("/dev/null", "w");
    qhT state;
    bool built = build(&state, sink, options, points, count, dim);
    *hull = (peer_hull){.vertex_count = (size_t)state.num_vertices};
    if (built && with_moments) {
        integrate(&state, dim, hull);
    }
    release(&state, sink);
    return built;
}

/* Qhull joggles the points, and so copes with flat ones. It needs four, of a size near 1. */
size_t qhull_faces(const double *points, size_t count, uint32_t *faces) {
    size_t padded = count < 4 ? 4 : count;
    double *copy = must_allocate(3 * padded, sizeof *copy);
    double spread = DBL_MIN;
    for (size_t i = 0; i < 3 * count; i++) {
        copy[i] = points[i] - points[i % 3];
        spread = fmax(spread, fabs(copy[i]));
    }
    for (size_t i = 0; i < 3 * count; i++) {
        copy[i] /= spread;
    }
    char options[] = "qhull QJ1e-12 Pp";
    FILE *sink = fopen("/dev/null", "w");
    qhT state;
    size_t written = 0;
    if (build(&state, sink, options, copy, padded, 3) && state.JOGGLEmax < 1e-9) {
        for (facetT *facet = state.facet_list; facet->next != NULL; facet = facet->next) {
            for (size_t k = 0; k < 3; k++) {
                const vertexT *vertex = SETelemt_(facet->vertices, k, vertexT);
                uint32_t index = (uint32_t)qh_pointid(&state, vertex->point);
                faces[written++] = index < count ? index : 0;
            }
        }
    }
    release(&state, sink);
    free(copy);
    return written / 3;
}
