/* Tells the body of a cloud from its loose points: those in sparse places, and in clusters that lie
 * apart and are small enough to be trimmed. A thin limb or a sharp tip hangs together with the
 * body, and so is not loose however far it sticks out. */
#ifndef EB_BOX_LOOSE_H
#define EB_BOX_LOOSE_H

#include <eigenbox/base.h>

enum { EB_LOOSE = 1, EB_STRAY = 2 };

/* Points of 2 or 3 dimensions that are being trimmed. They are in order of hash, so a prefix is a
 * random sample, and equal points are next to each other. */
typedef struct eb_cloud {
    size_t dim;
    size_t count;
    const double *points;
    uint8_t *marks; /* for each point: EB_LOOSE, and EB_STRAY if it is left out */
    size_t budget;  /* the most strays */
    size_t strays;
    double link; /* points this close together count as neighbours */
} eb_cloud;

/* Sets link, and marks the loose points, which are never all. About O(count). Returns false if
 * memory runs out or the work is cancelled. */
bool eb_mark_loose(eb_cloud *cloud);

#endif
