/* Checks on the ids that a caller lists. */
#ifndef EB_POINTS_ID_LIST_H
#define EB_POINTS_ID_LIST_H

#include <eigenbox/base.h>

bool eb_ids_ascend(const eb_id *ids, size_t count);

/* Returns EB_DUPLICATE_ID if an id is listed twice, with the index of its second listing in
 * *culprit. It takes O(count) expected time, and can fail with EB_NO_MEMORY. */
eb_status eb_ids_check_distinct(const eb_id *ids, size_t count, size_t *culprit);

#endif
