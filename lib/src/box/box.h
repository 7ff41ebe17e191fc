#ifndef EB_BOX_BOX_H
#define EB_BOX_BOX_H

#include <eigenbox/box.h>

/* Fills a box from heights above the mean along the axes of components. Where they are exact, the
 * rounding noise of a flat set becomes no thickness. */
void eb_box_fill(eb_box *box, const eb_components *components, const double *low,
                 const double *high, bool are_exact);

eb_status eb_box_along_world(eb_box *box, eb_set *set, eb_method method);

#endif
