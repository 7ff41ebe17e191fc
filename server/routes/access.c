#include "access.h"

#include <arpa/inet.h>

#include "span.h"

static bool is_token(const char token[TOKEN_SIZE], const char given[TOKEN_SIZE]) {
    /* Volatile, so that the compiler cannot stop at the first difference. */
    volatile uint64_t difference = 0;
    for (size_t at = 0; at + sizeof(uint64_t) < TOKEN_SIZE; at += sizeof(uint64_t)) {
        uint64_t words[2];
        memcpy(&words[0], token + at, sizeof(uint64_t));
        memcpy(&words[1], given + at, sizeof(uint64_t));
        difference |= words[0] ^ words[1];
    }
    return difference == 0 && token[0] != '\0';
}

role access_role(const access_rules *rules, const char *authorization) {
    static const char scheme[] = "Bearer ";
    if (!access_has_token(rules)) {
        return ROLE_WRITER;
    }
    if (authorization == NULL || strncasecmp(authorization, scheme, strlen(scheme)) != 0) {
        return ROLE_NONE;
    }
    span text = span_of(authorization + strlen(scheme));
    text.at += strspn(text.at, " ");
    while (!span_is_empty(text) && (text.end[-1] == ' ' || text.end[-1] == '\t')) {
        text.end--;
    }
    char given[TOKEN_SIZE] = "";
    if (span_size(text) < TOKEN_SIZE) {
        memcpy(given, text.at, span_size(text));
    }
    /* Both comparisons always run, to take constant time. */
    bool writes = is_token(rules->token, given);
    bool reads = is_token(rules->read_token, given);
    if (writes) {
        return ROLE_WRITER;
    }
    return reads ? ROLE_READER : ROLE_NONE;
}

bool access_require(role held, role needed, fault *error) {
    if (held >= needed) {
        return true;
    }
    return held == ROLE_NONE
               ? FAIL(error, FAULT_UNAUTHORIZED,
                      "the token is missing or wrong; send it as Authorization: Bearer TOKEN")
               : FAIL(error, FAULT_FORBIDDEN, "this needs the write token, not the read token");
}

static bool equals_in_any_case(span a, span b) {
    return span_size(a) == span_size(b) && strncasecmp(a.at, b.at, span_size(a)) == 0;
}

/* The host and port of an origin, without its scheme. */
static span authority_of(span origin) {
    const char *mark = span_find(origin, "://");
    return (span){mark != NULL ? mark + 3 : origin.end, origin.end};
}

static span without_port(span authority) {
    const char *end = authority.end;
    while (end > authority.at && end[-1] >= '0' && end[-1] <= '9') {
        end--;
    }
    return end > authority.at && end[-1] == ':' ? (span){authority.at, end - 1} : authority;
}

/* Takes the first entry off a list that has commas between its entries. */
static span take_entry(const char **list) {
    span entry = {*list, *list + strcspn(*list, ",")};
    *list = *entry.end == ',' ? entry.end + 1 : entry.end;
    return entry;
}

static bool lists_origin(const access_rules *rules, span origin) {
    for (const char *rest = rules->origins; *rest != '\0';) {
        span entry = take_entry(&rest);
        if (equals_in_any_case(entry, origin) || span_is(entry, "*")) {
            return true;
        }
    }
    return false;
}

/* Whether a listed origin has this host. The entry "*" stands for no host. */
static bool lists_host(const access_rules *rules, span name) {
    for (const char *rest = rules->origins; *rest != '\0';) {
        if (equals_in_any_case(without_port(authority_of(take_entry(&rest))), name)) {
            return true;
        }
    }
    return false;
}

/* Whether a host's name is one that no other site can point at this machine. */
static bool is_local(const access_rules *rules, span name) {
    static const char *const names[] = {"localhost", "[::1]", "localhost.", NULL};
    static const char suffix[] = ".localhost";
    if (span_is_one_of(name, names) ||
        equals_in_any_case(name, without_port(span_of(rules->loopback)))) {
        return true;
    }
    char text[INET_ADDRSTRLEN] = "";
    struct in_addr address;
    if (span_size(name) < sizeof text) {
        memcpy(text, name.at, span_size(name));
    }
    return (span_starts(name, "127.") && inet_pton(AF_INET, text, &address) == 1) ||
           (span_size(name) > strlen(suffix) &&
            span_is((span){name.end - strlen(suffix), name.end}, suffix));
}

bool access_check_site(const access_rules *rules, const char *host, const char *origin,
                       bool *is_shared, fault *error) {
    span authority = span_of(host != NULL ? host : "");
    span name = without_port(authority);
    *is_shared = origin != NULL && lists_origin(rules, span_of(origin));
    /* Without a token, a page could reach a server on loopback by rebinding its own DNS name. */
    if (rules->loopback != NULL && !access_has_token(rules) && host != NULL &&
        !is_local(rules, name) && (span_is_empty(name) || !lists_host(rules, name))) {
        return FAIL(error, FAULT_FORBIDDEN,
                    "Host \"%.100s\" is not this machine; use localhost, or start the server with "
                    "--token, or list that site in --allow-origin",
                    host);
    }
    /* Only host and port are compared, since the scheme differs behind a proxy that ends TLS. */
    return origin == NULL || *is_shared ||
           (!span_is_empty(authority) &&
            equals_in_any_case(authority_of(span_of(origin)), authority)) ||
           FAIL(error, FAULT_FORBIDDEN,
                "Origin \"%.100s\" is another site; start the server with --allow-origin to let it "
                "in",
                origin);
}
