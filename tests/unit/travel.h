/* Checks what a ray or a cast says about one body. It never searches for the first touch itself: at
 * the stated distance the two must touch, and over the whole way before that they must not.
 *
 * Each check returns what is wrong, or NULL. */
#ifndef TESTS_TRAVEL_H
#define TESTS_TRAVEL_H

#include "unit/figure.h"

typedef struct travel {
    const figure *body;
    figure probe;  /* at the start */
    vec direction; /* a unit */
    real max_distance;
    real tolerance;
} travel;

travel travel_of(const eb_query *query, const figure *body);

const char *travel_fault_of_miss(const travel *self);
/* For a search that has stopped at this distance without meeting the body. */
const char *travel_fault_before(const travel *self, real distance);
const char *travel_fault_of_hit(const travel *self, real distance);
const char *travel_fault_of_contact(const travel *self, real distance, const eb_contact *contact);

#endif
