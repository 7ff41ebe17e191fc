#include "bodies/body_sources.h"

#include <stdlib.h>

#include "input.h"

bool sourced_bodies_make(sourced_bodies *result, body_list *list, const char *list_name,
                         fault *error) {
    *result = (sourced_bodies){list_name, (eb_body *)(void *)list->bodies.data, NULL, list->count};
    if (list->count == 0) {
        return true;
    }
    result->sources = malloc(list->count * sizeof *result->sources);
    if (result->sources == NULL) {
        return fail_no_memory(error);
    }
    for (size_t i = 0; i < list->count; i++) {
        body_source source = body_list_source(list, i);
        result->sources[i] = source;
        if (source.kind != SOURCE_NONE &&
            !check_name(source.name, source.kind == SOURCE_SET ? "set" : "mesh", error)) {
            return fail_in_item(error, list_name, i, EB_NO_ID);
        }
    }
    return true;
}

void sourced_bodies_free(sourced_bodies *bodies) {
    free(bodies->sources);
}
