/* The brute force of figure.h judges the library, so it is itself held to the separating axis test
 * and to parting planes. */
#include "support/runner.h"
#include "unit/scene.h"

/* The widest gap along a separating axis is at most the distance, and has its sign. */
START_TEST(boxes_agree_with_their_separating_axes) {
    size_t outcomes[2] = {0};
    for (int round = 0; round < 300; round++) {
        scene stage;
        scene_make(&stage, KIND_BOX, KIND_BOX, (scene_setting)_i, round);
        const figure *a = &stage.figures[0];
        vec motion = vec_times(stage.size * (round % 2), scene_direction(&stage));
        vec by = vec_step(vec_times(scene_gap(&stage), stage.normal), -0.5L, motion);
        figure start = figure_moved(stage.figures[1], by);
        figure end = figure_moved(start, motion);
        real gap = figure_gap(a, &start, motion, 1e100L, NULL);
        real widest = box_gap(&a->box, &end.box, (const real[]){motion.x, motion.y, motion.z});
        real rounding = 1e-17L * (a->box.largest + end.box.largest);
        REQUIRE(gap >= widest - rounding && (widest > -rounding || gap <= rounding),
                "%s %Lg and %Lg", stage.seen.label, gap, widest);
        outcomes[gap > rounding]++;
        scene_free(&stage);
    }
    ck_assert(outcomes[0] > 20 && outcomes[1] > 20);
}
END_TEST

/* For convex figures the gap is the distance between two planes that hold them off. */
START_TEST(the_closest_points_of_convex_figures_are_on_parting_planes) {
    static const body_kind CONVEX[] = {KIND_BOX, KIND_SPHERE, KIND_CAPSULE, KIND_HULL};
    for (int round = 0; round < 320; round++) {
        scene stage;
        scene_make(&stage, CONVEX[round % 4], CONVEX[round / 4 % 4], (scene_setting)_i, round);
        const figure *a = &stage.figures[0];
        figure b =
            figure_moved(stage.figures[1], vec_times(4 * stage.size, scene_direction(&stage)));
        closest witness;
        real gap = figure_gap(a, &b, (vec){0}, 1e100L, &witness);
        if (gap > stage.size) {
            vec normal = vec_unit(vec_minus(witness.on[1], witness.on[0]));
            real between = -figure_top(&b, vec_times(-1, normal)) - figure_top(a, normal);
            REQUIRE(fabsl(gap - between) <= figure_tolerance(a, &b), "%s %Lg and %Lg",
                    stage.seen.label, gap, between);
        }
        scene_free(&stage);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, boxes_agree_with_their_separating_axes, 0, SETTINGS);
    tcase_add_loop_test(tests, the_closest_points_of_convex_figures_are_on_parting_planes, 0,
                        SETTINGS);
}
