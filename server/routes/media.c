#include "media.h"

#include <string.h>
#include <strings.h>

#include "number.h"

static const char SPACE[] = " \t";

bool media_is(const char *content_type, const char *type) {
    const char *name = content_type != NULL ? content_type + strspn(content_type, SPACE) : "";
    size_t length = strcspn(name, " \t;,");
    return length == strlen(type) && strncasecmp(name, type, length) == 0;
}

/* The q of one item of an Accept header, which is 1 by default. */
static double quality_of(const char *item, const char *end) {
    double quality = 1;
    const char *at = memchr(item, ';', (size_t)(end - item));
    while (at != NULL) {
        at += 1 + strspn(at + 1, SPACE);
        if (strncasecmp(at, "q=", 2) == 0 && number_read(at + 2, end, &quality) == NULL) {
            quality = 1;
        }
        at = memchr(at, ';', (size_t)(end - at));
    }
    return quality;
}

bool media_prefers(const char *accept, const char *type, const char *usual) {
    double best = 0;
    bool prefers = false;
    for (const char *item = accept; item != NULL && *item != '\0';) {
        const char *end = item + strcspn(item, ",");
        double quality = quality_of(item, end);
        if (quality > best && (media_is(item, type) || media_is(item, usual))) {
            best = quality;
            prefers = media_is(item, type);
        }
        item = *end == ',' ? end + 1 : end;
    }
    return prefers;
}
