/* Wavefront OBJ: its statements v and f. */
#include "lines.h"
#include "readers.h"

static const char *const OTHER_STATEMENTS[] = {
    "vn",   "vt",   "vp",    "f",      "l",      "p",      "o",    "g",    "s",
    "mg",   "lod",  "bevel", "mtllib", "usemtl", "usemap", "curv", "surf", "curv2",
    "parm", "trim", "hole",  "cstype", "maplib", "deg",    "end",  NULL};

bool is_obj(span file) {
    enum { MAX_STRAY_LINES = 8 };
    lines text = lines_of_text(file);
    size_t strays = 0;
    for (span line; lines_next_filled(&text, &line);) {
        span word = word_next(&line);
        if (span_is(word, "v")) {
            span first = word_next(&line);
            return !span_is_empty(first) &&
                   (strchr("+-.0123456789", *first.at) != NULL ||
                    word_is_not_finite(first, &(double){0})) &&
                   (strays == 0 || span_find(text.rest, "\nf ") != NULL ||
                    span_find(text.rest, "\nv") != NULL);
        }
        if (!span_is_one_of(word, OTHER_STATEMENTS) && ++strays > MAX_STRAY_LINES) {
            break;
        }
    }
    return false;
}

typedef struct obj {
    lines text;
    buffer joined;
    size_t line;    /* where the statement starts */
    double highest; /* index of any face, from 1. It is checked last, as a face may precede its
                       vertices. */
    size_t highest_at;
    bool has_warned;
} obj;

static bool is_continued(span line) {
    return !span_is_empty(line) && line.end[-1] == '\\';
}

/* A backslash at the end of a line joins the next to it. */
static void join_lines(obj *file, span *line) {
    file->joined.size = 0;
    for (bool more = true; more;) {
        more = is_continued(*line);
        buffer_add(&file->joined, line->at, span_size(*line) - more);
        buffer_add_char(&file->joined, ' ');
        more = more && lines_next_filled(&file->text, line);
    }
    if (!file->joined.failed) {
        *line = (span){file->joined.data, file->joined.data + file->joined.size};
    }
}

static bool read_vertex(reading *self, span line) {
    double point[3];
    bool read = word_numbers(self, &line, 3, point);
    /* A weight or a colour may follow. We use neither. */
    for (skip_blanks(&line); read && !span_is_empty(line); skip_blanks(&line)) {
        read = word_number(self, &line, &(double){0});
    }
    return read && reading_add(self, point);
}

static bool read_face(obj *file, reading *self, span line) {
    for (span word = word_next(&line); !span_is_empty(word); word = word_next(&line)) {
        double index = 0;
        const char *after = number_read_loose(word.at, word.end, '.', &index);
        index += index < 0 ? (double)self->list->count + 1 : 0;
        if (after == NULL || (after < word.end && *after != '/') || index != floor(index) ||
            index < 1 || index > UINT32_MAX) {
            return FAIL_READING(self, "'%.*s' is no vertex; they count from 1, or back from -1",
                                SHOWN(word));
        }
        if (index > file->highest) {
            file->highest = index;
            file->highest_at = file->line;
        }
        reading_add_corner(self, (uint32_t)index - 1);
    }
    reading_end_face(self);
    return true;
}

static bool read_statement(obj *file, reading *self, span line) {
    span word = word_next(&line);
    bool is_vertex = span_is(word, "v");
    bool is_face = span_is(word, "f");
    if ((is_vertex || is_face) && is_continued(line)) {
        join_lines(file, &line);
    }
    if (file->joined.failed) {
        return fail_no_memory(self->error);
    }
    if (is_vertex) {
        return read_vertex(self, line) || reading_reject(self, "line", file->line);
    }
    if (is_face) {
        return !self->options->wants_faces || read_face(file, self, line) ||
               fail_at(self, "line", file->line);
    }
    if (!file->has_warned && !span_is_one_of(word, OTHER_STATEMENTS)) {
        point_list_warn(self->list, "ignored unknown statements, the first on line %zu: '%.*s'",
                        file->line, SHOWN(word));
        file->has_warned = true;
    }
    return true;
}

bool obj_read(reading *self, span file) {
    obj state = {.text = lines_of_text(file)};
    const point_list *list = self->list;
    bool read = true;
    self->list->dim = 3;
    for (span line; read && lines_next_filled(&state.text, &line);) {
        state.line = state.text.number;
        read = read_statement(&state, self, line);
    }
    buffer_free(&state.joined);
    if (read && state.highest > (double)list->count) {
        return FAIL_READING(self, "line %zu: a face has vertex %.0f, and the file has only %zu",
                            state.highest_at, state.highest, list->count);
    }
    return read && (list->count + list->skipped > 0 ||
                    FAIL_READING(self, "the OBJ file has no vertex, such as \"v 1 2 3\""));
}
