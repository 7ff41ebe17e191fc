#include "table.h"

#include "shape.h"
#include "upload.h"

#define SET IN_WORLD "/sets/{set}"
#define PAGE "limit", "after"
#define SELECTION POINT_PARAMETERS, "ids", "ignore_missing"

const route ROUTES[] = {
    {"GET", SET "/box", get_box, NO_BODY, {BOX_PARAMETERS}},
    {"POST",
     IN_WORLD "/tick",
     post_tick,
     PRICED_BODY,
     {"pairs", "after_tick", "swept", "ignore_missing"}},
    {"POST", IN_WORLD "/query", post_queries, PRICED_BODY, {NULL}},
    {"POST", SET "/points", add_points, BODY, {POINT_PARAMETERS, RETURN_PARAMETERS}},
    {"GET", SET "/points", list_points, NO_BODY, {PAGE, "format"}},
    {"DELETE", SET "/points", delete_points, BODY, {SELECTION, RETURN_PARAMETERS}},
    {"POST", SET "/points/delete", delete_points, BODY, {SELECTION, RETURN_PARAMETERS}},
    {"GET", SET "/components", get_components, NO_BODY, {COMPONENTS_PARAMETERS}},
    {"GET", SET "/grid", get_grid, NO_BODY, {NULL}},
    {"GET", SET "/hull", get_hull, NO_BODY, {NULL}},
    {"POST", SET "/project", project_points, BODY, {POINT_PARAMETERS, "k"}},
    {"GET", SET, get_set, NO_BODY, {NULL}},
    {"PATCH", SET, patch_set, BODY, {NULL}},
    {"DELETE", SET, delete_set, NO_BODY, {NULL}},
    {"GET", IN_WORLD "/sets", list_sets, NO_BODY, {PAGE}},
    {"POST", IN_WORLD "/sets", create_set, BODY, {NULL}},
    {"POST", IN_WORLD "/merge", merge, BODY, {"ddof"}},
    {"POST", IN_WORLD "/mesh/components", get_mesh_components, BODY, {TABLE_PARAMETERS, "over"}},
    {"POST", IN_WORLD "/bodies", put_bodies, BODY, {NULL}},
    {"GET", IN_WORLD "/bodies", list_bodies, NO_BODY, {PAGE}},
    {"POST", IN_WORLD "/bodies/delete", delete_bodies, BODY, {"ignore_missing"}},
    {"GET", IN_WORLD "/bodies/{id}", get_body, NO_BODY, {NULL}},
    {"DELETE", IN_WORLD "/bodies/{id}", delete_body, NO_BODY, {"ignore_missing"}},
    {"GET", IN_WORLD "/pairs", get_pairs, NO_BODY, {NULL}},
    {"GET", IN_WORLD "/events", get_events, NO_BODY, {NULL}},
    {"DELETE", IN_WORLD, delete_world, NO_BODY, {NULL}},
    {"GET", "/v1/worlds", list_worlds, NO_BODY, {PAGE}},
    {"GET", "/healthz", get_health, NO_BODY, {NULL}},
    {"GET", "/openapi.json", get_openapi, NO_BODY, {NULL}},
};

const size_t ROUTE_COUNT = sizeof ROUTES / sizeof ROUTES[0];
