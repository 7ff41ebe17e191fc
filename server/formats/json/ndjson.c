/* A point in JSON on each line. Any white space may part them, or none, as after curl -d. */
#include "lines.h"
#include "readers.h"
#include "json/json_point.h"

bool is_ndjson(span file) {
    json_in in = in_quietly(file, &(fault){0});
    if (!in_accept(&in, '[')) {
        return json_point_is_next(in);
    }
    in_skip_space(&in);
    if (number_read(in.at, in.end, &(double){0}) == NULL) {
        return false;
    }
    /* [1, 2, 3] with nothing after it is more likely a list that lacks its inner brackets. */
    const char *close = span_find((span){in.at, in.end}, "]");
    return close != NULL && close + 1 < in.end;
}

static void advance_to(lines *text, span *line, const char *place) {
    for (bool more = true; more && (text->number == 0 || line->end <= place);) {
        more = lines_next(text, line);
    }
}

bool ndjson_read(reading *self, span file) {
    json_in in = in_quietly(file, self->error);
    lines text = lines_of(file);
    span line = {in.at, in.at};
    for (in_skip_space(&in); in.at < in.end; in_skip_space(&in)) {
        advance_to(&text, &line, in.at);
        /* A point may span lines, as jq writes it. After the first bad point that is no longer
         * allowed, because each further bad one could read far ahead. */
        in.end = self->has_rejected ? line.end : file.end;
        if (!json_point_read(&in, self, &(size_t){0})) {
            if (!reading_reject(self, "line", text.number)) {
                return false;
            }
            in.at = line.end;
        }
        in.end = file.end;
    }
    return true;
}
