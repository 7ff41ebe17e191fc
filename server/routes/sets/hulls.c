/* Reading a set's convex hull, and measuring a mesh that is posted but not stored. */
#include <inttypes.h>

#include "cancel.h"
#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/answer.h"
#include "sets/mesh_reply.h"
#include "sets/upload.h"

static void write_hull(buffer *out, const eb_hull *hull) {
    out_whole(out, "hull_dim", hull->hull_dim);
    out_matrix(out, "vertices", hull->vertices, hull->vertex_count, hull->dim);
    out_wholes(out, "ids", hull->ids, hull->vertex_count);
    out_open(out, "faces", '[');
    for (size_t i = 0; i < hull->face_count; i++) {
        out_open(out, NULL, '[');
        for (size_t k = 0; k < 3; k++) {
            out_whole(out, NULL, hull->faces[3 * i + k]);
        }
        out_close(out, ']');
    }
    out_close(out, ']');
}

static bool show_hull(context *ctx, set_guard *guard, void *argument) {
    const point_format *format = argument;
    eb_hull *hull = NULL;
    if (!require_hull(ctx, guard) || !require_not_empty(ctx, guard) ||
        !stay_or_restart(ctx, set_hull_cost(guard, 0)) ||
        !succeeded(eb_hull_copy(guard_points(guard), &hull), ctx->error)) {
        return false;
    }
    if (*format != FORMAT_JSON) {
        return reply_hull_mesh(ctx, *format, hull);
    }
    bool done = stay_or_restart(ctx, points_cost(guard->info, 2 * hull->vertex_count));
    if (done) {
        out_open(ctx->out, NULL, '{');
        write_hull(ctx->out, hull);
        out_whole(ctx->out, "version", guard->info->version);
        out_close(ctx->out, '}');
    }
    eb_hull_destroy(hull);
    return done;
}

bool get_hull(context *ctx) {
    point_format format = FORMAT_JSON;
    return query_mesh_format(ctx, &format) && with_set(ctx, GUARD_EXISTING, show_hull, &format);
}

static const char *const MESH_OVER_NAMES[] = {
    [EB_OVER_VOLUME] = "volume", [EB_OVER_BOUNDARY] = "boundary", NULL};

static bool check_mesh(const eb_mesh *mesh, fault *error) {
    if (mesh->vertex_count < 3) {
        return FAIL(error, FAULT_INVALID, "a shape needs 3 or more vertices, and there are %zu",
                    mesh->vertex_count);
    }
    if (mesh->dim != 2 && mesh->dim != 3) {
        return FAIL(error, FAULT_INVALID, "a shape has 2 or 3 dimensions, not %zu", mesh->dim);
    }
    if (mesh->dim == 2 && mesh->face_count > 0) {
        return FAIL(error, FAULT_INVALID,
                    "a polygon in 2D is its vertices in order, and takes no faces");
    }
    return mesh->dim == 2 || mesh->face_count > 0 ||
           FAIL(error, FAULT_INVALID,
                "a mesh in 3D needs faces; for the hull of points, post them to a set");
}

static bool mesh_succeeded(eb_status status, const eb_mesh *mesh, eb_over over,
                           const eb_mesh_flaw *flaw, fault *error) {
    /* By the dimension, and then by eb_over. */
    static const char *const measures[2][2] = {{"area", "length"}, {"volume", "area"}};
    switch (status) {
    case EB_BAD_INDEX:
        return fail_bad_index(error, mesh, flaw);
    case EB_NOT_CLOSED:
        return FAIL(error, FAULT_INVALID,
                    "the mesh is not closed, so it has no volume: no face meets the edge from "
                    "vertex %" PRIu32 " to %" PRIu32
                    " of faces[%zu]; ?over=boundary takes an open mesh",
                    flaw->from, flaw->to, flaw->face);
    case EB_MIXED_WINDING:
        return FAIL(error, FAULT_INVALID,
                    "the mesh is not closed in one winding: faces[%zu] and a neighbour both run "
                    "from vertex %" PRIu32 " to %" PRIu32 "; turn one of them over",
                    flaw->face, flaw->from, flaw->to);
    case EB_EMPTY:
        return FAIL(error, FAULT_INVALID, "the shape has no %s", measures[mesh->dim - 2][over]);
    case EB_IMPOSSIBLE:
        return FAIL(error, FAULT_INVALID, "the shape crosses itself");
    case EB_TOO_MANY_TESTS:
        return FAIL(
            error, FAULT_INVALID,
            "the mesh has too many shells within each other's bounds to tell its solids from "
            "its cavities; post its parts one by one");
    default:
        return succeeded(status, error);
    }
}

static void warn_of_repairs(point_list *list, const eb_mesh_repairs *repairs) {
    if (repairs->welded_vertices > 0) {
        point_list_warn(list,
                        "open edges were closed by welding vertices that lie within %.2g of "
                        "another: %zu of them",
                        repairs->weld_distance, repairs->welded_vertices);
    }
    if (repairs->turned_solids > 0) {
        point_list_warn(list,
                        "shells that are wound against the largest, but lie in no other, were "
                        "counted as solids: %zu of them",
                        repairs->turned_solids);
    }
}

static bool write_mesh_components(context *ctx, point_list *list, const eb_mesh *mesh,
                                  eb_over over) {
    eb_moments *moments = NULL;
    eb_components *components = NULL;
    eb_mesh_flaw flaw = {0};
    eb_mesh_repairs repairs = {0};
    bool done = succeeded(eb_moments_create(mesh->dim, &moments), ctx->error) &&
                succeeded(eb_components_create(mesh->dim, &components), ctx->error) &&
                mesh_succeeded(eb_mesh_measure(moments, mesh, over, &flaw, &repairs), mesh, over,
                               &flaw, ctx->error) &&
                succeeded(eb_components_compute(components, moments, 0), ctx->error);
    if (done) {
        components_note note = {.over = MESH_OVER_NAMES[over], .count = (double)mesh->vertex_count};
        out_open(ctx->out, NULL, '{');
        write_components(ctx->out, components, &note);
        warn_of_repairs(list, &repairs);
        upload_report(ctx, list);
        out_close(ctx->out, '}');
    }
    eb_moments_destroy(moments);
    eb_components_destroy(components);
    return done;
}

bool get_mesh_components(context *ctx) {
    int over = EB_OVER_VOLUME;
    point_list list = {0};
    bool done = query_choice(ctx, "over", MESH_OVER_NAMES, &over) &&
                stay_or_restart(ctx, mesh_cost(ctx->request->body_size)) && upload_mesh(ctx, &list);
    eb_mesh mesh = point_list_mesh(&list);
    done = done && proceed_unless_cancelled(ctx) && check_mesh(&mesh, ctx->error) &&
           write_mesh_components(ctx, &list, &mesh, (eb_over)over);
    point_list_free(&list);
    return done;
}
