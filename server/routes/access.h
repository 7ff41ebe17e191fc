/* Access control: bearer tokens, and the checks of Host and Origin that keep other sites' web pages
 * away (cross-site requests and DNS rebinding). */
#ifndef SERVER_ACCESS_H
#define SERVER_ACCESS_H

#include "fault.h"

enum { TOKEN_SIZE = 513, ORIGINS_SIZE = 2048 };

typedef enum role { ROLE_NONE, ROLE_READER, ROLE_WRITER } role;

/* With zeroed rules anyone may do anything, except from another site's page. */
typedef struct access_rules {
    char token[TOKEN_SIZE]; /* both tokens are padded with NULs */
    char read_token[TOKEN_SIZE];
    char origins[ORIGINS_SIZE]; /* --allow-origin, with commas between the origins */
    /* The HOST:PORT that the server has bound, if that is on loopback; otherwise NULL. */
    const char *loopback;
} access_rules;

static inline bool access_has_token(const access_rules *rules) {
    return rules->token[0] != '\0' || rules->read_token[0] != '\0';
}

/* The role that the header Authorization grants. The header may be NULL. Tokens are compared in
 * constant time, so the delay reveals nothing about them. */
role access_role(const access_rules *rules, const char *authorization);

/* Fails if the header Host or Origin shows that the request comes from another site. Either may be
 * NULL. Sets *is_shared if the origin is a listed one, whose reply needs the headers of CORS. */
bool access_check_site(const access_rules *rules, const char *host, const char *origin,
                       bool *is_shared, fault *error);

/* Fails with 401 or 403 unless the role that is held covers the one that is needed. */
bool access_require(role held, role needed, fault *error);

#endif
