/* Who may ask what: tokens, and the checks that keep web pages from other sites away. */
#ifndef SERVER_ACCESS_H
#define SERVER_ACCESS_H

#include "fault.h"

enum { TOKEN_SIZE = 513, ORIGINS_SIZE = 2048 };

typedef enum role { ROLE_NONE, ROLE_READER, ROLE_WRITER } role;

/* Zeroed, anyone may do anything, except from another site's page. */
typedef struct access_rules {
    char token[TOKEN_SIZE]; /* each padded with NULs */
    char read_token[TOKEN_SIZE];
    char origins[ORIGINS_SIZE]; /* with commas between them */
    /* On loopback, the HOST:PORT that was bound; otherwise NULL. */
    const char *loopback;
} access_rules;

static inline bool access_has_token(const access_rules *rules) {
    return rules->token[0] != '\0' || rules->read_token[0] != '\0';
}

/* From the header Authorization, which may be NULL. Its time says nothing about the tokens. */
role access_role(const access_rules *rules, const char *authorization);

/* From the headers Host and Origin, which may be NULL. *is_shared: the origin is a listed one, so
 * the reply needs the headers of CORS. */
bool access_check_site(const access_rules *rules, const char *host, const char *origin,
                       bool *is_shared, fault *error);

bool access_require(role held, role needed, fault *error);

#endif
