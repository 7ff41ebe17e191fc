#include "support/qhull.h"

#include <libqhull_r/qhull_ra.h>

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

bool qhull_of(const double *points, size_t count, size_t dim, bool with_moments, peer_hull *hull) {
    char options[] = "qhull Qt";
    FILE *sink = fopen("/dev/null", "w");
    qhT state;
    qh_zero(&state, sink);
    bool built = qh_new_qhull(&state, (int)dim, (int)count, (coordT *)points, False, options, NULL,
                              sink) == 0;
    *hull = (peer_hull){.vertex_count = (size_t)state.num_vertices};
    if (built && with_moments) {
        integrate(&state, dim, hull);
    }
    int left[2];
    qh_freeqhull(&state, !qh_ALL);
    qh_memfreeshort(&state, &left[0], &left[1]);
    (void)fclose(sink);
    return built;
}
