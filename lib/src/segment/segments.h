/* Makes the result of a search for planes or objects, from the labels of a cloud's points. */
#ifndef EB_SEGMENT_SEGMENTS_H
#define EB_SEGMENT_SEGMENTS_H

#include <eigenbox/segment.h>

#include "segment/cloud.h"

/* Makes count segments, each with its box. Every label below count must be in use. Points without a
 * label count as unassigned. */
eb_status eb_segments_create(const eb_cloud *cloud, size_t count, bool with_ids,
                             const eb_box_options *box, eb_segments **segments);

/* A segment that its maker can still write to. */
eb_segment *eb_segments_item(eb_segments *segments, size_t index);

#endif
