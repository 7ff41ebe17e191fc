#include "shape.h"

#include <math.h>

#include "cost.h"
#include "input.h"
#include "json_out.h"

const char *const OVER_NAMES[] = {"points", NULL};
static const char *const SHAPE_NAMES[] = {
    [SHAPE_BOX] = "box", [SHAPE_COMPONENTS] = "components", NULL};
const char *const FIT_NAMES[] = {[EB_FIT_POINTS] = "points", [EB_FIT_WORLD] = "world", NULL};
static const char *const METHOD_NAMES[] = {[EB_METHOD_EXACT] = "exact",
                                           [EB_METHOD_AP] = "ap",
                                           [EB_METHOD_AGP] = "agp",
                                           [EB_METHOD_EGP] = "egp",
                                           [EB_METHOD_AGP_CENTERS] = "agp_centers",
                                           [EB_METHOD_EGP_CENTERS] = "egp_centers",
                                           [EB_METHOD_GRID_EXACT] = "grid_exact",
                                           NULL};

bool shape_parse(context *ctx, shape_kind kind, shape_query *query) {
    int over = 0;
    uint64_t ddof = 0;
    int fit = EB_FIT_POINTS;
    int method = EB_METHOD_EXACT;
    bool valid = query_choice(ctx, "over", OVER_NAMES, &over) &&
                 query_whole(ctx, "ddof", 0, 1, &ddof) &&
                 query_choice(ctx, "fit", FIT_NAMES, &fit) &&
                 query_choice(ctx, "method", METHOD_NAMES, &method);
    *query = (shape_query){kind, (unsigned)ddof, (eb_fit)fit, (eb_method)method};
    return valid;
}

static bool refuse_parameters(context *ctx, const char *const *names, shape_kind owner) {
    for (; *names != NULL; names++) {
        if (url_parameter(&ctx->url, *names) != NULL) {
            return FAIL(ctx->error, FAULT_INVALID, "query parameter \"%s\" needs ?return=%s",
                        *names, SHAPE_NAMES[owner]);
        }
    }
    return true;
}

bool shape_parse_return(context *ctx, shape_query *query) {
    static const char *const of_box[] = {BOX_PARAMETERS, NULL};
    static const char *const of_components[] = {COMPONENTS_PARAMETERS, NULL};
    int kind = SHAPE_NONE;
    return query_choice(ctx, "return", SHAPE_NAMES, &kind) &&
           (kind == SHAPE_BOX || refuse_parameters(ctx, of_box, SHAPE_BOX)) &&
           (kind == SHAPE_COMPONENTS || refuse_parameters(ctx, of_components, SHAPE_COMPONENTS)) &&
           shape_parse(ctx, (shape_kind)kind, query);
}

bool require_grid(context *ctx, const set_lease *lease) {
    size_t dim = lease->info->settings.dim;
    return require_points_kept(ctx, lease, "a grid") &&
           (dim == 2 || dim == 3 ||
            FAIL(ctx->error, FAULT_INVALID, "a grid needs dim 2 or 3, and set \"%s\" has dim %zu",
                 lease->name, dim));
}

bool grid_succeeded(context *ctx, const set_lease *lease, eb_status status) {
    if (status == EB_TOO_FINE) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "cell_size %g is too fine for set \"%s\": a coordinate is more than 2^53 cells "
                    "from zero",
                    lease->info->settings.cell_size, lease->name);
    }
    return succeeded(status, ctx->error);
}

bool shape_prepare(context *ctx, const set_lease *lease, const shape_query *query, double cost) {
    if (query->kind != SHAPE_BOX) {
        return afford(ctx, cost + (query->kind == SHAPE_NONE ? 0 : components_cost(lease->info)));
    }
    bool uses_grid = eb_method_uses_grid(query->method);
    if (uses_grid ? !require_grid(ctx, lease) : !require_points_kept(ctx, lease, "a box")) {
        return false;
    }
    /* Other work means a write, after which an automatic size may be another. */
    bool may_resize = cost > 0 && lease->info->settings.cell_size == 0;
    if (uses_grid && (may_resize || !eb_grid_is_ready(lease_points(lease)))) {
        cost += points_cost(lease->info, lease->info->count);
    }
    return afford(ctx, cost + components_cost(lease->info) + box_cost(lease->info, query->method));
}

