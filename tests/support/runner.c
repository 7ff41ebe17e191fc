#include "support/runner.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/random.h"

/* Only there to end a test that hangs, even on a slow machine under a sanitizer. */
enum { TIMEOUT_SECONDS = 300 };

int main(int argc, char **argv) {
    (void)argc;
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    if (failed > 0) {
        printf("EIGENBOX_SEED=%" PRIu64 "\n", rng_seed());
    }
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
