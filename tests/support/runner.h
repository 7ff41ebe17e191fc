/* Each test file defines add_tests; runner.c is the main of them all. */
#ifndef TESTS_RUNNER_H
#define TESTS_RUNNER_H

#include <check.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

void add_tests(TCase *tests);

#endif
