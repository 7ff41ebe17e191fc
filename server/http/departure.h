/* Whether the client of a suspended connection has left, which libmicrohttpd does not notice. */
#ifndef SERVER_DEPARTURE_H
#define SERVER_DEPARTURE_H

#include <stdbool.h>

typedef struct departure {
    int socket;
    bool has_tls;
    bool takes_interim; /* the client speaks HTTP/1.1, and has not been sent an interim reply */
} departure;

/* From the thread that works on the connection's request. It takes a system call. */
bool departure_has_left(departure *self);

#endif
