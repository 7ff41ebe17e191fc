#include "box/support_ties.h"

#include <stdlib.h>
#include <string.h>

#include "box/min_box.h"
#include "box/silhouette.h"
#include "math/vector3.h"

enum {
    FRAME_SEEDS = 128,
    MAX_ROUNDS = 16,
    MAX_IDLE_ROUNDS = 3,
    /* Checking more changes than this against every probe costs more than probing afresh. */
    MAX_CHANGES = 16384,
    /* Each change turns the untied axis a little. So that one silhouette serves for many changes,
     * it is traced along the nearest direction whose coordinates have only this many bits. */
    VIEW_BITS = 10,
    MAX_VIEW_BITS = 40,
    /* With two entries, an axis that wavers between two such directions needs no new trace. The
     * third is for an upright box. */
    CACHE_ENTRIES = 3
};

/* A box must be smaller by this share to be worth another round, or a turn to another edge. A round
 * set has many boxes that are nearly as small, and jumping between them slows down each search for
 * its extents. */
static const double MIN_GAIN = 1e-4;

static const double GOLDEN_ANGLE = 2.399963229728653;

/* The support points of the silhouette on a plane; or, if the plane is zero, those for three tied
 * axes. */
typedef struct cache_entry {
    bool is_known;
    double plane[6];
    eb_supports supports;
    double rows[9]; /* the three tied axes, if the plane is zero */
} cache_entry;

typedef struct support_cache {
    eb_change_log changes; /* must come first, since the set holds the cache by this member */
    cache_entry entries[CACHE_ENTRIES]; /* the one that was used last comes first */
} support_cache;

static void forget(cache_entry *entry) {
    eb_supports_free(&entry->supports);
    entry->is_known = false;
}

static void destroy(eb_change_log *changes) {
    for (size_t i = 0; i < CACHE_ENTRIES; i++) {
        forget(&((support_cache *)changes)->entries[i]);
    }
    free(changes);
}

/* Returns the set's cache, without the entries that the set's changes have made stale; or NULL if
 * memory runs out. */
static support_cache *catch_up(eb_set *set) {
    support_cache *cache = (support_cache *)set->change_logs[EB_CACHE_TIED_AXES];
    if (cache == NULL) {
        cache = calloc(1, sizeof *cache);
        if (cache == NULL) {
            return NULL;
        }
        cache->changes.destroy = destroy;
        set->change_logs[EB_CACHE_TIED_AXES] = &cache->changes;
    }
    size_t change_count = cache->changes.added.count + cache->changes.removed.count;
    for (cache_entry *each = cache->entries;
         change_count > 0 && each < cache->entries + CACHE_ENTRIES; each++) {
        if (each->is_known && (change_count > MAX_CHANGES ||
                               !eb_supports_still_hold(&each->supports, set, &cache->changes))) {
            forget(each);
        }
    }
    eb_change_log_clear(&cache->changes);
    return cache;
}

static bool is_for(const cache_entry *entry, const double *plane) {
    return entry->is_known && eb_same_point(entry->plane, plane) &&
           eb_same_point(entry->plane + 3, plane + 3);
}

/* Returns the cached entry for this plane, or else an empty one; or NULL if memory runs out. */
static cache_entry *entry_for(eb_set *set, const double *plane) {
    support_cache *cache = catch_up(set);
    if (cache == NULL) {
        return NULL;
    }
    cache_entry *first = &cache->entries[0];
    for (size_t i = 1; i < CACHE_ENTRIES && !is_for(first, plane); i++) {
        cache_entry other = cache->entries[i];
        cache->entries[i] = *first;
        *first = other;
    }
    if (!is_for(first, plane)) {
        forget(first);
        first->supports = eb_supports_begin(set);
        memcpy(first->plane, plane, sizeof first->plane);
    }
    return first;
}

