/* The moments of meshes and polygons: the integrals of hull/integral.h, over faces that the caller
 * gives. */
#include <eigenbox/mesh.h>
#include <stdlib.h>

#include "hull/integral.h"
#include "math/vector3.h"
#include "mesh/faces.h"
#include "mesh/nesting.h"
#include "mesh/shells.h"
#include "mesh/turning_number.h"
#include "stats/moments.h"

/* A volume, area or length below this share of its terms is only the rounding of the
 * coordinates. */
static const double MIN_SHARE = 1e-13;

static eb_point3 vertex_of(const eb_mesh *mesh, size_t index) {
    const double *at = mesh->vertices + mesh->dim * index;
    return (eb_point3){{at[0], at[1], mesh->dim == 3 ? at[2] : 0}};
}

static void add_polygon(eb_integral *sum, const eb_mesh *mesh, eb_over over) {
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        eb_point3 a = vertex_of(mesh, i);
        eb_point3 b = vertex_of(mesh, (i + 1) % mesh->vertex_count);
        if (over == EB_OVER_VOLUME) {
            eb_integral_add_wedge(sum, a.at, b.at, 2, 1);
        } else {
            eb_integral_add_segment(sum, a.at, b.at, 1);
        }
    }
}

/* Writes the normal of triangle i in the fan of a face. */
static void fan_normal(const eb_mesh *mesh, const uint32_t *corners, size_t i, double *normal) {
    eb_dd cross[3];
    eb_cross_value(eb_mesh_vertex(mesh, corners[0]), eb_mesh_vertex(mesh, corners[i]),
                   eb_mesh_vertex(mesh, corners[i + 1]), cross);
    for (size_t k = 0; k < 3; k++) {
        normal[k] = cross[k].hi;
    }
}

/* Adds a face as a fan of triangles. If the face is not convex, the triangles that face backward
 * subtract their area. */
static void add_face(eb_integral *sum, const eb_mesh *mesh, const uint32_t *corners, size_t size,
                     eb_over over, double sign) {
    bool may_fold = over == EB_OVER_BOUNDARY && size > 3;
    double whole[3] = {0};
    double normal[3] = {0};
    for (size_t i = 1; may_fold && i + 1 < size; i++) {
        fan_normal(mesh, corners, i, normal);
        for (size_t k = 0; k < 3; k++) {
            whole[k] += normal[k];
        }
    }
    for (size_t i = 1; i + 1 < size; i++) {
        if (may_fold) {
            fan_normal(mesh, corners, i, normal);
        }
        const double *a = eb_mesh_vertex(mesh, corners[0]);
        const double *b = eb_mesh_vertex(mesh, corners[i]);
        const double *c = eb_mesh_vertex(mesh, corners[i + 1]);
        if (over == EB_OVER_VOLUME) {
            eb_integral_add_cone(sum, a, b, c, sign);
        } else {
            eb_integral_add_triangle(sum, a, b, c, eb_dot3(normal, whole) < 0 ? -sign : sign);
        }
    }
}

/* is_flipped marks the faces that count as wound the other way, or is NULL if none does. */
static void add_all(eb_integral *sum, const eb_mesh *mesh, eb_over over, const bool *is_flipped,
                    const double *origin) {
    eb_integral_begin(sum, over == EB_OVER_VOLUME ? mesh->dim + 1 : mesh->dim, origin);
    if (mesh->dim == 2) {
        add_polygon(sum, mesh, over);
    }
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
        add_face(sum, mesh, corners, eb_face_size(mesh, face), over,
                 is_flipped != NULL && is_flipped[face] ? -1 : 1);
    }
}

