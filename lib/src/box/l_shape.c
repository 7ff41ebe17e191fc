/* The search-based L-shape fit of Zhang, Xu, Dong and Dolan (2017), with their closeness criterion:
 * try headings, and score each by how close the points lie to the sides of their rectangle.
 *
 * We add three things. A heading is also scored by an inner rectangle, which leaves a few points
 * out on each side, so that a mirror or a stray does not hide the side behind it. The search goes
 * from coarse to fine. And the best heading is polished by a robust regression on the sides, which
 * gives no weight to a roof or a rounded corner, and is exact for points without noise. */
#include "box/l_shape.h"

#include <stdbool.h>
#include <string.h>

#include "base/util.h"
#include "box/select.h"

enum {
    HEADINGS = 30, /* of the coarse search, over a quarter turn */
    COARSE_POINTS = 192,
    MAX_PEAKS = 3, /* of the coarse scores, that are searched finely */
    HALVINGS = 3,
    INNER_SHARE = 16, /* one point in so many lies beyond each side of the inner rectangle */
    MAX_POLISHES = 24
};

static const double STEP = 1.5707963267948966 / HEADINGS;

/* Lengths are in units of the points' radius. Closeness levels off within this distance of a side,
 * which is about what half a step of the coarse search moves a point. */
static const double CLOSE = 0.03;

/* Points this close to their principal axis are a line. A search would only fit their rounding. */
static const double LINE_WIDTH = 1e-6;

/* A peak is searched finely only if it has this share of the best coarse score. */
static const double RIVAL_SHARE = 0.85;

/* Points crowd along the sides if they are so many times as dense within this distance of them as
 * they are on average. */
static const double CROWDING = 1.5;
static const double CROWD_BAND = 0.02;

/* The regression starts with the points within this distance of a side. The band then narrows to so
 * many median distances, which for normal noise is 4.7 standard deviations, as Tukey's biweight
 * wants. */
static const double WIDEST_BAND = 0.06;
static const double BAND_MEDIANS = 7;
static const double NARROWEST_BAND = 1e-13;

/* The regression has settled once it moves no point by more than this share of the band, and the
 * band has almost stopped narrowing. */
static const double SETTLED_SHARE = 1e-3;
static const double SETTLED_NARROWING = 0.9;

typedef struct outline {
    size_t count;
    double *at[2];
    double *heights[2]; /* along and across the heading that was tried last */
    double *scratch;
} outline;

/* The heights of a rectangle's sides: for each of its two axes, the low and the high. */
typedef struct rectangle {
    double sides[2][2];
} rectangle;

/* Moves the points' median to the origin, and scales them to a radius of about 1. A few far points
 * change neither. */
static void normalize(outline *self) {
    size_t count = self->count;
    for (size_t axis = 0; axis < 2; axis++) {
        memcpy(self->scratch, self->at[axis], count * sizeof(double));
        double median = eb_select(self->scratch, count, count / 2);
        for (size_t i = 0; i < count; i++) {
            self->at[axis][i] -= median;
        }
    }
    /* Two steps, so that the squares of tiny lengths do not underflow. */
    double largest = eb_max(eb_max_abs(self->at[0], count), eb_max_abs(self->at[1], count));
    for (size_t i = 0; i < count; i++) {
        double x = self->at[0][i] / largest;
        double y = self->at[1][i] / largest;
        self->scratch[i] = x * x + y * y;
    }
    double square = eb_select(self->scratch, count, count - 1 - count / INNER_SHARE);
    double radius = eb_max(sqrt(eb_max(square, 1e-200)) * largest, 0x1p-1074);
    for (size_t i = 0; i < count; i++) {
        self->at[0][i] /= radius;
        self->at[1][i] /= radius;
    }
}

/* Sums over weighted points of a plane. */
typedef struct line_sums {
    double weight;
    double x, y;
    double xx, xy, yy;
} line_sums;

static void add_point(line_sums *sums, double x, double y, double weight) {
    sums->weight += weight;
    sums->x += weight * x;
    sums->y += weight * y;
    sums->xx += weight * x * x;
    sums->xy += weight * x * y;
    sums->yy += weight * y * y;
}

/* Adds the points' scatter about their mean, as xx - yy and 2 xy. The angle of that vector is twice
 * the angle of their principal axis. */
static void add_scatter(const line_sums *sums, double sign, double *doubled) {
    if (sums->weight > 0) {
        double x = sums->x / sums->weight;
        double y = sums->y / sums->weight;
        doubled[0] += sign * ((sums->xx - x * sums->x) - (sums->yy - y * sums->y));
        doubled[1] += sign * 2 * (sums->xy - x * sums->y);
    }
}

/* The search starts here, so that its headings turn with the points, and one of them suits a lone
 * wall. */
static double principal_heading(const outline *self) {
    line_sums sums = {0};
    for (size_t i = 0; i < self->count; i++) {
        double x = self->at[0][i];
        double y = self->at[1][i];
        add_point(&sums, x, y, x * x + y * y <= 4 ? 1 : 0);
    }
    double doubled[2] = {0, 0};
    add_scatter(&sums, 1, doubled);
    return atan2(doubled[1], doubled[0]) / 2;
}

