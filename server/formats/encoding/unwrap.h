/* Removes the wrappings that a body may arrive in: a multipart form, gzip, UTF-16 or UTF-32. */
#ifndef SERVER_ENCODING_UNWRAP_H
#define SERVER_ENCODING_UNWRAP_H

#include "buffer.h"
#include "fault.h"
#include "span.h"

/* Each unwrap function replaces *body by its content. If the content needs new memory, that goes
 * into *owned, whose old memory is freed. The body may point into *owned, so calls can be chained.
 */

bool is_gzip(span body);
/* Content beyond the limit is refused before any memory is taken for it. */
bool unwrap_gzip(span *body, buffer *owned, size_t limit, fault *error);

/* curl -F and browsers send a file as a form. */
bool is_form(span body);
bool unwrap_form(span *body, fault *error);

bool is_wide_text(span body);
/* Converts UTF-16 or UTF-32 to UTF-8. */
bool unwrap_wide_text(span *body, buffer *owned, fault *error);

#endif
