/* The pairs of a tick. */
#include "world/finder.h"
#include "world/muster.h"

/* In tests. */
enum { COST_OF_SWEEP = 14 };

/* In order of id, so that a pair on the very edge is judged alike in every tick. */
static inline eb_link link_of(const eb_world *world, const uint32_t *slots) {
    size_t swap = eb_world_core(world, slots[0])->id > eb_world_core(world, slots[1])->id;
    uint32_t a = slots[swap];
    uint32_t b = slots[1 - swap];
    return (eb_link){eb_world_core(world, a)->id, eb_world_core(world, b)->id, {a, b}};
}

static bool tracks_meet(const eb_world *world, const eb_link *pair) {
    eb_track tracks[2];
    eb_muster_track(world, pair->tags[0], &tracks[0]);
    eb_muster_track(world, pair->tags[1], &tracks[1]);
    return eb_tracks_meet(&tracks[0], &tracks[1]);
}

/* Writes those of up to EB_SQUAD_SIZE pairs that touch, and returns how many. */
static size_t test_pairs(eb_finder *finder, const uint32_t *slots, size_t count, eb_link *kept) {
    const eb_world *world = finder->world;
    eb_link standing[EB_SQUAD_SIZE];
    uint32_t sides[2][EB_SQUAD_SIZE] = {{0}};
    size_t standing_count = 0;
    size_t touching = 0;
    for (const uint32_t *pair = slots; pair < slots + 2 * count; pair += 2) {
        eb_link link = link_of(world, pair);
        bool allowed =
            eb_filters_meet(eb_world_filter(world, pair[0]), eb_world_filter(world, pair[1]));
        if (((*eb_world_flags(world, pair[0]) | *eb_world_flags(world, pair[1])) & EB_SWEPT) != 0) {
            finder->walk.tests -= allowed ? COST_OF_SWEEP : 0;
            kept[touching] = link;
            touching += allowed && tracks_meet(world, &link);
        } else {
            standing[standing_count] = link;
            sides[0][standing_count] = link.tags[0];
            sides[1][standing_count] = link.tags[1];
            standing_count += allowed;
        }
    }
    eb_squad squads[2];
    eb_muster(&squads[0], world->bodies.items, sides[0], standing_count);
    eb_muster(&squads[1], world->bodies.items, sides[1], standing_count);
    uint32_t apart = world->kernels->squads->apart(&squads[0], &squads[1]);
    for (size_t i = 0; i < standing_count; i++) {
        kept[touching] = standing[i];
        touching += ~apart >> i & 1;
    }
    return touching;
}

static void take_pairs(eb_walk *walk, const uint32_t *slots, size_t count) {
    eb_finder *finder = (eb_finder *)walk;
    eb_link *room = eb_finder_room(finder, count / 2);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        eb_core_prefetch(eb_world_core(finder->world, slots[i]));
    }
    for (size_t done = 0; room != NULL && done < count / 2; done += EB_SQUAD_SIZE) {
        kept += test_pairs(finder, slots + 2 * done, eb_min_size(EB_SQUAD_SIZE, count / 2 - done),
                           room + kept);
    }
    eb_finder_keep(finder, kept);
}

eb_status eb_find_contacts(eb_world *world, unsigned fresh, int64_t *tests) {
    eb_finder finder;
    eb_finder_begin(&finder, world, &world->contacts.found, take_pairs, *tests);
    const eb_walks *walks = world->kernels->walks;
    for (size_t i = 0; i < EB_TREES; i++) {
        if ((fresh >> i & 1) == 0 || world->trees[i].live == 0) {
            continue;
        }
        eb_bvh_view own = eb_bvh_view_of(&world->trees[i]);
        walks->pairs_within(own, &finder.walk);
        for (size_t k = 0; k < EB_TREES; k++) {
            if (world->trees[k].live > 0 && (k > i || (fresh >> k & 1) == 0)) {
                walks->pairs_between(own, eb_bvh_view_of(&world->trees[k]), &finder.walk);
            }
        }
    }
    *tests = finder.walk.tests;
    eb_status status = eb_finder_status(&finder);
    return status != EB_OK || eb_links_sort(finder.found, 0) ? status : EB_NO_MEMORY;
}
