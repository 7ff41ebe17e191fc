/* Points as a table: id, then x, y and z, or x1, x2 and so on above three dimensions. */
#include "formats.h"
#include "number.h"

void csv_write_header(buffer *out, size_t dim) {
    buffer_add_text(out, "id");
    for (size_t i = 0; i < dim; i++) {
        buffer_add_char(out, ',');
        if (dim <= 3) {
            buffer_add(out, &"xyz"[i], 1);
        } else {
            char number[NUMBER_ROOM];
            buffer_add_char(out, 'x');
            buffer_add(out, number, number_write_whole(i + 1, number));
        }
    }
    buffer_add_char(out, '\n');
}

void csv_write_rows(buffer *out, size_t dim, const eb_id *ids, const double *points, size_t count) {
    for (size_t row = 0; row < count; row++) {
        char *start = buffer_room(out, (dim + 1) * (NUMBER_ROOM + 1));
        if (start == NULL) {
            return;
        }
        char *at = start + number_write_whole(ids[row], start);
        for (size_t i = 0; i < dim; i++) {
            *at++ = ',';
            at += number_write(points[row * dim + i], at);
        }
        *at++ = '\n';
        out->size += (size_t)(at - start);
    }
}