static void turn_to(outline *self, size_t count, double heading) {
    double cosine = cos(heading);
    double sine = sin(heading);
    for (size_t i = 0; i < count; i++) {
        self->heights[0][i] = cosine * self->at[0][i] + sine * self->at[1][i];
        self->heights[1][i] = cosine * self->at[1][i] - sine * self->at[0][i];
    }
}

static void find_rectangles(outline *self, size_t count, rectangle *outer, rectangle *inner) {
    size_t beyond = count / INNER_SHARE;
    double *values = self->scratch;
    for (size_t axis = 0; axis < 2; axis++) {
        memcpy(values, self->heights[axis], count * sizeof(double));
        double low = inner->sides[axis][0] = eb_select(values, count, beyond);
        double high = inner->sides[axis][1] =
            eb_select(values + beyond, count - beyond, count - 1 - 2 * beyond);
        for (size_t i = 0; i < beyond; i++) {
            low = eb_min(values[i], low);
            high = eb_max(values[count - 1 - i], high);
        }
        outer->sides[axis][0] = low;
        outer->sides[axis][1] = high;
    }
}

static inline double distance_to_pair(const double *sides, double height) {
    return eb_min(fabs(height - sides[0]), fabs(height - sides[1]));
}

static inline double distance_to_sides(const rectangle *box, double along, double across) {
    return eb_min(distance_to_pair(box->sides[0], along), distance_to_pair(box->sides[1], across));
}

/* The score of a heading, by the first count points. */
static double closeness(outline *self, size_t count, double heading) {
    rectangle outer;
    rectangle inner;
    turn_to(self, count, heading);
    find_rectangles(self, count, &outer, &inner);
    double score = 0;
    for (size_t i = 0; i < count; i++) {
        double a = CLOSE + distance_to_sides(&outer, self->heights[0][i], self->heights[1][i]);
        double b = CLOSE + distance_to_sides(&inner, self->heights[0][i], self->heights[1][i]);
        score += (a + b) / (a * b); /* 1 / a + 1 / b, in one division */
    }
    return score;
}

/* Moves the heading to the best nearby, by ever smaller steps, and returns its score. */
static double climb(outline *self, double *heading) {
    double best = closeness(self, self->count, *heading);
    for (int halving = 1; halving <= HALVINGS; halving++) {
        double middle = *heading;
        for (int sign = -1; sign <= 1 && *heading == middle; sign += 2) {
            double trial = middle + sign * ldexp(STEP, -halving);
            double score = closeness(self, self->count, trial);
            if (score > best) {
                best = score;
                *heading = trial;
            }
        }
    }
    return best;
}

static size_t highest(const double *scores) {
    size_t best = 0;
    for (size_t i = 1; i < HEADINGS; i++) {
        if (scores[i] > scores[best]) {
            best = i;
        }
    }
    return best;
}

static double search(outline *self, double start) {
    double scores[HEADINGS];
    for (size_t i = 0; i < HEADINGS; i++) {
        scores[i] =
            closeness(self, eb_min_size(self->count, COARSE_POINTS), start + STEP * (double)i);
    }
    double least_rival = RIVAL_SHARE * scores[highest(scores)];
    double best_heading = start;
    double best_score = 0;
    for (size_t tried = 0; tried < MAX_PEAKS && scores[highest(scores)] >= least_rival; tried++) {
        size_t peak = highest(scores);
        double heading = start + STEP * (double)peak;
        double score = climb(self, &heading);
        if (score > best_score) {
            best_score = score;
            best_heading = heading;
        }
        scores[peak] = scores[(peak + 1) % HEADINGS] = scores[(peak + HEADINGS - 1) % HEADINGS] = 0;
    }
    return best_heading;
}

static double biweight(double distance, double band) {
    double rest = eb_max(1 - (distance / band) * (distance / band), 0);
    return rest * rest;
}

/* Takes each side from the outer or the inner rectangle, whichever has more points along it. */
static rectangle choose_sides(outline *self) {
    rectangle outer;
    rectangle inner;
    find_rectangles(self, self->count, &outer, &inner);
    for (size_t side = 0; side < 4; side++) {
        const double *heights = self->heights[side / 2];
        double *chosen = &outer.sides[side / 2][side % 2];
        double other = inner.sides[side / 2][side % 2];
        double lead = 0;
        for (size_t i = 0; i < self->count; i++) {
            lead += biweight(heights[i] - other, WIDEST_BAND) -
                    biweight(heights[i] - *chosen, WIDEST_BAND);
        }
        if (lead > 0) {
            *chosen = other;
        }
    }
    return outer;
}

/* Whether more points lie along the sides than would if they filled the rectangle evenly. A
 * rectangle that is so thin that most would lie there anyway is a side itself. */
