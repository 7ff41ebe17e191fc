#include "table.h"

#include "shape.h"

#define SET IN_WORLD "/sets/{set}"
#define PAGE "limit", "after"
#define POINT_BODY "format", "dim"
#define SELECTION POINT_BODY, "ids", "ignore_missing"

const route ROUTES[] = {
    {"GET", SET "/box", get_box, false, {BOX_PARAMETERS}},
    {"POST", SET "/points", add_points, true, {POINT_BODY, RETURN_PARAMETERS}},
    {"GET", SET "/points", list_points, false, {PAGE, "format"}},
    {"DELETE", SET "/points", delete_points, true, {SELECTION, RETURN_PARAMETERS}},
    {"POST", SET "/points/delete", delete_points, true, {SELECTION, RETURN_PARAMETERS}},
    {"GET", SET "/components", get_components, false, {COMPONENTS_PARAMETERS}},
    {"GET", SET "/grid", get_grid, false, {NULL}},
    {"POST", SET "/project", project_points, true, {POINT_BODY, "k"}},
    {"GET", SET, get_set, false, {NULL}},
    {"PATCH", SET, patch_set, true, {NULL}},
    {"DELETE", SET, delete_set, false, {NULL}},
    {"GET", IN_WORLD "/sets", list_sets, false, {PAGE}},
    {"POST", IN_WORLD "/sets", create_set, true, {NULL}},
    {"POST", IN_WORLD "/merge", merge, true, {"ddof"}},
    {"DELETE", IN_WORLD, delete_world, false, {NULL}},
    {"GET", "/v1/worlds", list_worlds, false, {PAGE}},
    {"GET", "/healthz", get_health, false, {NULL}},
    {"GET", "/openapi.json", get_openapi, false, {NULL}},
};

const size_t ROUTE_COUNT = sizeof ROUTES / sizeof ROUTES[0];
