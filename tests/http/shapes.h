/* Meshes and round bodies on the session's server. */
#ifndef TESTS_SHAPES_H
#define TESTS_SHAPES_H

#include "http/session.h"
#include "support/samples.h"

/* The JSON of a floor at this z, with side by side unit squares from the origin on. Vertex i is at
 * x = i / (side + 1) and y = i % (side + 1). The caller frees it. */
buffer floor_json(size_t side, double z);

/* Stores such a floor in the default world, and returns the status. */
long put_floor(client *via, const char *name, size_t side, double z);

/* Sends a tick that adds small spheres with consecutive ids, far apart. Returns the status. */
long add_spheres(client *via, size_t first, size_t count);

/* The z at which a ray down from z = 100 first meets a body, rounded to 1e-6, or NaN. */
double height_at(double x, double y);

/* The ids of the default world's bodies, each followed by a space. The next call overwrites them.
 */
const char *body_ids(void);

#endif
