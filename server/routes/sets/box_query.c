#include "sets/box_query.h"

#include "cost.h"
#include "input.h"
#include "json_out.h"
#include "sets/answer.h"

#define PLAIN_FIT_NAMES                                                                            \
    [EB_FIT_POINTS] = "points", [EB_FIT_WORLD] = "world", [EB_FIT_HULL_VOLUME] = "hull_volume",    \
    [EB_FIT_HULL_BOUNDARY] = "hull_boundary", [EB_FIT_MIN_VOLUME] = "min_volume"

const char *const FIT_NAMES[] = {PLAIN_FIT_NAMES, NULL};
static const char *const FIT_CHOICES[] = {PLAIN_FIT_NAMES, [EB_FIT_EDGES] = "edges", NULL};
const char *const METHOD_NAMES[] = {[EB_METHOD_EXACT] = "exact",
                                    [EB_METHOD_AP] = "ap",
                                    [EB_METHOD_AGP] = "agp",
                                    [EB_METHOD_EGP] = "egp",
                                    [EB_METHOD_AGP_CENTERS] = "agp_centers",
                                    [EB_METHOD_EGP_CENTERS] = "egp_centers",
                                    [EB_METHOD_GRID_EXACT] = "grid_exact",
                                    NULL};

static bool is_zero(const double *numbers, size_t count) {
    bool has_other = false;
    for (size_t i = 0; i < count; i++) {
        has_other |= numbers[i] != 0;
    }
    return !has_other;
}

static bool read_up(context *ctx, eb_box_options *options) {
    const char *text = url_parameter(&ctx->url, "up");
    options->has_up = text != NULL;
    if (text == NULL) {
        return true;
    }
    if (text[0] >= 'x' && text[0] <= 'z' && text[1] == '\0') {
        options->up[text[0] - 'x'] = 1;
        return true;
    }
    return (numbers_in(text, options->up, 3) == 3 && !is_zero(options->up, 3)) ||
           FAIL(ctx->error, FAULT_INVALID,
                "?up=%.100s: up must be x, y, z or three finite numbers a,b,c, not all zero", text);
}

/* Reads ?rotation= or ?near=. *size stays as it was if the parameter is absent. */
static bool read_turn(context *ctx, const char *name, double turn[4], size_t *size) {
    const char *text = url_parameter(&ctx->url, name);
    if (text == NULL) {
        return true;
    }
    *size = numbers_in(text, turn, 4);
    return *size == 1 || (*size == 4 && !is_zero(turn, 4)) ||
           FAIL(ctx->error, FAULT_INVALID,
                "?%s=%.120s: %s must be a quaternion x,y,z,w of finite numbers, not all zero, or "
                "in 2 dimensions one angle in radians",
                name, text, name);
}

static bool read_trim(context *ctx, box_query *query) {
    const char *text = url_parameter(&ctx->url, "trim");
    double *trim = &query->options.trim;
    query->has_trim = text != NULL;
    return text == NULL || (numbers_in(text, trim, 1) == 1 && *trim >= 0 && *trim <= EB_MAX_TRIM) ||
           FAIL(ctx->error, FAULT_INVALID, "?trim=%.64s: trim must be a number from 0 to %g", text,
                EB_MAX_TRIM);
}

static bool check_conflicts(context *ctx, const eb_box_options *options) {
    static const char *const rivals[] = {"fit", "up", "near", NULL};
    for (size_t i = 0; options->fit == EB_FIT_GIVEN && rivals[i] != NULL; i++) {
        if (url_parameter(&ctx->url, rivals[i]) != NULL) {
            return FAIL(ctx->error, FAULT_INVALID,
                        "rotation cannot go with %s, since it gives the box's axes outright",
                        rivals[i]);
        }
    }
    return !options->has_up || options->fit != EB_FIT_WORLD ||
           FAIL(ctx->error, FAULT_INVALID,
                "up cannot go with fit=world, whose axes are the coordinate axes");
}

