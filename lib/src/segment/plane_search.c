#include "segment/plane_search.h"

#include <string.h>

#include "base/checkpoint.h"
#include "base/parallel.h"
#include "segment/plane_trials.h"

enum {
    WIDEST_WAVE = 16,
    /* The first search ends after this many tests of a point, however unsure it is. Search k gets
     * HALVED_AFTER / (HALVED_AFTER + k) of that, so 1000 searches get 13 times as much. */
    MOST_WORK = 1 << 29,
    HALVED_AFTER = 2,
    /* A search that finds nothing is the last. So one that has nothing yet may go on, out of a
     * reserve that all searches share. */
    RESERVED_WORK = 1 << 27,
    /* Two planes are the same if one holds three quarters of so many inliers of the other. */
    COMPARED_INLIERS = 32,
    MOST_REFITS = 6
};

/* A search goes on until a plane as large as its best would have been drawn so many times. */
static const double EXPECTED_DRAWS = 12;
/* We take this to be the least chance that a point's two neighbours give a good normal of its
 * plane. It is far higher on a clean surface. */
static const double NEIGHBOUR_CHANCE = 0.01;
/* A candidate with this much of the best one's estimated share may really be the larger. */
static const double CLOSE = 0.85;

eb_status eb_plane_search_begin(eb_plane_search *search, const eb_cloud *cloud,
                                const eb_plane_rules *rules) {
    *search = (eb_plane_search){.rules = *rules, .reserve = RESERVED_WORK};
    return eb_free_points_init(&search->points, cloud);
}

void eb_plane_search_end(eb_plane_search *search) {
    eb_free_points_free(&search->points);
}

/* A stable insertion sort, largest first. */
static void sort_candidates(eb_candidate *candidates, size_t count) {
    for (size_t i = 1; i < count; i++) {
        eb_candidate moved = candidates[i];
        size_t place = i;
        for (; place > 0 && candidates[place - 1].share < moved.share; place--) {
            candidates[place] = candidates[place - 1];
        }
        candidates[place] = moved;
    }
}

static void drop_candidate(eb_plane_search *search, size_t index) {
    eb_candidate *dropped = &search->candidates[index];
    memmove(dropped, dropped + 1, (--search->candidate_count - index) * sizeof *dropped);
}

/* The index of a candidate that is about the same as this plane, or else their number. */
static size_t find_twin(const eb_plane_search *search, const eb_candidate *plane) {
    const eb_free_points *points = &search->points;
    uint32_t inliers[COMPARED_INLIERS];
    size_t count =
        eb_free_points_inliers(points, &plane->band, points->count, COMPARED_INLIERS, inliers);
    size_t twin = 0;
    for (; twin < search->candidate_count; twin++) {
        size_t shared = 0;
        for (size_t i = 0; i < count; i++) {
            shared += points->kernels->count(&search->candidates[twin].band, points->columns,
                                             inliers[i], inliers[i] + 1);
        }
        if (4 * shared >= 3 * count) {
            break;
        }
    }
    return twin;
}

/* Adds a plane to the candidates. It must beat its twin, or if there is no room, the smallest. */
static void offer(eb_plane_search *search, const eb_candidate *plane) {
    bool is_full = search->candidate_count == EB_MAX_CANDIDATES;
    if (plane->share <= (is_full ? search->candidates[EB_MAX_CANDIDATES - 1].share : 0)) {
        return;
    }
    size_t place = eb_min_size(find_twin(search, plane), EB_MAX_CANDIDATES - 1);
    if (place == search->candidate_count) {
        search->candidate_count++;
    } else if (plane->share <= search->candidates[place].share) {
        return;
    }
    search->candidates[place] = *plane;
    sort_candidates(search->candidates, search->candidate_count);
}

static bool measure_candidate(void *context, size_t index) {
    eb_plane_search *search = context;
    (void)eb_candidate_measure(&search->points, &search->candidates[index]);
    return true;
}

static bool run_batch(void *context, size_t index) {
    eb_trial_batch_run((eb_trial_batch *)context + index);
    return true;
}

static eb_status run_wave(eb_plane_search *search, size_t width, size_t *work) {
    eb_trial_batch batches[WIDEST_WAVE];
    for (size_t i = 0; i < width; i++) {
        batches[i] = (eb_trial_batch){.points = &search->points,
                                      .rules = &search->rules,
                                      .known = search->candidates,
                                      .known_count = search->candidate_count,
                                      .random = eb_mix(++search->batches)};
    }
    eb_status status = eb_run_tasks(width, run_batch, batches);
    for (size_t i = 0; status == EB_OK && i < width; i++) {
        offer(search, &batches[i].best);
        *work += batches[i].work;
    }
    return status;
}