static bool are_crowded(const outline *self, const rectangle *box) {
    double clear_share = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        double width = box->sides[axis][1] - box->sides[axis][0];
        clear_share *= 1 - 4 * CROWD_BAND / eb_max(width, 4 * CROWD_BAND);
    }
    size_t along = 0;
    for (size_t i = 0; i < self->count; i++) {
        along += distance_to_sides(box, self->heights[0][i], self->heights[1][i]) < CROWD_BAND;
    }
    return clear_share < 0.5 || (double)along > CROWDING * (1 - clear_share) * (double)self->count;
}

/* Whether some ninth of the rectangle has less than a third of its share of the points. */
static bool has_hollow(const outline *self, const rectangle *box) {
    size_t counts[9] = {0};
    for (size_t i = 0; i < self->count; i++) {
        size_t ninth = 0;
        for (size_t axis = 0; axis < 2; axis++) {
            const double *pair = box->sides[axis];
            double thrice = 3 * self->heights[axis][i];
            ninth = 3 * ninth + (thrice > 2 * pair[0] + pair[1]) + (thrice > pair[0] + 2 * pair[1]);
        }
        counts[ninth]++;
    }
    size_t least = counts[0];
    for (size_t ninth = 1; ninth < 9; ninth++) {
        least = eb_min_size(counts[ninth], least);
    }
    return 27 * least < self->count;
}

/* Adds each point within the band to the sums of its nearest side, with its height measured from
 * that side. Returns the median distance of those points. */
static double gather_sides(outline *self, const rectangle *box, double band, line_sums sums[2][2]) {
    size_t near_count = 0;
    for (size_t i = 0; i < self->count; i++) {
        double at[2] = {self->heights[0][i], self->heights[1][i]};
        size_t axis =
            distance_to_pair(box->sides[1], at[1]) < distance_to_pair(box->sides[0], at[0]);
        const double *pair = box->sides[axis];
        size_t end = fabs(at[axis] - pair[1]) < fabs(at[axis] - pair[0]);
        at[axis] -= pair[end];
        if (fabs(at[axis]) < band) {
            add_point(&sums[axis][end], at[0], at[1], biweight(at[axis], band));
            self->scratch[near_count++] = fabs(at[axis]);
        }
    }
    return near_count > 0 ? eb_select(self->scratch, near_count, near_count / 2) : 0;
}

/* Fits four lines at right angles to the sums, by total least squares. Moves the sides there, and
 * returns the angle by which they have turned. */
static double fit_sides(line_sums sums[2][2], rectangle *box) {
    double doubled[2] = {0, 0};
    for (size_t side = 0; side < 4; side++) {
        add_scatter(&sums[side / 2][side % 2], side / 2 == 1 ? 1 : -1, doubled);
    }
    double turn = doubled[0] > 0 ? atan2(doubled[1], doubled[0]) / 2 : 0;
    for (size_t side = 0; side < 4; side++) {
        const line_sums *line = &sums[side / 2][side % 2];
        double *height = &box->sides[side / 2][side % 2];
        if (line->weight > 0) {
            double x = line->x / line->weight;
            double y = line->y / line->weight;
            *height = side / 2 == 0 ? cos(turn) * (x + *height) + sin(turn) * y
                                    : cos(turn) * (y + *height) - sin(turn) * x;
        }
    }
    return turn;
}

/* Iteratively reweighted least squares. It starts from the heading that was tried last. */
static double polish(outline *self, double heading, rectangle box) {
    double band = WIDEST_BAND;
    for (size_t round = 0; round < MAX_POLISHES; round++) {
        line_sums sums[2][2] = {0};
        double median = gather_sides(self, &box, band, sums);
        double turn = fit_sides(sums, &box);
        /* The distances were measured before the turn, which moves the points too. */
        double next = eb_median3(NARROWEST_BAND, BAND_MEDIANS * (median + fabs(turn) / 2), band);
        heading += turn;
        if (fabs(turn) <= SETTLED_SHARE * band && next > SETTLED_NARROWING * band) {
            break;
        }
        band = next;
        turn_to(self, self->count, heading);
    }
    return heading;
}

bool eb_l_shape_fit(double *columns, size_t count, double axes[4]) {
    outline self = {.count = count};
    for (size_t axis = 0; axis < 2; axis++) {
        self.at[axis] = columns + axis * count;
        self.heights[axis] = columns + (2 + axis) * count;
    }
    self.scratch = columns + 4 * count;
    double heading = 0;
    bool has_sides = true;
    if (count > 1) {
        normalize(&self);
        heading = principal_heading(&self);
        turn_to(&self, count, heading);
    }
    if (count > 1 && eb_max_abs(self.heights[1], count) > LINE_WIDTH) {
        heading = search(&self, heading);
        turn_to(&self, count, heading);
        rectangle sides = choose_sides(&self);
        has_sides = are_crowded(&self, &sides) || has_hollow(&self, &sides);
        heading = polish(&self, heading, sides);
    }
    axes[0] = axes[3] = cos(heading);
    axes[1] = sin(heading);
    axes[2] = -axes[1];
    return has_sides;
}
