/* The table of names over random histories, compared with a plain array of flags. */
#include <stdio.h>
#include <stdlib.h>

#include "name_table.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { NAMES = 3000, NAME_SIZE = 24 };

typedef struct named {
    const char *name;
    size_t number;
} named;

static int stem_length;

/* Names sort in the order of their numbers, which follow a stem that all names share. */
static const char *name_for(size_t number, char name[NAME_SIZE]) {
    (void)snprintf(name, NAME_SIZE, "%.*s%04zu", stem_length, "sensor_of_the_north",
                   number % NAMES);
    return name;
}

static void require_agreement(const name_table *table, const bool *is_there) {
    name_cursor at = {0};
    size_t count = 0;
    const named *next = name_table_after(table, "");
    for (size_t number = 0; number < NAMES; number++) {
        char name[NAME_SIZE];
        const named *found = name_table_find(table, name_for(number, name));
        REQUIRE((found != NULL) == is_there[number], "%s", name);
        if (found != NULL) {
            REQUIRE(found->number == number && found == next &&
                        found == name_table_next(table, &at),
                    "%s is out of order", name);
            count++;
        }
        const named *after = name_table_after(table, name);
        REQUIRE(found != NULL || after == next, "after the absent %s", name);
        next = after;
    }
    ck_assert(next == NULL && name_table_next(table, &at) == NULL && count == table->count);
}

/* Names come and go ascending, descending or at random; the table fills and empties twice. The
 * stems put the digits before, across and behind the ends of the prefix's two words. */
START_TEST(a_history_agrees_with_an_array) {
    rng random = rng_stream(_i);
    const int stems[] = {0, 6, 11, 12, 14, 19};
    stem_length = stems[_i / 3];
    name_table table = {0};
    bool is_there[NAMES] = {0};
    for (size_t step = 0; step < 7 * NAMES / 2; step++) {
        const size_t numbers[] = {step % NAMES, NAMES - 1 - step % NAMES,
                                  rng_below(&random, NAMES)};
        size_t number = numbers[_i % 3];
        bool adds = step / NAMES % 2 == 0;
        char name[NAME_SIZE];
        if (adds && !is_there[number]) {
            ((named *)name_table_make(&table, sizeof(named), name_for(number, name)))->number =
                number;
        } else if (!adds && is_there[number]) {
            void *item = name_table_find(&table, name_for(number, name));
            name_table_remove(&table, name);
            free(item);
        }
        is_there[number] = adds;
        if (step % 250 == 249) {
            require_agreement(&table, is_there);
        }
    }
    name_table_free(&table, free);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_history_agrees_with_an_array, 0, 18);
}
