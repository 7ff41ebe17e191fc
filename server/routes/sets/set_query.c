#include "sets/set_query.h"

#include "cost.h"
#include "input.h"
#include "json_out.h"
#include "sets/answer.h"

static bool read_returns(set_query *query, const json_t *list, fault *error) {
    static const char *const names[] = {[RETURN_IDS] = "ids",
                                        [RETURN_POINTS] = "points",
                                        [RETURN_COMPONENTS] = "components",
                                        [RETURN_BOX] = "box",
                                        NULL};
    if (list == NULL) {
        query->returns[RETURN_IDS] = true;
        return true;
    }
    if (!json_is_array(list)) {
        return FAIL(error, FAULT_INVALID, "return must be an array, such as [\"ids\", \"box\"]");
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        int choice = 0;
        if (!value_choice(json_array_get(list, i), "item", names, &choice, error)) {
            return fail_in_item(error, "return", i, EB_NO_ID);
        }
        query->returns[choice] = true;
    }
    return true;
}

bool set_query_read(set_query *query, json_t *object, size_t dim, fault *error) {
    static const char *const fields[] = {REGION_FIELDS, "outside", "return", NULL};
    *query = (set_query){0};
    if (!json_is_object(object)) {
        return FAIL(error, FAULT_INVALID, "a query must be an object");
    }
    return check_fields(object, fields, error) && region_read(&query->where, object, dim, error) &&
           read_returns(query, member(object, "return"), error);
}

static bool lists_points(const set_query *query) {
    return query->returns[RETURN_IDS] || query->returns[RETURN_POINTS];
}

double set_query_search_cost(const set_query *query, const set_info *info) {
    const eb_region *region = &query->where.region;
    if (region->kind == EB_REGION_NEAREST) {
        return nearest_cost(info, region->k);
    }
    return region_cost(info, region->kind == EB_REGION_PLANES ? region->plane_count : 1);
}

double set_query_numbers(const set_query *query, size_t dim) {
    bool has_distances = query->where.region.kind == EB_REGION_NEAREST && lists_points(query);
    size_t of_point = (size_t)query->returns[RETURN_IDS] + (size_t)has_distances +
                      (query->returns[RETURN_POINTS] ? dim : 0);
    size_t matrices = 2 * (size_t)query->returns[RETURN_COMPONENTS] + query->returns[RETURN_BOX];
    return (double)(query->count * of_point + matrices * dim * (dim + 2));
}

double set_query_result_cost(const set_query *query, size_t dim) {
    const set_info part = {.settings.dim = dim, .count = query->count};
    double cost = numbers_cost(set_query_numbers(query, dim));
    if (query->returns[RETURN_COMPONENTS]) {
        cost += components_cost(&part) + region_moments_cost(&part);
    }
    return cost;
}

static eb_status write_points(const set_query *query, result_writer *writer) {
    const eb_region *region = &query->where.region;
    eb_status status = writer->selection == NULL ? eb_selection_create(&writer->selection) : EB_OK;
    if (status == EB_OK) {
        status =
            eb_region_select(writer->selection, writer->set, region, query->returns[RETURN_POINTS]);
    }
    if (status != EB_OK) {
        return status;
    }
    const eb_selection *found = writer->selection;
    if (query->returns[RETURN_IDS]) {
        out_wholes(writer->out, "ids", found->ids, found->count);
    }
    if (query->returns[RETURN_POINTS]) {
        out_matrix(writer->out, "points", found->points, found->count, eb_set_dim(writer->set));
    }
    if (region->kind == EB_REGION_NEAREST) {
        out_vector(writer->out, "distances", found->distances, found->count);
    }
    return EB_OK;
}

static bool write_region_components(const set_query *query, result_writer *writer, fault *error) {
    size_t dim = eb_set_dim(writer->set);
    if (query->count == 0) {
        out_null(writer->out, "components");
        return true;
    }
    if (writer->moments == NULL &&
        (!succeeded(eb_moments_create(dim, &writer->moments), error) ||
         !succeeded(eb_components_create(dim, &writer->components), error))) {
        return false;
    }
    if (!succeeded(eb_region_moments(writer->moments, writer->set, &query->where.region), error) ||
        !components_succeeded(
            eb_components_compute(writer->components, writer->moments, writer->ddof), error)) {
        return false;
    }
    const components_note note = {
        .over = OVER_NAMES[OVER_POINTS], .ddof = writer->ddof, .count = (double)query->count};
    out_open(writer->out, "components", '{');
    write_components(writer->out, writer->components, &note);
    out_close(writer->out, '}');
    return true;
}

static eb_status write_region_box(const set_query *query, result_writer *writer) {
    if (query->count == 0) {
        out_null(writer->out, "box");
        return EB_OK;
    }
    eb_status status =
        writer->box == NULL ? eb_box_create(eb_set_dim(writer->set), &writer->box) : EB_OK;
    if (status == EB_OK) {
        status =
            eb_region_box(writer->box, writer->set, &query->where.region, &writer->fit.options);
    }
    if (status == EB_OK) {
        out_open(writer->out, "box", '{');
        write_fitted_box(writer->out, writer->box, &writer->fit, query->count);
        out_close(writer->out, '}');
    }
    return status;
}

bool set_query_write(const set_query *query, result_writer *writer, fault *error) {
    out_open(writer->out, NULL, '{');
    out_whole(writer->out, "count", query->count);
    bool written =
        (!lists_points(query) || succeeded(write_points(query, writer), error)) &&
        (!query->returns[RETURN_COMPONENTS] || write_region_components(query, writer, error)) &&
        (!query->returns[RETURN_BOX] || succeeded(write_region_box(query, writer), error));
    out_close(writer->out, '}');
    return written && (!writer->out->failed || fail_no_memory(error));
}

void result_writer_free(result_writer *writer) {
    eb_selection_destroy(writer->selection);
    eb_moments_destroy(writer->moments);
    eb_components_destroy(writer->components);
    eb_box_destroy(writer->box);
}
