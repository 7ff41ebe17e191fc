/* A point's label in JSON: a string, a number, true, false, or null for the empty label. */
#ifndef SERVER_JSON_JSON_LABEL_H
#define SERVER_JSON_JSON_LABEL_H

#include "labels.h"
#include "json/json_in.h"

/* Steps past a value that is to be ignored. Text in any code page, and Python's NaN, do no harm
 * there. */
bool json_pass_loosely(json_in *in);

/* Steps past a label. *token gets its text as it stands, with any quotes. */
bool json_label_take(json_in *in, span *token);

/* Gives that label to the point that was just added. */
void json_label_add(reading *self, span token);

#endif