void write_components(buffer *out, const eb_components *components, unsigned ddof,
                      bool with_error_bound) {
    size_t dim = components->dim;
    double weight = components->weight;
    out_number(out, "count", weight == floor(weight) ? weight : NAN);
    out_number(out, "weight", weight);
    out_text(out, "over", OVER_NAMES[0]);
    out_whole(out, "ddof", ddof);
    out_vector(out, "mean", components->mean, dim);
    out_matrix(out, "covariance", components->covariance, dim, dim);
    out_vector(out, "eigenvalues", components->eigenvalues, dim);
    out_vector(out, "explained", components->explained, dim);
    out_matrix(out, "axes", components->axes, dim, dim);
    out_whole(out, "rank", components->rank);
    out_bool(out, "ambiguous", components->ambiguous);
    if (with_error_bound) {
        out_number(out, "error_bound", components->error_bound);
    }
}

void write_box_geometry(buffer *out, const eb_box *box) {
    size_t dim = box->dim;
    double rotation[4];
    double corners[8 * 3];
    out_vector(out, "center", box->center, dim);
    out_matrix(out, "axes", box->axes, dim, dim);
    out_vector(out, "half_extents", box->half_extents, dim);
    out_number(out, "volume", box->volume);
    if (eb_box_rotation(box, rotation) == EB_OK) {
        out_vector(out, "rotation", rotation, 4);
    }
    if (eb_box_corners(box, corners) == EB_OK) {
        out_matrix(out, "corners", corners, (size_t)1 << dim, dim);
    }
}

void write_box(buffer *out, const eb_box *box, eb_fit fit, eb_method method, uint64_t count) {
    write_box_geometry(out, box);
    out_text(out, "fit", FIT_NAMES[fit]);
    out_text(out, "method", METHOD_NAMES[method]);
    if (eb_method_uses_grid(method)) {
        out_number(out, "cell_size", box->cell_size);
    }
    out_whole(out, "count", count);
}

bool components_succeeded(eb_status status, fault *error) {
    if (status == EB_INVALID) {
        return FAIL(error, FAULT_INVALID, "ddof=1 needs two or more points");
    }
    return succeeded(status, error);
}

static bool write_set_components(context *ctx, set_lease *lease, unsigned ddof) {
    const eb_components *components = NULL;
    if (!components_succeeded(lease_components(lease, ddof, &components), ctx->error)) {
        return false;
    }
    write_components(ctx->out, components, ddof, !lease->info->settings.keep_points);
    return true;
}

static bool write_set_box(context *ctx, set_lease *lease, const shape_query *query) {
    eb_box *box = NULL;
    eb_status status = eb_box_create(lease->info->settings.dim, &box);
    if (status == EB_OK) {
        status = eb_box_compute(box, lease_points(lease), query->fit, query->method);
    }
    if (status == EB_OK) {
        write_box(ctx->out, box, query->fit, query->method, lease->info->count);
    }
    eb_box_destroy(box);
    return grid_succeeded(ctx, lease, status);
}

bool shape_write(context *ctx, set_lease *lease, const shape_query *query, const char *name) {
    out_open(ctx->out, name, '{');
    bool written = query->kind == SHAPE_BOX ? write_set_box(ctx, lease, query)
                                            : write_set_components(ctx, lease, query->ddof);
    out_whole(ctx->out, "version", lease->info->version);
    out_close(ctx->out, '}');
    return written;
}

bool shape_finish_write(context *ctx, set_lease *lease, const shape_query *query) {
    bool written = true;
    out_whole(ctx->out, "count", lease->info->count);
    out_whole(ctx->out, "version", lease->info->version);
    if (query->kind != SHAPE_NONE && lease->info->count == 0) {
        out_null(ctx->out, SHAPE_NAMES[query->kind]);
    } else if (query->kind != SHAPE_NONE) {
        written = shape_write(ctx, lease, query, SHAPE_NAMES[query->kind]);
    }
    out_close(ctx->out, '}');
    return written;
}
