/* Where a body's shape comes from, as a request names it and as the store knows it. */
#ifndef SERVER_BODY_SOURCE_H
#define SERVER_BODY_SOURCE_H

#include <eigenbox/world.h>

typedef enum source_kind {
    SOURCE_NONE, /* the body is a plain box, a sphere or a capsule */
    SOURCE_SET,
    SOURCE_MESH
} source_kind;

/* A form is a way in which a set gives a shape. The first forms are its boxes, and have the numbers
 * of their eb_fit. The others are colliders. */
typedef unsigned set_form;
enum { BOX_FORMS = EB_FIT_MIN_VOLUME + 1, FORM_HULL = BOX_FORMS, FORM_POINTS, SET_FORMS };

typedef struct body_source {
    source_kind kind;
    set_form form;    /* of a set */
    const char *name; /* of a set or a mesh; borrowed */
} body_source;

#endif
