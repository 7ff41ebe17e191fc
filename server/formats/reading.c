#include "reading.h"

#include <inttypes.h>
#include <stdio.h>

#include "assertion.h"
#include "utf8.h"

static bool is_listed(const char *text, const char *name) {
    size_t length = strlen(name);
    for (const char *at = strstr(text, name); at != NULL; at = strstr(at + 1, name)) {
        if ((at == text || at[-1] == ' ') && (at[length] == '\0' || at[length] == ',')) {
            return true;
        }
    }
    return false;
}

void names_add(name_list *names, span name) {
    static const char more[] = "...";
    char text[64];
    utf8_from_any(name, text, sizeof text);
    size_t used = strlen(names->text);
    bool fits = used + strlen(text) + 2 * sizeof more + 2 < NAMES_SIZE;
    if (text[0] != '\0' && !is_listed(names->text, text) && !is_listed(names->text, more)) {
        (void)snprintf(names->text + used, NAMES_SIZE - used, "%s%s", used > 0 ? ", " : "",
                       fits ? text : more);
    }
}

void reading_cut_off(reading *self, uint64_t found, uint64_t promised, const char *things) {
    fault_set(self->error, FAULT_INVALID,
              "the file is cut off: it has %" PRIu64 " of its %" PRIu64 " %s", found, promised,
              things);
}

bool reading_reject(reading *self, const char *unit, size_t number) {
    EB_ASSERT(self->error->code != FAULT_NONE);
    if (self->error->code != FAULT_INVALID) {
        return false;
    }
    if (!self->options->skip_invalid) {
        if (!self->options->wants_faces) {
            fault_append(self->error, "?skip_invalid=true leaves out such rows");
        }
        return fail_at(self, unit, number);
    }
    if (!self->has_rejected) {
        self->first_rejection = *self->error;
        fault_prefix(&self->first_rejection, "%s %zu", unit, number);
        point_list_warn(self->list, "the first that was skipped is %s",
                        self->first_rejection.detail);
    }
    self->has_rejected = true;
    self->list->skipped++;
    self->error->code = FAULT_NONE;
    return true;
}

bool reading_check(reading *self, const double *point) {
    size_t bad = eb_first_bad_coordinate(point, self->list->dim);
    return bad == self->list->dim ||
           FAIL_READING(self, "coordinate %zu is %g, and must be finite and at most 1e30 in size",
                        bad + 1, point[bad]);
}

void reading_warn_of_extra_bytes(reading *self, size_t count) {
    if (count > 0) {
        point_list_warn(self->list, "ignored %zu bytes beyond what the header counts", count);
    }
}

void reading_warn_if_transposed(reading *self, uint64_t rows, uint64_t columns) {
    const read_options *options = self->options;
    bool is_meant = options->columns != NULL || options->dim == columns;
    if (!is_meant && (rows == 2 || rows == 3) && columns > rows + 1) {
        point_list_warn(self->list,
                        "the file is %" PRIu64 " by %" PRIu64 ", and was read as %" PRIu64
                        " points; if each row is an axis, transpose it",
                        rows, columns, rows);
    }
}

void reading_add_id(reading *self, eb_id id) {
    point_list *list = self->list;
    buffer_add(&list->own_ids, &id, sizeof id);
    list->id_count++;
    list->has_ids = true;
    list->ids_are_in_rows = true;
}

void reading_add_corner(reading *self, uint32_t index) {
    buffer_add(&self->list->indices, &index, sizeof index);
    self->corners++;
}

void reading_end_face(reading *self) {
    point_list *list = self->list;
    if (self->corners >= 3) {
        buffer_add(&list->face_sizes, &self->corners, sizeof self->corners);
        list->face_count++;
    } else if (!list->indices.failed) {
        list->indices.size -= self->corners * sizeof(uint32_t);
    }
    self->corners = 0;
}

bool reading_add_index(reading *self, double index, uint64_t vertex_count) {
    if (!(index >= 0 && index < (double)vertex_count && index <= UINT32_MAX) ||
        index != floor(index)) {
        return FAIL_READING(
            self, "index %.17g is not one of the %" PRIu64 " vertices, which count from 0", index,
            vertex_count);
    }
    reading_add_corner(self, (uint32_t)index);
    return true;
}
