/* The pairs of a tick. */
#include "world/finder.h"
#include "world/forest.h"

static bool bodies_touch(const eb_world *world, uint32_t first, uint32_t second) {
    if (((*eb_world_flags(world, first) | *eb_world_flags(world, second)) & EB_SWEPT) != 0) {
        eb_track tracks[2];
        eb_forest_track(world, first, &tracks[0]);
        eb_forest_track(world, second, &tracks[1]);
        return eb_tracks_meet(&tracks[0], &tracks[1]);
    }
    const eb_core *a = eb_world_core(world, first);
    const eb_core *b = eb_world_core(world, second);
    eb_solid solids[2];
    eb_core_solid(a, &a->stance, &solids[0]);
    eb_core_solid(b, &b->stance, &solids[1]);
    return eb_solids_touch(&solids[0], &solids[1]);
}

static void take_pairs(eb_walk *walk, const uint32_t *slots, size_t count) {
    eb_finder *finder = (eb_finder *)walk;
    const eb_world *world = finder->world;
    eb_link *room = eb_finder_room(finder, count / 2);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        eb_core_prefetch(eb_world_core(world, slots[i]));
    }
    for (size_t i = 0; room != NULL && i < count; i += 2) {
        /* In order of id, so that a pair on the very edge is judged alike in every tick. */
        size_t swap = eb_world_core(world, slots[i])->id > eb_world_core(world, slots[i + 1])->id;
        uint32_t a = slots[i + swap];
        uint32_t b = slots[i + 1 - swap];
        room[kept] = (eb_link){eb_world_core(world, a)->id, eb_world_core(world, b)->id, {a, b}};
        kept += eb_filters_meet(eb_world_filter(world, a), eb_world_filter(world, b)) &&
                bodies_touch(world, a, b);
    }
    eb_finder_keep(finder, kept);
}

eb_status eb_find_contacts(eb_world *world, const eb_bvh *fresh, int64_t *tests) {
    eb_finder finder;
    eb_finder_begin(&finder, world, take_pairs, *tests);
    for (size_t i = 0; i < EB_TREES && fresh->live > 0; i++) {
        const eb_bvh *tree = &world->trees[i];
        if (tree == fresh) {
            world->walks->pairs_within(eb_bvh_view_of(fresh), &finder.walk);
        } else if (tree->live > 0) {
            world->walks->pairs_between(eb_bvh_view_of(fresh), eb_bvh_view_of(tree), &finder.walk);
        }
    }
    *tests = finder.walk.tests;
    eb_status status = eb_finder_status(&finder);
    return status != EB_OK || eb_links_sort(&world->found, 0) ? status : EB_NO_MEMORY;
}
