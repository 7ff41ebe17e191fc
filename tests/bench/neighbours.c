/* The nearest points and the normals of a set that has been changing, beside static trees. */
#include <math.h>

#include "bench/churn.h"
#include "bench/peer_nanoflann.h"
#include "bench/program.h"

enum { QUERIES = 2000, QUERY_ROUNDS = 100, NORMAL_ROUNDS = 5, NORMAL_K = 20 };

typedef struct asker {
    const eb_set *set;
    size_t k;
    eb_selection *selection;
    double *normals;
    double *curvatures;
} asker;

static void play_nearest(void *state, const void *points, size_t count, double *answers) {
    const asker *self = state;
    eb_region region = {.kind = EB_REGION_NEAREST, .k = self->k};
    for (size_t i = 0; i < count; i++) {
        region.center = (const double *)points + 3 * i;
        MUST(eb_region_select(self->selection, self->set, &region, false));
        answers[i] = self->selection->distances[self->k - 1];
    }
}

static void race_nearest(const churn *work, const double *points, size_t k) {
    asker ours = {.set = work->set, .k = k};
    MUST(eb_selection_create(&ours.selection));
    contestant field[1 + NANOFLANN_NEAREST_MODES] = {{"Eigenbox", &ours, play_nearest, NULL}};
    score scores[1 + NANOFLANN_NEAREST_MODES];
    for (size_t mode = 0; mode < NANOFLANN_NEAREST_MODES; mode++) {
        field[1 + mode] = nanoflann_nearest(mode, points, work->count, k);
    }
    rng random = rng_stream(1);
    double *queries = mesh_sample(work->surface, &random, QUERY_ROUNDS * QUERIES);
    printf("  The %zu nearest to each of %d other points of the surface:\n", k, QUERIES);
    contest rules = {queries, 3 * sizeof(double), QUERIES, QUERIES, QUERY_ROUNDS, 2, 1e-12};
    contest_run(&rules, field, 1 + NANOFLANN_NEAREST_MODES, scores);
    report_target("times the quickest nanoflann",
                  quickest(scores + 1, NANOFLANN_NEAREST_MODES) / scores[0].seconds, AT_LEAST, 1);
    contestants_destroy(field + 1, NANOFLANN_NEAREST_MODES);
    eb_selection_destroy(ours.selection);
    free(queries);
}

static void play_normals(void *state, const void *items, size_t count, double *answers) {
    (void)items;
    const asker *self = state;
    MUST(eb_set_normals(self->set, &(eb_normal_options){.k = self->k}, 0, eb_set_count(self->set),
                        self->normals, self->curvatures, &count));
    for (size_t i = 0; i < count; i++) {
        answers[i] = normal_digest(self->normals + 3 * i);
    }
}

static void race_normals(const churn *work, const double *points) {
    asker ours = {.set = work->set,
                  .k = NORMAL_K,
                  .normals = must_allocate(3 * work->count, sizeof(double)),
                  .curvatures = must_allocate(work->count, sizeof(double))};
    contestant field[1 + NANOFLANN_NORMAL_MODES] = {{"Eigenbox", &ours, play_normals, NULL}};
    score scores[1 + NANOFLANN_NORMAL_MODES];
    for (size_t mode = 0; mode < NANOFLANN_NORMAL_MODES; mode++) {
        field[1 + mode] = nanoflann_normals(mode, points, work->count, NORMAL_K);
    }
    printf("  All normals, k = %d:\n", NORMAL_K);
    const char no_items[NORMAL_ROUNDS] = {0};
    contest rules = {no_items, 1, 1, work->count, NORMAL_ROUNDS, 0, 1e-6};
    contest_run(&rules, field, 1 + NANOFLANN_NORMAL_MODES, scores);
    double sum = 0;
    for (size_t i = 0; i < work->count; i++) {
        sum += normal_digest(ours.normals + 3 * i);
    }
    python_result open3d = python_peer("open3d_normals", points, work->count, 3);
    report_time("Open3D estimate_normals, with its tree", open3d.seconds, "digests, over ours",
                open3d.answer / sum);
    report_target("times the quickest nanoflann with Eigen",
                  quickest(scores + 1, NANOFLANN_NORMAL_MODES) / scores[0].seconds, AT_LEAST, 2);
    report_target("times Open3D", open3d.seconds / scores[0].seconds, AT_LEAST, 3);
    contestants_destroy(field + 1, NANOFLANN_NORMAL_MODES);
    free(ours.normals);
    free(ours.curvatures);
}

void bench_neighbours(const mesh *lion) {
    printf("Neighbours among 200,000 points of the lion, after as many adds and deletes\n");
    churn work = churn_begin(lion, PART_POINTS);
    churn_replace(&work, PART_POINTS);
    double *points = churn_points(&work); /* by age, which is by id */
    race_nearest(&work, points, 5);
    race_nearest(&work, points, 20);
    race_normals(&work, points);
    free(points);
    churn_end(&work);
}
