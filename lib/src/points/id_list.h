/* Checks on the ids that a caller lists. */
#ifndef EB_POINTS_ID_LIST_H
#define EB_POINTS_ID_LIST_H

#include <eigenbox/base.h>

bool eb_ids_ascend(const eb_id *ids, size_t count);

/* EB_DUPLICATE_ID: ids[*culprit] was listed before. O(count), expected. */
eb_status eb_ids_check_distinct(const eb_id *ids, size_t count, size_t *culprit);

#endif
