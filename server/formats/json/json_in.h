/* Reads JSON of a known shape in one pass and without a tree, for bodies that hold long lists.
 * Errors say what was expected, and where. Each in_ function reads at the current place, and steps
 * past what it has read. */
#ifndef SERVER_JSON_JSON_IN_H
#define SERVER_JSON_JSON_IN_H

#include <jansson.h>
#include <math.h>

#include "buffer.h"
#include "fault.h"
#include "number.h"
#include "span.h"

typedef struct json_in {
    const char *start;
    const char *at;
    const char *end;
    fault *error;
    bool is_placed; /* the error already names the member that is being read */
    bool is_quiet; /* errors give no line and column, since finding those takes a pass over the body
                    */
} json_in;

bool in_begin(json_in *in, const char *body, size_t size, fault *error);
json_in in_quietly(span body, fault *error);
bool in_end(json_in *in);

static inline void in_skip_space(json_in *in) {
    while (in->at < in->end &&
           (*in->at == ' ' || *in->at == '\n' || *in->at == '\r' || *in->at == '\t')) {
        in->at++;
    }
}

static inline bool in_is_next(json_in *in, char byte) {
    in_skip_space(in);
    return in->at < in->end && *in->at == byte;
}

static inline bool in_accept(json_in *in, char byte) {
    bool found = in_is_next(in, byte);
    in->at += found;
    return found;
}

void in_complain(const json_in *in, const char *what);

static inline bool in_expected(const json_in *in, const char *what) {
    in_complain(in, what);
    return false;
}

static inline bool in_coordinate(json_in *in, double *value) {
    in_skip_space(in);
    const char *after = number_read(in->at, in->end, value);
    if (after == NULL) {
        return in_expected(in, "a number");
    }
    if (fabs(*value) > EB_MAX_COORDINATE) {
        return in_expected(in, "a coordinate of at most 1e30 in size");
    }
    in->at = after;
    return true;
}

/* Any finite number. */
bool in_number(json_in *in, double *value);
bool in_whole(json_in *in, uint64_t most, uint64_t *value);
bool in_layers(json_in *in, uint32_t *layers);
bool in_flag(json_in *in, bool *value);

/* An array of between `least` and `most` coordinates. Those that are left out become zero. */
bool in_vector(json_in *in, size_t least, size_t most, double *values);

/* A string without a NUL, of fewer than size bytes. */
bool in_text(json_in *in, char *text, size_t size);

/* One short value of any kind, which the caller releases, or NULL. */
json_t *in_value(json_in *in);
bool in_skip(json_in *in);

/* Steps to the comma or the bracket after a value of any length, without checking it. */
void in_pass_value(json_in *in);

/* Steps to the value of a member, in any letter case, of the object that comes next. It checks
 * nothing. False if there is none, or if the object is first seen to be a request of the API. */
bool in_seek_member(json_in *in, const char *name);

/* Whether an object with this member is a request of the API, and not a file of some other program.
 */
bool in_is_request_member(span name);

/* Reads the value of the member that has this place among the fields. */
typedef bool in_member_reader(json_in *in, int field, void *context);

/* Reads an object whose members are among `fields`, which ends with NULL. Many clients write null
 * for a member that they leave out, so such a member is skipped. *given gets a bit for each member
 * that was read. */
bool in_object(json_in *in, const char *const *fields, in_member_reader *read, void *context,
               unsigned *given);

/* Fails, naming the first of the needed fields that was not given. */
bool in_require(json_in *in, const char *const *fields, unsigned given, unsigned needed);

typedef bool in_item_reader(json_in *in, void *context);

/* Reads an array of up to `most` items. Errors call an item name[i]. */
bool in_array(json_in *in, const char *name, size_t most, in_item_reader *read, void *context,
              size_t *count);

/* Appends an array of up to `most` eb_id. Errors call an item name[i]. */
bool in_id_list(json_in *in, const char *name, size_t most, buffer *ids, size_t *count);

/* The same for a list of any length that is called "ids". */
bool in_ids(json_in *in, buffer *ids, size_t *count);

#endif
