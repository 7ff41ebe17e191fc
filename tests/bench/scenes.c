#include "bench/scenes.h"

#include <math.h>

enum { VILLAGE_TRIANGLES = 100000, CELLS = 216, HOUSES = 150, RAMPS = 100, PILLAR_SIDES = 12 };

/* A mesh that is being put together. */
typedef struct draft {
    double *vertices;
    size_t vertex_count;
    uint32_t *indices;
    size_t count;
} draft;

static draft draft_for(size_t triangles) {
    return (draft){.vertices = must_allocate(9 * triangles, sizeof(double)),
                   .indices = must_allocate(3 * triangles, sizeof(uint32_t))};
}

static void add_vertex(draft *out, double x, double y, double z) {
    double *vertex = out->vertices + 3 * out->vertex_count++;
    vertex[0] = (float)x;
    vertex[1] = (float)y;
    vertex[2] = (float)z;
}

static void add_triangle(draft *out, size_t a, size_t b, size_t c) {
    uint32_t *corners = out->indices + 3 * out->count++;
    corners[0] = (uint32_t)a;
    corners[1] = (uint32_t)b;
    corners[2] = (uint32_t)c;
}

static void add_quad(draft *out, size_t a, size_t b, size_t c, size_t d) {
    add_triangle(out, a, b, c);
    add_triangle(out, a, c, d);
}

static mesh finish(const draft *out) {
    return mesh_of(out->vertices, out->vertex_count, out->indices, out->count);
}

/* Adds a copy of the model with a longest side of this size, centred at x on the x axis. */
static void add_model(draft *out, const mesh *model, double size, double x) {
    double centre[3];
    double longest = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = 0; i < model->vertex_count; i++) {
            low = fmin(model->vertices[3 * i + axis], low);
            high = fmax(model->vertices[3 * i + axis], high);
        }
        centre[axis] = (low + high) / 2;
        longest = fmax(high - low, longest);
    }
    size_t first = out->vertex_count;
    double scale = size / longest;
    for (size_t i = 0; i < model->vertex_count; i++) {
        const double *v = model->vertices + 3 * i;
        add_vertex(out, x + scale * (v[0] - centre[0]), scale * (v[1] - centre[1]),
                   scale * (v[2] - centre[2]));
    }
    for (size_t i = 0; i < model->count; i++) {
        const uint32_t *corners = model->indices + 3 * i;
        add_triangle(out, first + corners[0], first + corners[1], first + corners[2]);
    }
}

static mesh row_of(const char *name, size_t copies, double size) {
    char path[64];
    (void)snprintf(path, sizeof path, "meshes/%s.off", name);
    mesh model = mesh_read(path);
    draft out = draft_for(copies * model.count);
    for (size_t i = 0; i < copies; i++) {
        add_model(&out, &model, size, size * ((double)i - (double)(copies - 1) / 2));
    }
    mesh_free(&model);
    return finish(&out);
}

mesh scene_model(const char *name, double size) {
    return row_of(name, 1, size);
}

mesh scene_statues(void) {
    return row_of("armadillo", 2, 10);
}

double scene_ground(double x, double z) {
    return 4 * sin(x / 23) * cos(z / 17) + sin(x / 7 + z / 5) + 0.15 * sin(x / 1.3) * sin(z / 1.1);
}

static void add_hills(draft *out) {
    size_t first = out->vertex_count;
    for (int row = 0; row <= CELLS; row++) {
        for (int column = 0; column <= CELLS; column++) {
            double x = VILLAGE_REACH * (2.0 * column / CELLS - 1);
            double z = VILLAGE_REACH * (2.0 * row / CELLS - 1);
            add_vertex(out, x, scene_ground(x, z), z);
        }
    }
    for (size_t row = 0; row < CELLS; row++) {
        for (size_t column = 0; column < CELLS; column++) {
            size_t corner = first + row * (CELLS + 1) + column;
            add_quad(out, corner, corner + CELLS + 1, corner + CELLS + 2, corner + 1);
        }
    }
}

/* An upright prism, which is a box if it has four sides. It rises along its own x by the slope, and
 * is then turned about y. */
