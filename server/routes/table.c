#include "table.h"

#include "sets/answer.h"
#include "sets/parts.h"
#include "sets/upload.h"

#define SET IN_WORLD "/sets/{set}"
#define MESH IN_WORLD "/meshes/{mesh}"
#define PAGE "limit", "after"
#define SELECTION POINT_PARAMETERS, "ids", "ignore_missing"

/* The router tries these in order, so the busiest routes come first. */
const route ROUTES[] = {
    {"GET", SET "/box", get_box, READS, NO_BODY, {BOX_PARAMETERS, "format"}},
    {"POST",
     IN_WORLD "/tick",
     post_tick,
     CHANGES,
     BODY_WITH_OWN_COST,
     {"pairs", "after_tick", "swept", "ignore_missing"}},
    {"POST", IN_WORLD "/query", post_queries, READS, BODY_WITH_OWN_COST, {NULL}},
    {"POST", SET "/points", add_points, GROWS, BODY, {POINT_PARAMETERS, RETURN_PARAMETERS}},
    {"GET", SET "/points", list_points, READS, NO_BODY, {PAGE, "format", "sample"}},
    {"DELETE", SET "/points", delete_points, CHANGES, BODY, {SELECTION, RETURN_PARAMETERS}},
    {"POST", SET "/points/delete", delete_points, CHANGES, BODY, {SELECTION, RETURN_PARAMETERS}},
    {"GET", SET "/components", get_components, READS, NO_BODY, {COMPONENTS_PARAMETERS}},
    {"GET", SET "/grid", get_grid, READS, NO_BODY, {NULL}},
    {"GET", SET "/hull", get_hull, READS, NO_BODY, {"format"}},
    {"POST", SET "/query", query_set, READS, BODY, {BOX_PARAMETERS, "ddof"}},
    {"GET", SET "/normals", get_normals, READS, NO_BODY, {NORMALS_PARAMETERS, PAGE, "format"}},
    {"GET", SET "/planes", get_planes, READS, NO_BODY, {PLANES_PARAMETERS}},
    {"GET", SET "/objects", get_objects, READS, NO_BODY, {OBJECTS_PARAMETERS}},
    {"POST", SET "/project", project_points, READS, BODY, {POINT_PARAMETERS, "k"}},
    {"GET", SET, get_set, READS, NO_BODY, {NULL}},
    {"PATCH", SET, patch_set, CHANGES, BODY, {NULL}},
    {"DELETE", SET, delete_set, MAINTAINS, NO_BODY, {NULL}},
    {"GET", IN_WORLD "/sets", list_sets, READS, NO_BODY, {PAGE}},
    {"POST", IN_WORLD "/sets", create_set, GROWS, BODY, {NULL}},
    {"POST",
     IN_WORLD "/box",
     post_box,
     READS,
     BODY,
     {POINT_PARAMETERS, BOX_PARAMETERS, "group_by"}},
    {"POST", IN_WORLD "/merge", merge, READS, BODY, {"ddof"}},
    {"POST",
     IN_WORLD "/mesh/components",
     get_mesh_components,
     READS,
     BODY,
     {TABLE_PARAMETERS, "over"}},
    {"POST", IN_WORLD "/bodies", put_bodies, GROWS, BODY, {NULL}},
    {"GET", IN_WORLD "/bodies", list_bodies, READS, NO_BODY, {PAGE}},
    {"POST", IN_WORLD "/bodies/delete", delete_bodies, CHANGES, BODY, {"ignore_missing"}},
    {"GET", IN_WORLD "/bodies/{id}", get_body, READS, NO_BODY, {NULL}},
    {"DELETE", IN_WORLD "/bodies/{id}", delete_body, CHANGES, NO_BODY, {"ignore_missing"}},
    {"GET", IN_WORLD "/meshes", list_meshes, READS, NO_BODY, {PAGE}},
    {"PUT", MESH, put_mesh, GROWS, BODY, {"format"}},
    {"GET", MESH, get_mesh, READS, NO_BODY, {"geometry"}},
    {"DELETE", MESH, delete_mesh, MAINTAINS, NO_BODY, {NULL}},
    {"GET", IN_WORLD "/pairs", get_pairs, READS, NO_BODY, {NULL}},
    {"GET", IN_WORLD "/frame", get_frame, READS, NO_BODY, {"limit"}},
    {"GET", IN_WORLD "/events", get_events, READS, NO_BODY, {NULL}},
    {"DELETE", IN_WORLD, delete_world, MAINTAINS, NO_BODY, {NULL}},
    {"GET", "/v1/worlds", list_worlds, READS, NO_BODY, {PAGE}},
    {"GET", "/healthz", get_health, IS_OPEN, NO_BODY, {NULL}},
    {"GET", "/readyz", get_readiness, IS_OPEN, NO_BODY, {NULL}},
    {"GET", "/metrics", get_metrics, MONITORS, NO_BODY, {NULL}},
    {"GET", "/backup", get_backup, MAINTAINS, NO_BODY, {NULL}},
    {"GET", "/openapi.json", get_openapi, IS_OPEN, NO_BODY, {NULL}},
    {"GET", "/", get_viewer, IS_OPEN, NO_BODY, {NULL}},
    {"GET", "/reference", get_reference, IS_OPEN, NO_BODY, {NULL}},
    {"GET", "/viewer/{file}", get_viewer_file, IS_OPEN, NO_BODY, {NULL}},
};

const size_t ROUTE_COUNT = sizeof ROUTES / sizeof ROUTES[0];