static eb_status check_mesh(const eb_mesh *mesh, eb_over over, eb_mesh_flaw *flaw) {
    size_t values = mesh->dim * mesh->vertex_count;
    if ((mesh->dim != 3 && (mesh->dim != 2 || mesh->face_count > 0)) ||
        (over != EB_OVER_VOLUME && over != EB_OVER_BOUNDARY) ||
        mesh->vertex_count > EB_MAX_POINTS || mesh->face_count > EB_MAX_POINTS) {
        return EB_INVALID;
    }
    if (eb_first_bad_coordinate(mesh->vertices, values) < values) {
        return EB_BAD_COORDINATE;
    }
    eb_status status = eb_mesh_check_faces(mesh, flaw);
    if (status == EB_OK && (mesh->dim == 3 ? mesh->face_count : mesh->vertex_count) == 0) {
        return EB_EMPTY;
    }
    if (status == EB_OK && over == EB_OVER_VOLUME && mesh->dim == 2 &&
        !eb_polygon_turns_once(mesh)) {
        return EB_IMPOSSIBLE;
    }
    return status;
}

static eb_status integrate(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                           const bool *is_flipped) {
    eb_integral sum;
    eb_point3 origin = vertex_of(mesh, mesh->dim == 3 ? mesh->indices[0] : 0);
    add_all(&sum, mesh, over, is_flipped, origin.at);
    if (sum.weight.hi != 0 && !eb_integral_is_accurate(&sum)) {
        /* Too much has cancelled, so sum again about the mean that the first pass has found. */
        for (size_t i = 0; i < 3; i++) {
            double mean = origin.at[i] + sum.first[i].hi / sum.weight.hi / (double)sum.corners;
            if (eb_is_coordinate(mean)) {
                origin.at[i] = mean;
            }
        }
        add_all(&sum, mesh, over, is_flipped, origin.at);
    }
    if (fabs(sum.weight.hi) <= eb_max(MIN_SHARE * sum.gross_weight, 1e-150)) {
        return EB_EMPTY;
    }
    eb_moments *trial = NULL;
    eb_status status = eb_moments_create(mesh->dim, &trial);
    if (status == EB_OK) {
        eb_integral_finish(&sum, (eb_dd){copysign(1, sum.weight.hi), 0}, trial);
        status = eb_moments_check_covariance(trial, INFINITY);
    }
    if (status == EB_OK) {
        eb_sums_copy(moments, trial);
    }
    eb_moments_destroy(trial);
    return status;
}

static eb_status integrate_solid(eb_moments *moments, const eb_mesh *mesh, eb_mesh_flaw *flaw,
                                 eb_mesh_repairs *repairs) {
    uint32_t *shells = malloc(mesh->face_count * sizeof *shells);
    bool *is_flipped = calloc(mesh->face_count, sizeof *is_flipped);
    eb_status status = shells != NULL && is_flipped != NULL
                           ? eb_mesh_find_shells(mesh, shells, flaw, repairs)
                           : EB_NO_MEMORY;
    if (status == EB_OK) {
        status = eb_mesh_orient_shells(mesh, shells, is_flipped, repairs);
    }
    if (status == EB_OK) {
        status = integrate(moments, mesh, EB_OVER_VOLUME, is_flipped);
    }
    free(shells);
    free(is_flipped);
    return status;
}

eb_status eb_mesh_measure(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw, eb_mesh_repairs *repairs) {
    eb_mesh_flaw unwanted;
    if (flaw == NULL) {
        flaw = &unwanted;
    }
    *repairs = (eb_mesh_repairs){0};
    eb_status status =
        eb_moments_dim(moments) == mesh->dim ? check_mesh(mesh, over, flaw) : EB_INVALID;
    if (status != EB_OK) {
        return status;
    }
    return mesh->dim == 3 && over == EB_OVER_VOLUME ? integrate_solid(moments, mesh, flaw, repairs)
                                                    : integrate(moments, mesh, over, NULL);
}

eb_status eb_mesh_moments(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw) {
    eb_mesh_repairs unwanted;
    return eb_mesh_measure(moments, mesh, over, flaw, &unwanted);
}
