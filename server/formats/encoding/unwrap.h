/* What may lie around a body: a form, gzip, and the encodings UTF-16 and UTF-32. */
#ifndef SERVER_ENCODING_UNWRAP_H
#define SERVER_ENCODING_UNWRAP_H

#include "buffer.h"
#include "fault.h"
#include "span.h"

/* Each of these turns *body into what it holds. Where that takes memory, *owned gets it, and gives
 * up what it had, into which the body may point. */

bool is_gzip(span body);
/* Finds that it is too large before it takes the memory. */
bool unwrap_gzip(span *body, buffer *owned, size_t limit, fault *error);

/* As curl -F and browsers send a file. */
bool is_form(span body);
bool unwrap_form(span *body, fault *error);

bool is_wide_text(span body);
/* To UTF-8. */
bool unwrap_wide_text(span *body, buffer *owned, fault *error);

#endif
