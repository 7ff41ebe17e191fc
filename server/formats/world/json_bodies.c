/* Reads bodies, and lists of their ids, from JSON. */
#include "world/json_bodies.h"

#include "choice.h"

enum { TEXT_SIZE = 129 };

const char *const SHAPE_NAMES[] = {"hull", "points", NULL};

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
enum {
    ID,
    SET,
    FIT,
    SHAPE,
    MESH,
    HALF_EXTENTS,
    RADIUS,
    HALF_HEIGHT,
    POSITION,
    ROTATION,
    SCALE,
    MARGIN,
    LAYER,
    MASK,
    STATIC,
    VIEW
};
static const char *const BODY_FIELDS[] = {
    "id",     "set",         "fit",      "shape",    "mesh",  "half_extents",
    "radius", "half_height", "position", "rotation", "scale", "margin",
    "layer",  "mask",        "static",   "view",     "box",   NULL};

typedef struct body_reader {
    body_list *list;
    const char *const *fit_names;
    /* The body that is being read. */
    eb_body body;
    char name[TEXT_SIZE]; /* of its set or mesh */
    int fit;
    int shape;
} body_reader;

static bool read_choice(json_in *in, const char *const *choices, const char *label, int *choice) {
    char word[TEXT_SIZE];
    if (!in_text(in, word, sizeof word)) {
        return false;
    }
    *choice = choice_find(choices, word, label, in->error);
    return *choice >= 0;
}

static bool read_body_member(json_in *in, int field, void *context) {
    body_reader *self = context;
    eb_body *body = &self->body;
    switch (field) {
    case ID:
        return in_whole(in, EB_MAX_ID, &body->id);
    case SET:
    case MESH:
        return in_text(in, self->name, sizeof self->name);
    case FIT:
        return read_choice(in, self->fit_names, "fit", &self->fit);
    case SHAPE:
        return read_choice(in, SHAPE_NAMES, "shape", &self->shape);
    case RADIUS:
    case HALF_HEIGHT:
        return in_number(in, field == RADIUS ? &body->radius : &body->half_height);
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

static bool has(unsigned given, int field) {
    return (given >> field & 1) != 0;
}

/* Why these fields do not describe one shape, or NULL if they do. */
static const char *shape_flaw(unsigned given, bool is_points) {
    if (has(given, SHAPE) && !has(given, SET)) {
        return "\"shape\" needs \"set\"";
    }
    if (has(given, SHAPE) && has(given, FIT)) {
        return "\"fit\" chooses a set's box, so it does not go with \"shape\"";
    }
    if (has(given, SET) && has(given, RADIUS) != is_points) {
        return is_points ? "\"shape\": \"points\" needs \"radius\""
                         : "\"radius\" goes with \"set\" only for \"shape\": \"points\"; "
                           "\"margin\" grows any shape";
    }
    if (has(given, HALF_HEIGHT) && (!has(given, RADIUS) || has(given, SET))) {
        return "\"half_height\" is for a capsule, which has \"radius\" and no other shape";
    }
    bool is_round = has(given, RADIUS) && !is_points;
    if (has(given, HALF_EXTENTS) + is_round + has(given, SET) + has(given, MESH) != 1) {
        return "a body needs exactly one of \"set\", \"half_extents\", \"radius\" and \"mesh\"";
    }
    /* A plain box has always been allowed a fit, which it ignores. */
    bool is_box = has(given, SET) || has(given, HALF_EXTENTS);
    return has(given, FIT) && !is_box ? "\"fit\" needs \"set\"" : NULL;
}

static bool read_body(json_in *in, void *context) {
    body_reader *self = context;
    unsigned given = 0;
    self->body = eb_body_defaults(0);
    self->fit = EB_FIT_POINTS;
    if (!in_object(in, BODY_FIELDS, read_body_member, self, &given) ||
        !in_require(in, BODY_FIELDS, given, 1U << ID)) {
        return false;
    }
    set_form form = (set_form)(has(given, SHAPE) ? BOX_FORMS + self->shape : self->fit);
    const char *flaw = shape_flaw(given, form == FORM_POINTS);
    if (flaw != NULL) {
        return FAIL(in->error, FAULT_INVALID, "%s", flaw);
    }
    body_source source = {SOURCE_NONE, form, self->name};
    if (has(given, SET) || has(given, MESH)) {
        source.kind = has(given, SET) ? SOURCE_SET : SOURCE_MESH;
    } else if (has(given, RADIUS)) {
        self->body.primitive = has(given, HALF_HEIGHT) ? EB_PRIMITIVE_CAPSULE : EB_PRIMITIVE_SPHERE;
    }
    return body_list_add(self->list, &self->body, source) || fail_no_memory(in->error);
}

bool in_bodies(json_in *in, const char *name, const char *const *fit_names, body_list *list) {
    body_reader reader = {.list = list, .fit_names = fit_names};
    size_t count = 0;
    return in_array(in, name, MAX_LISTED_BODIES, read_body, &reader, &count);
}

/* "next" is accepted and ignored, so that a client can post back a page of bodies. */
static const char *const LIST_FIELDS[] = {"bodies", "next", NULL};

static bool read_list_member(json_in *in, int field, void *context) {
    const body_reader *self = context;
    return field == 0 ? in_bodies(in, "bodies", self->fit_names, self->list) : in_skip(in);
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
        return read_body(&in, &reader) && in_end(&in);
    }
    return in_object(&in, LIST_FIELDS, read_list_member, &reader, &given) &&
           in_require(&in, LIST_FIELDS, given, 1) && in_end(&in);
}

bool body_list_add(body_list *list, const eb_body *body, body_source source) {
    named_source named = {source.kind, source.form, list->names.size};
    if (source.kind != SOURCE_NONE) {
        buffer_add(&list->names, source.name, strlen(source.name) + 1);
    }
    buffer_add(&list->bodies, body, sizeof *body);
    buffer_add(&list->sources, &named, sizeof named);
    list->count++;
    return !list->bodies.failed && !list->sources.failed && !list->names.failed;
}

body_source body_list_source(const body_list *list, size_t index) {
    const named_source *named = (const named_source *)(const void *)list->sources.data + index;
    return (body_source){named->kind, named->form,
                         named->kind != SOURCE_NONE ? list->names.data + named->name : NULL};
}

void body_list_free(body_list *list) {
    buffer_free(&list->bodies);
    buffer_free(&list->sources);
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
