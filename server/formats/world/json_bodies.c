/* Reads bodies, and lists of their ids, from JSON. */
#include "choice.h"
#include "world/world_formats.h"
#include "json/json_in.h"

enum { TEXT_SIZE = 129 };

/* A view's leave_range is by default this multiple of its range. */
static const double USUAL_LEAVE_RATIO = 1.1;

enum { RANGE, LEAVE_RANGE, VIEW_MASK };
static const char *const VIEW_FIELDS[] = {"range", "leave_range", "mask", NULL};

static bool read_view_member(json_in *in, int field, void *context) {
    eb_view *view = context;
    return field == VIEW_MASK ? in_layers(in, &view->mask)
                              : in_number(in, field == RANGE ? &view->range : &view->leave_range);
}

static bool read_view(json_in *in, eb_view *view) {
    unsigned given = 0;
    bool valid = in_object(in, VIEW_FIELDS, read_view_member, view, &given) &&
                 in_require(in, VIEW_FIELDS, given, 1U << RANGE);
    if ((given & 1U << LEAVE_RANGE) == 0) {
        view->leave_range = USUAL_LEAVE_RATIO * view->range;
    }
    return valid;
}

/* "box" is accepted and ignored, so that a client can post back what a GET has given it. */
enum { ID, SET, FIT, HALF_EXTENTS, POSITION, ROTATION, SCALE, MARGIN, LAYER, MASK, STATIC, VIEW };
static const char *const BODY_FIELDS[] = {
    "id",     "set",   "fit",  "half_extents", "position", "rotation", "scale",
    "margin", "layer", "mask", "static",       "view",     "box",      NULL};

typedef struct body_reader {
    body_list *list;
    const char *const *fit_names;
    eb_body body;
    named_set set;
} body_reader;

static bool read_set_name(json_in *in, body_reader *self) {
    buffer *names = &self->list->names;
    char *name = buffer_room(names, TEXT_SIZE);
    if (name == NULL) {
        return fail_no_memory(in->error);
    }
    if (!in_text(in, name, TEXT_SIZE)) {
        return false;
    }
    self->set.name = names->size;
    names->size += strlen(name) + 1;
    return true;
}

static bool read_fit(json_in *in, body_reader *self) {
    char word[TEXT_SIZE];
    if (!in_text(in, word, sizeof word)) {
        return false;
    }
    int fit = choice_find(self->fit_names, word, "fit", in->error);
    self->set.fit = (eb_fit)fit;
    return fit >= 0;
}

static bool read_body_member(json_in *in, int field, void *context) {
    body_reader *self = context;
    eb_body *body = &self->body;
    switch (field) {
    case ID:
        return in_whole(in, EB_MAX_ID, &body->id);
    case SET:
        return read_set_name(in, self);
    case FIT:
        return read_fit(in, self);
    case HALF_EXTENTS:
    case POSITION:
        return in_vector(in, 2, 3, field == POSITION ? body->position : body->half_extents);
    case ROTATION:
        return in_vector(in, 4, 4, body->rotation);
    case SCALE:
    case MARGIN:
        return in_number(in, field == SCALE ? &body->scale : &body->margin);
    case LAYER:
    case MASK:
        return in_layers(in, field == LAYER ? &body->layer : &body->mask);
    case STATIC:
        return in_flag(in, &body->is_static);
    case VIEW:
        body->has_view = true;
        return read_view(in, &body->view);
    default:
        return in_skip(in);
    }
}

static bool read_body(json_in *in, void *context) {
    body_reader *self = context;
    body_list *list = self->list;
    unsigned given = 0;
    self->body = eb_body_defaults(0);
    self->set = (named_set){SIZE_MAX, EB_FIT_POINTS};
    if (!in_object(in, BODY_FIELDS, read_body_member, self, &given) ||
        !in_require(in, BODY_FIELDS, given, 1U << ID)) {
        return false;
    }
    if ((given >> SET & 1) == (given >> HALF_EXTENTS & 1)) {
        return FAIL(in->error, FAULT_INVALID,
                    "a body needs exactly one of \"set\" and \"half_extents\"");
    }
    buffer_add(&list->bodies, &self->body, sizeof self->body);
    buffer_add(&list->sets, &self->set, sizeof self->set);
    return (!list->bodies.failed && !list->sets.failed) || fail_no_memory(in->error);
}

/* "next" is accepted and ignored, so that a client can post back a page of bodies. */
static const char *const LIST_FIELDS[] = {"bodies", "next", NULL};

static bool read_list_member(json_in *in, int field, void *context) {
    body_reader *self = context;
    return field == 0
               ? in_array(in, "bodies", MAX_LISTED_BODIES, read_body, self, &self->list->count)
               : in_skip(in);
}

/* Tells a single body from a list by the name of the first member. It reads from a copy of the
 * parser, and so consumes nothing. */
static bool is_one_body(json_in in) {
    fault ignored;
    char name[TEXT_SIZE];
    in.error = &ignored;
    return in_accept(&in, '{') && in_text(&in, name, sizeof name) &&
           choice_find(BODY_FIELDS, name, "field", &ignored) >= 0;
}

bool body_list_read(body_list *list, const char *body, size_t size, const char *const *fit_names,
                    fault *error) {
    *list = (body_list){0};
    body_reader reader = {.list = list, .fit_names = fit_names};
    json_in in;
    unsigned given = 0;
    if (!in_begin(&in, body, size, error)) {
        return false;
    }
    if (is_one_body(in)) {
        list->count = 1;
        return read_body(&in, &reader) && in_end(&in);
    }
    return in_object(&in, LIST_FIELDS, read_list_member, &reader, &given) &&
           in_require(&in, LIST_FIELDS, given, 1) && in_end(&in);
}

void body_list_free(body_list *list) {
    buffer_free(&list->bodies);
    buffer_free(&list->sets);
    buffer_free(&list->names);
}

static bool read_ids(json_in *in, int field, void *context) {
    (void)field;
    size_t count = 0;
    return in_ids(in, context, &count) &&
           (count <= EB_MAX_BODIES ||
            FAIL(in->error, FAULT_TOO_LARGE, "one request takes at most %d", EB_MAX_BODIES));
}

bool id_list_read(buffer *ids, const char *body, size_t size, fault *error) {
    static const char *const fields[] = {"ids", NULL};
    json_in in;
    unsigned given = 0;
    return in_begin(&in, body, size, error) && in_object(&in, fields, read_ids, ids, &given) &&
           in_require(&in, fields, given, 1) && in_end(&in);
}
