#include "sets/set_shapes.h"

#include "assertion.h"
#include "mutex.h"

static eb_status compute_form(set_shapes *shapes, eb_set *set, set_form form) {
    if (form < BOX_FORMS) {
        return eb_obb_of_set(&shapes->boxes[form], set, (eb_fit)form);
    }
    eb_collider **collider = &shapes->colliders[form - BOX_FORMS];
    return form == FORM_HULL ? eb_collider_of_hull(set, collider)
                             : eb_collider_of_points(set, collider);
}

eb_status set_shapes_compute(set_shapes *shapes, eb_set *set, unsigned forms) {
    *shapes = (set_shapes){.forms = forms, .count = eb_set_count(set)};
    eb_status status = EB_OK;
    for (set_form form = 0; form < SET_FORMS && shapes->count > 0 && status == EB_OK; form++) {
        if ((forms >> form & 1) != 0) {
            status = compute_form(shapes, set, form);
        }
    }
    return status;
}

void set_shapes_release(set_shapes *shapes) {
    EB_ASSERT(!mutex_is_held(RANK_STORE));
    for (size_t i = 0; i < COLLIDER_FORMS; i++) {
        eb_collider_release(shapes->colliders[i]);
        shapes->colliders[i] = NULL;
    }
}
