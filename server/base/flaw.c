#include "flaw.h"

void fault_set_flaw(fault *error, eb_status status, const eb_flaw *flaw, eb_id id) {
    eb_limits limits = eb_world_defaults().limits;
    fault_set_status(error, status);
    if (status == EB_TOO_MANY_RESULTS) {
        fault_set(error, error->code, "%s: one request gives at most %zu", flaw->text,
                  limits.results);
    } else if (status == EB_TOO_MANY_TESTS) {
        fault_set(error, error->code,
                  "%s, or their bounds do, or their shapes are too intricate: one request makes at "
                  "most %zu tests",
                  flaw->text, limits.tests);
    } else {
        fault_set(error, error->code, "%s", flaw->text);
    }
    if (flaw->list != NULL) {
        fault_prefix_item(error, flaw->list, flaw->index, id);
    }
}