bool box_query_parse(context *ctx, box_query *query) {
    eb_box_options *options = &query->options;
    int fit = EB_FIT_POINTS;
    int method = EB_METHOD_EXACT;
    *query = (box_query){0};
    if (ctx->url.parameter_count == 0) {
        return true;
    }
    if (!query_choice(ctx, "fit", FIT_CHOICES, &fit) ||
        !query_choice(ctx, "method", METHOD_NAMES, &method) ||
        !read_turn(ctx, "rotation", options->rotation, &query->turn_size)) {
        return false;
    }
    options->fit = query->turn_size > 0 ? EB_FIT_GIVEN : (eb_fit)fit;
    options->method = (eb_method)method;
    options->has_near = url_parameter(&ctx->url, "near") != NULL;
    return read_up(ctx, options) && read_turn(ctx, "near", options->near, &query->turn_size) &&
           read_trim(ctx, query) && check_conflicts(ctx, options);
}

/* One of the query's parameters that needs 2 or 3 dimensions, or NULL. *value is what follows it in
 * a message. */
static const char *find_low_dim_parameter(const box_query *query, const char **value) {
    const eb_box_options *options = &query->options;
    *value = "";
    if (query->turn_size > 0) {
        return options->has_near ? "near" : "rotation";
    }
    if (query->has_trim) {
        return "trim";
    }
    if (fit_uses_hull(options->fit) || options->fit == EB_FIT_EDGES) {
        *value = FIT_CHOICES[options->fit];
        return "fit=";
    }
    *value = METHOD_NAMES[options->method];
    return eb_method_uses_grid(options->method) ? "method=" : NULL;
}

bool box_query_check(const box_query *query, size_t dim, fault *error) {
    const eb_box_options *options = &query->options;
    const char *value = NULL;
    const char *name = find_low_dim_parameter(query, &value);
    if (options->has_up && dim != 3) {
        return FAIL(error, FAULT_INVALID, "up needs dim 3, and the points have dim %zu", dim);
    }
    if (name != NULL && dim != 2 && dim != 3) {
        return FAIL(error, FAULT_INVALID, "%s%s needs dim 2 or 3, and the points have dim %zu",
                    name, value, dim);
    }
    if (query->turn_size > 0 && query->turn_size != (dim == 2 ? 1 : 4)) {
        return FAIL(error, FAULT_INVALID, "%s must be %s, since the points have dim %zu", name,
                    dim == 2 ? "one angle in radians" : "a quaternion x,y,z,w", dim);
    }
    const char *flaw = eb_box_options_flaw(options, dim);
    return flaw == NULL || FAIL(error, FAULT_INVALID, "%s", flaw);
}

double box_query_cost(const box_query *query, size_t dim, size_t count) {
    const eb_box_options *options = &query->options;
    const set_info info = {.settings.dim = dim, .count = count};
    double cost = components_cost(&info) + points_cost(&info, count) +
                  (double)count * (double)dim * (double)dim / 4 + box_cost(&info, options->method);
    /* The search for the smallest box can take a tenth of a second even for a few points. */
    if (options->fit == EB_FIT_MIN_VOLUME && dim == 3 && !options->has_up) {
        return HEAVY_WORKER_COST;
    }
    bool may_tie = options->fit == EB_FIT_POINTS && dim <= 3 && count > MAX_QUICK_HULL_POINTS;
    if (may_tie || fit_uses_hull(options->fit) || options->fit == EB_FIT_EDGES ||
        options->trim > 0) {
        cost += hull_cost(count);
    }
    return cost;
}

void write_fitted_box(buffer *out, const eb_box *box, const box_query *query, uint64_t count) {
    const eb_box_options *options = &query->options;
    write_box_geometry(out, box);
    if ((options->has_up || options->fit == EB_FIT_EDGES) && !isnan(box->yaw)) {
        out_number(out, "yaw", box->yaw);
    }
    out_text(out, "fit", options->fit == EB_FIT_GIVEN ? "given" : FIT_CHOICES[options->fit]);
    out_text(out, "method", METHOD_NAMES[options->method]);
    if (eb_method_uses_grid(options->method)) {
        out_number(out, "cell_size", box->cell_size);
    }
    out_whole(out, "count", count);
    if (query->has_trim) {
        out_whole(out, "outside", box->outside);
    }
}
