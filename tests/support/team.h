/* Real threads to lend to the library. */
#ifndef TESTS_TEAM_H
#define TESTS_TEAM_H

#include <eigenbox/base.h>

/* For eb_parallel_with, with any context. It starts up to three threads for each call. */
eb_team team_of_threads;

#endif
