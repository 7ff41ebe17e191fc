#include "mesh/face_flaws.h"

#include "mesh/text_row.h"

/* Whether a line looks like a face: a count of three or more, and then indices of vertices. With
 * is_complete, none of the counted indices may be missing. */
static bool is_face(span line, uint64_t vertex_count, bool is_complete) {
    span word = word_next(&line);
    uint64_t corners = 0;
    if (!number_read_whole(word.at, span_size(word), UINT32_MAX, &corners) || corners < 3) {
        return false;
    }
    for (uint64_t index = 0; corners > 0; corners--) {
        word = word_next(&line);
        if (span_is_empty(word)) {
            return !is_complete;
        }
        if (!span_is(word, "-1") && /* which ends a strip */
            !(number_read_whole(word.at, span_size(word), UINT32_MAX, &index) &&
              index <= vertex_count)) {
            return false;
        }
    }
    return true;
}

bool text_vertices_are_whole(span last_vertex, span after, uint64_t vertex_count) {
    lines text = {.rest = after};
    text_row next;
    if (is_face(last_vertex, vertex_count, true)) {
        return false; /* the count is too high */
    }
    if (row_begin(&next, &text)) {
        return is_face(next.line, vertex_count, false); /* or else the count is too low */
    }
    return after.end[-1] == '\n' || after.end[-1] == '\r'; /* or else a number may be cut */
}

bool forgive_face_flaw(reading *self, bool vertices_are_whole) {
    if (self->options->wants_faces || self->error->code != FAULT_INVALID) {
        return false;
    }
    if (!vertices_are_whole) {
        fault_append(self->error, "the vertices may not end where the header says");
        return false;
    }
    point_list_warn(self->list, "the points are whole, but not what follows them: %s",
                    self->error->detail);
    self->error->code = FAULT_NONE;
    return true;
}