typedef struct prism {
    size_t sides;
    double centre[3];
    double half_extents[3];
    double slope;
    double turn;
} prism;

static void add_prism(draft *out, prism solid) {
    size_t first = out->vertex_count;
    double step = 2 * M_PI / (double)solid.sides;
    for (size_t side = 0; side < solid.sides; side++) {
        double angle = step * ((double)side + 0.5);
        double x = solid.half_extents[0] * cos(angle) / cos(step / 2);
        double z = solid.half_extents[2] * sin(angle) / cos(step / 2);
        for (int end = -1; end <= 1; end += 2) {
            add_vertex(out, solid.centre[0] + x * cos(solid.turn) - z * sin(solid.turn),
                       solid.centre[1] + end * solid.half_extents[1] + solid.slope * x,
                       solid.centre[2] + x * sin(solid.turn) + z * cos(solid.turn));
        }
    }
    for (size_t side = 0; side < solid.sides; side++) {
        size_t here = first + 2 * side;
        size_t next = first + 2 * ((side + 1) % solid.sides);
        add_quad(out, here, here + 1, next + 1, next);
        if (here != first && next != first) {
            add_triangle(out, first, here, next);
            add_triangle(out, first + 1, next + 1, here + 1);
        }
    }
}

/* Adds it at a random place, up to twice as large each way, with its centre on the ground. */
static void scatter_prism(draft *out, prism solid, rng *random) {
    for (size_t i = 0; i < 3; i++) {
        solid.centre[i] = 0.95 * VILLAGE_REACH * (2 * rng_uniform(random) - 1);
        solid.half_extents[i] *= 1 + rng_uniform(random);
    }
    solid.centre[1] = scene_ground(solid.centre[0], solid.centre[2]);
    solid.turn = 2 * M_PI * rng_uniform(random);
    add_prism(out, solid);
}

mesh scene_village(void) {
    rng random = rng_stream(0);
    draft out = draft_for(VILLAGE_TRIANGLES + 4 * PILLAR_SIDES);
    add_hills(&out);
    for (int side = 0; side < 4; side++) {
        double turn = side * M_PI / 2;
        prism wall = {4,
                      {VILLAGE_REACH * cos(turn), 0, VILLAGE_REACH * sin(turn)},
                      {0.5, 12, VILLAGE_REACH},
                      .turn = turn};
        prism bridge = {
            4, {0, 9 + side, 40 * side - 60}, {VILLAGE_REACH, 0.3, 2}, .turn = 0.3 * side};
        add_prism(&out, wall);
        add_prism(&out, bridge);
    }
    for (size_t i = 0; i < HOUSES; i++) {
        scatter_prism(&out, (prism){4, .half_extents = {2, 4, 2}}, &random);
    }
    for (size_t i = 0; i < RAMPS; i++) {
        scatter_prism(&out, (prism){4, .half_extents = {4, 0.1, 1}, .slope = 0.4}, &random);
    }
    while (out.count < VILLAGE_TRIANGLES) {
        scatter_prism(&out, (prism){PILLAR_SIDES, .half_extents = {0.3, 4, 0.3}}, &random);
    }
    return finish(&out);
}

eb_collider *scene_collider(const mesh *surface) {
    eb_mesh view = mesh_view(surface);
    eb_collider *collider = NULL;
    MUST(eb_collider_of_mesh(&view, &collider, NULL));
    return collider;
}

eb_shape *scene_shape(eb_world *world, eb_collider *collider) {
    eb_shape *shape = NULL;
    MUST(eb_shape_create(world, NULL, &shape));
    eb_shape_assign_collider(shape, collider);
    eb_collider_release(collider);
    return shape;
}

eb_world *scene_world(eb_collider *collider, eb_id id) {
    eb_world *world = NULL;
    MUST(eb_world_create(NULL, &world));
    eb_body body = eb_body_defaults(id);
    body.shape = scene_shape(world, collider);
    body.is_static = true;
    MUST(eb_world_put(world, &body, 1, NULL));
    return world;
}

static void destroy_world(void *world) {
    eb_world_destroy(world);
}

contestant scene_contestant(const char *name, eb_world *world, round_player *play) {
    return (contestant){name, world, play, destroy_world};
}
