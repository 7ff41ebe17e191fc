#include "table/csv_label.h"

#include "labels.h"

void csv_add_label(const csv_layout *layout, reading *self, const csv_row *row) {
    csv_cell cell = csv_cell_at(row, layout->label_column);
    if (cell.is_quoted) {
        labels_add_quoted(self, cell.text);
        return;
    }
    /* A label such as "traffic light" may hold the separator, and has often been left unquoted. */
    if (layout->is_label_last && row->filled > layout->label_column + 1) {
        const csv_cell *last = &row->cells[row->filled - 1];
        cell.text.end = last->text.end + last->is_quoted;
    }
    labels_add_text(self, cell.text);
}

bool csv_is_plain_label(const csv_layout *layout, const reading *self, const csv_row *row,
                        size_t place) {
    if (place != layout->label_column) {
        return false;
    }
    lines after = lines_of((span){row->text.end, layout->data.text.rest.end});
    return lines_next_filled(&after, &(span){0}) ||
           label_table_find(&self->list->label_names, row->cells[place].text) != NO_LABEL;
}
