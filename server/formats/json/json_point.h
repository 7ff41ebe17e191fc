/* One point in JSON: [1, 2, 3], or {"x": 1, "y": 2, "z": 3} with an optional "id". */
#ifndef SERVER_JSON_JSON_POINT_H
#define SERVER_JSON_JSON_POINT_H

#include "reading.h"
#include "json/json_in.h"

enum { MEMBER_X, MEMBER_Y, MEMBER_Z, MEMBER_ID, MEMBER_LABEL, MEMBER_OTHER };
enum { JSON_NAME_SIZE = 256 };

/* Reads a member's name and its colon. Returns which of those members it is, or -1. */
int json_member_read(json_in *in, char name[JSON_NAME_SIZE]);

/* The same, but a member that ?group_by= names is MEMBER_LABEL. */
int json_point_member(json_in *in, const reading *self, char name[JSON_NAME_SIZE]);

/* Fails for the object that comes next, which lacks the member that ?group_by= names. */
bool json_fail_no_label(json_in object, reading *self, const char *owner);

/* Adds the point that comes next, or fails and adds nothing. The first point of a body settles the
 * dimension, and whether points have ids. If a coordinate of an array is bad, *culprit gets its
 * index. */
bool json_point_read(json_in *in, reading *self, size_t *culprit);

/* Whether the object that comes next has a member x. */
bool json_point_is_next(json_in in);

#endif