static double best_share(const eb_plane_search *search) {
    return search->candidate_count > 0 ? search->candidates[0].share : 0;
}

static double least_share(const eb_plane_search *search) {
    return (double)search->rules.min_points / (double)search->points.count;
}

/* How many trials make it unlikely that a plane which matters has been missed. */
static double trials_needed(const eb_plane_search *search) {
    double share = eb_max(best_share(search), least_share(search));
    return EXPECTED_DRAWS / (share * eb_max(share * share / 2, NEIGHBOUR_CHANCE));
}

/* Trials that yield no plane at all may mean that all or nearly all points are on a line. Returns
 * false if all are, and otherwise offers a plane that trials might never draw. */
static bool look_off_line(eb_plane_search *search) {
    double corners[3][3];
    if (!eb_find_triangle(&search->points, corners)) {
        return false;
    }
    eb_candidate plane;
    if (eb_plane_through(&search->rules, corners[0], corners[1], corners[2], &plane)) {
        (void)eb_candidate_measure(&search->points, &plane);
        offer(search, &plane);
    }
    return true;
}

static eb_status gather_candidates(eb_plane_search *search) {
    /* The last plane has taken some of the points of those that are left from its search. */
    eb_status status = eb_run_tasks(search->candidate_count, measure_candidate, search);
    sort_candidates(search->candidates, search->candidate_count);
    size_t allowed = (size_t)MOST_WORK / (HALVED_AFTER + search->searches++) * HALVED_AFTER;
    size_t work = 0;
    size_t batches = 0;
    while (status == EB_OK && (double)(batches * EB_TRIALS_PER_BATCH) < trials_needed(search)) {
        bool has_plane = best_share(search) >= least_share(search);
        if (work >= allowed + (has_plane ? 0 : search->reserve)) {
            break;
        }
        size_t width = eb_min_size(batches / 2 + 1, WIDEST_WAVE);
        status = run_wave(search, width, &work);
        if (status == EB_OK && batches == 0 && best_share(search) == 0 && !look_off_line(search)) {
            return eb_is_cancelled() ? EB_CALLED_OFF : EB_OK;
        }
        batches += width;
        if (!has_plane && work > allowed) {
            search->reserve -= eb_min_size(work - allowed, search->reserve);
            allowed = work;
        }
    }
    return status;
}

/* Orders the candidates that are too close to call by their exact counts. */
static eb_status rank_finalists(eb_plane_search *search) {
    eb_candidate *candidates = search->candidates;
    size_t count = 1;
    while (count < eb_min_size(search->candidate_count, EB_MAX_COUNTED) &&
           candidates[count].share >= CLOSE * candidates[0].share) {
        count++;
    }
    eb_status status = count > 1 ? eb_free_points_count(&search->points, candidates, count) : EB_OK;
    sort_candidates(candidates, count);
    return status;
}

/* Refits a plane to all its inliers until they stop changing. Writes the number that it then has,
 * or 0 if the rules forbid it. */
static eb_status settle(const eb_plane_search *search, eb_candidate *plane, size_t *count) {
    *count = 0;
    for (size_t refits = 0;; refits++) {
        eb_scatter inliers;
        eb_status status = eb_free_points_scatter_all(&search->points, plane, &inliers);
        bool is_settled = inliers.count == *count || refits == MOST_REFITS;
        *count = inliers.count;
        if (status != EB_OK || is_settled) {
            return status;
        }
        if (!eb_plane_refit(&search->rules, &inliers, plane)) {
            *count = 0;
            return EB_OK;
        }
    }
}

eb_status eb_plane_search_next(eb_plane_search *search, eb_band *band, bool *is_found) {
    *is_found = false;
    if (search->points.count < search->rules.min_points) {
        return EB_OK;
    }
    eb_status status = gather_candidates(search);
    if (status == EB_OK) {
        status = rank_finalists(search);
    }
    /* A refit can cost a plane points, or tilt it too far. Then the next one gets its turn. */
    for (size_t tries = 0;
         status == EB_OK && !*is_found && search->candidate_count > 0 && tries < EB_MAX_COUNTED;
         tries++) {
        eb_candidate plane = search->candidates[0];
        drop_candidate(search, 0);
        size_t count = 0;
        status = settle(search, &plane, &count);
        *band = plane.band;
        *is_found = status == EB_OK && count >= search->rules.min_points;
    }
    return status;
}