/* Turns two rows to the least rectangle around the silhouette on a plane, which is near theirs. */
static bool turn_around_silhouette(eb_set *set, const double *plane, double *rows) {
    cache_entry *entry = entry_for(set, plane);
    if (entry == NULL) {
        return false;
    }
    if (!entry->is_known) {
        entry->is_known = eb_silhouette_trace(&entry->supports, plane);
    }
    eb_calipers scratch = {.preference = MIN_GAIN};
    bool turned = entry->is_known && eb_min_rectangle_axes(&scratch, &entry->supports.points, rows);
    eb_calipers_free(&scratch);
    return turned;
}

/* Writes the normal of two rows, rounded to a few bits. Its sign is chosen so that opposite normals
 * give the same view. A slender set needs more bits, since a tilt moves its ends further across the
 * view. */
static void choose_view(const double *rows, double slenderness, double *view) {
    int bits =
        VIEW_BITS + ilogb(eb_min(eb_max(slenderness, 1), ldexp(1, MAX_VIEW_BITS - VIEW_BITS)));
    eb_cross3(rows, rows + 3, view);
    double sign = 0;
    for (size_t i = 0; i < 3; i++) {
        view[i] = round(ldexp(view[i], bits));
        if (sign == 0 && view[i] != 0) {
            sign = copysign(1, view[i]);
        }
        view[i] *= sign;
    }
    (void)eb_normalize(view, 3, view);
}

bool eb_support_turn_pair(eb_set *set, double slenderness, double *rows) {
    double view[3];
    choose_view(rows, slenderness, view);
    double plane[6];
    eb_silhouette_axes(view, view, plane);
    /* Tied eigenvectors spin with each change, so the calipers start from axes that depend on the
     * normal alone. */
    double normal[3];
    eb_cross3(rows, rows + 3, normal);
    (void)eb_normalize(normal, 3, normal);
    double sign = copysign(1, eb_dot3(normal, view));
    eb_silhouette_axes((const double[]){sign * normal[0], sign * normal[1], sign * normal[2]}, view,
                       rows);
    return turn_around_silhouette(set, plane, rows);
}

bool eb_support_turn_across(eb_set *set, const double *plane, double *rows) {
    memcpy(rows, plane, 6 * sizeof(double));
    return turn_around_silhouette(set, plane, rows);
}

/* Probes along the directions of a Fibonacci spiral, which covers the sphere evenly. */
static void seed_frame(eb_supports *supports) {
    for (size_t i = 0; i < FRAME_SEEDS; i++) {
        double z = (2 * (double)i + 1) / FRAME_SEEDS - 1;
        double across = sqrt(1 - z * z);
        double angle = GOLDEN_ANGLE * (double)(i + 1);
        eb_point3 point;
        (void)eb_supports_probe(supports,
                                (const double[]){across * cos(angle), across * sin(angle), z},
                                -INFINITY, &point);
    }
}

/* The cutting-plane loop. A round is idle if its box is hardly smaller than the best so far. */
static bool refine_frame(eb_supports *supports, double *best) {
    double least = INFINITY;
    for (size_t round = 0, idle = 0; round < MAX_ROUNDS && idle < MAX_IDLE_ROUNDS; round++) {
        double rows[9];
        if (supports->has_failed || !eb_min_box_axes(&supports->points, rows)) {
            return false;
        }
        size_t known = supports->points.count;
        double volume = eb_supports_add_extremes(supports, rows);
        if (volume < least * (1 - MIN_GAIN)) {
            idle = 0;
        } else {
            idle++;
        }
        if (round == 0 || volume < least) {
            least = volume;
            memcpy(best, rows, sizeof rows);
        }
        if (supports->points.count == known) {
            break;
        }
    }
    (void)eb_put_widest_first(&supports->points, best, 3);
    return !supports->has_failed;
}

bool eb_support_turn_frame(eb_set *set, double *rows) {
    cache_entry *entry = entry_for(set, (const double[6]){0});
    if (entry == NULL) {
        return false;
    }
    if (!entry->is_known) {
        seed_frame(&entry->supports);
        entry->is_known = refine_frame(&entry->supports, entry->rows);
    }
    memcpy(rows, entry->rows, sizeof entry->rows);
    return entry->is_known;
}
