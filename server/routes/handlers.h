/* The handlers, one for each operation of the API. Each parses its request, calls the store, and
 * writes the reply. It returns false once it has filled ctx->error, and may be run again for the
 * same request (restart.h). */
#ifndef SERVER_HANDLERS_H
#define SERVER_HANDLERS_H

#include "context.h"

typedef bool handler(context *ctx);

/* service/ */
handler get_health, get_readiness, get_metrics, get_backup;      /* service.c */
handler get_viewer, get_reference, get_viewer_file, get_openapi; /* pages.c */
handler list_worlds, delete_world;                               /* worlds.c */

/* sets/ */
handler list_sets, create_set, get_set, patch_set, delete_set; /* sets.c */
handler add_points;                                            /* points.c */
handler list_points;                                           /* points_list.c */
handler delete_points;                                         /* points_delete.c */
handler get_components, get_box, project_points;               /* analysis.c */
handler post_box;                                              /* file_box.c */
handler get_grid;                                              /* grid.c */
handler get_hull, get_mesh_components;                         /* hulls.c */
handler query_set;                                             /* set_queries.c */
handler get_normals;                                           /* normals.c */
handler get_planes, get_objects;                               /* segments.c */
handler merge;                                                 /* merge.c */

/* bodies/ */
handler put_bodies, list_bodies, get_body, delete_body, delete_bodies; /* bodies.c */
handler post_tick, get_events;                                         /* ticks.c */
handler post_queries;                                                  /* queries.c */
handler get_frame, get_pairs;                                          /* frame.c */

/* meshes/ */
handler put_mesh, list_meshes, get_mesh, delete_mesh; /* meshes.c */

#endif
