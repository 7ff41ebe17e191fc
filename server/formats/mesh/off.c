/* Geomview's OFF: [ST][C][N][4][n]OFF, three counts, a row for each vertex and one for each face.
 */
#include "assertion.h"
#include "mesh/face_flaws.h"
#include "mesh/text_row.h"
#include "readers.h"

typedef struct off {
    lines text;
    bool is_homogeneous; /* a last coordinate divides the others */
    bool names_dim;
    uint64_t vertex_count;
    uint64_t face_count;
    span last_vertex; /* its line */
} off;

static bool take(span *line, const char *letters) {
    bool found = span_is(span_head(*line, strlen(letters)), letters);
    if (found) {
        line->at += strlen(letters);
    }
    return found;
}

/* The counts may follow without a space, as in the files of ModelNet. */
static bool take_keyword(off *file, span *line) {
    span rest = *line;
    take(&rest, "ST");
    take(&rest, "C");
    take(&rest, "N");
    bool is_homogeneous = take(&rest, "4");
    /* Here alone the case matters: n announces a dimension, and N normals. */
    bool names_dim = take(&rest, "n") || (rest.at > line->at && rest.at[-1] == 'n');
    if (!take(&rest, "OFF") ||
        (!span_is_empty(rest) && strchr(" \t0123456789", *rest.at) == NULL)) {
        return false;
    }
    file->is_homogeneous = is_homogeneous;
    file->names_dim = names_dim;
    *line = rest;
    return true;
}

bool is_off(span file) {
    off state = {.text = lines_of_text(file)};
    span line;
    return lines_next_filled(&state.text, &line) && take_keyword(&state, &line);
}

static bool read_count(off *file, reading *self, span *line, uint64_t *count) {
    skip_blanks(line);
    if (span_is_empty(*line) && !lines_next_filled(&file->text, line)) {
        return FAIL_READING(self, "the OFF file is cut off before its counts");
    }
    return word_whole(self, line, count) || fail_at(self, "line", file->text.number);
}

static bool read_header(off *file, reading *self) {
    span line = span_of("");
    uint64_t dim = 3;
    if (lines_next_filled(&file->text, &line)) {
        take_keyword(file, &line); /* it is optional */
    }
    if (span_find(line, "BINARY") != NULL) {
        return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                    "the body is binary OFF, which is not read; save it as text, or as PLY");
    }
    if ((file->names_dim && !read_count(file, self, &line, &dim)) ||
        !read_count(file, self, &line, &file->vertex_count) ||
        !read_count(file, self, &line, &file->face_count)) {
        return false;
    }
    self->list->dim = (size_t)dim;
    return (dim >= 1 && dim <= EB_MAX_DIM) ||
           FAIL_READING(self, "the OFF file's dimension must be from 1 to %d", EB_MAX_DIM);
}

/* A comment may cling to a row's last number. */
static bool begin_row(off *file, text_row *row) {
    bool found = row_begin(row, &file->text);
    if (found) {
        row->line.end = find_or_end(row->line, '#');
    }
    return found;
}

/* A normal or a colour may follow. */
static bool read_vertex(const off *file, reading *self, text_row *row) {
    double point[EB_MAX_DIM];
    double divisor = 1;
    size_t dim = self->list->dim;
    bool read = true;
    for (size_t i = 0; read && i < dim; i++) {
        read = word_number(self, row_words(row, self), &point[i]);
    }
    if (read && file->is_homogeneous) {
        read = word_number(self, row_words(row, self), &divisor);
    }
    if (!row_end(row, self, read)) {
        return false;
    }
    for (size_t i = 0; file->is_homogeneous && i < dim; i++) {
        point[i] /= divisor;
    }
    EB_ASSERT(self->list->dim == dim);
    return reading_add(self, point);
}

static bool read_vertices(off *file, reading *self) {
    for (uint64_t i = 0; i < file->vertex_count; i++) {
        text_row row;
        if (!begin_row(file, &row)) {
            return FAIL_CUT_OFF(self, i, file->vertex_count, "vertices");
        }
        file->last_vertex = row.line;
        if (!read_vertex(file, self, &row) && !reading_reject(self, "line", row.number)) {
            return false;
        }
    }
    return true;
}

/* A colour may follow. */
static bool read_face(const off *file, reading *self, text_row *row) {
    uint64_t corners = 0;
    bool read = word_whole(self, row_words(row, self), &corners);
    for (uint64_t i = 0; read && i < corners; i++) {
        uint64_t index = 0;
        read = word_whole(self, row_words(row, self), &index) &&
               (!self->options->wants_faces ||
                reading_add_index(self, (double)index, file->vertex_count));
    }
    reading_end_face(self);
    return row_end(row, self, read);
}

static bool read_faces(off *file, reading *self) {
    text_row row;
    for (uint64_t i = 0; i < file->face_count; i++) {
        if (!begin_row(file, &row)) {
            return FAIL_CUT_OFF(self, i, file->face_count, "faces");
        }
        if (!read_face(file, self, &row)) {
            return fail_at(self, "line", row.number);
        }
    }
    if (begin_row(file, &row)) {
        point_list_warn(self->list, "ignored line %zu and on, beyond what the header counts",
                        row.number);
    }
    return true;
}

bool off_read(reading *self, span file) {
    off state = {.text = lines_of_text(file), .last_vertex = span_of("")};
    if (!read_header(&state, self) || !read_vertices(&state, self)) {
        return false;
    }
    span after = state.text.rest;
    return read_faces(&state, self) ||
           forgive_face_flaw(self,
                             text_vertices_are_whole(state.last_vertex, after, state.vertex_count));
}
