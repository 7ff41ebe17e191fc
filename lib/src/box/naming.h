/* One box has several namings: orders and signs of its axes that keep them right-handed. */
#ifndef EB_BOX_NAMING_H
#define EB_BOX_NAMING_H

#include <eigenbox/box.h>

/* The last step of every fit with options: names the box's axes as options->near asks, and then
 * sets its yaw. */
void eb_box_name_axes(eb_box *box, const eb_box_options *options);

#endif
