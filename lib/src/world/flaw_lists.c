/* The names by which an eb_flaw says which list it is in. */
#include <eigenbox/world.h>

const char EB_LIST_BODIES[] = "bodies";
const char EB_LIST_IDS[] = "ids";
const char EB_LIST_POSES[] = "poses";
const char EB_LIST_QUERIES[] = "queries";
const char EB_LIST_ADD[] = "add";
const char EB_LIST_REMOVE[] = "remove";
