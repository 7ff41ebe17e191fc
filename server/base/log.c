#include "log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "deadline.h"
#include "utf8.h"

enum { MESSAGE_SIZE = 1024 };

const char *const LOG_LEVEL_NAMES[] = {"debug", "info", "warning", "error", NULL};

enum { QUIET_MILLISECONDS = 10000 };

static log_level least_shown = LOG_INFO;

void log_set_level(log_level least) {
    least_shown = least;
}

bool log_shows(log_level level) {
    return level >= least_shown;
}

/* Clients' words end up in the log, and must not forge lines or steer a terminal. */
static void make_harmless(char *text) {
    for (size_t left = strlen(text), step = 0; left > 0; text += step, left -= step) {
        uint32_t character = 0;
        step = utf8_decode(text, left, &character);
        if (step == 0 || character < ' ' || (character >= 0x7F && character < 0xA0) ||
            character == 0x2028 || character == 0x2029) {
            if (step == 0) {
                step = 1;
            }
            memset(text, '?', step);
        }
    }
}

void log_line(log_level level, const char *format, ...) {
    if (!log_shows(level)) {
        return;
    }
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    make_harmless(message);
    char stamp[sizeof "2000-01-01T00:00:00Z"] = "";
    time_t now = time(NULL);
    struct tm parts;
    if (gmtime_r(&now, &parts) != NULL) {
        (void)strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", &parts);
    }
    (void)fprintf(stderr, "%s %s %s\n", stamp, LOG_LEVEL_NAMES[level], message);
}

void log_seldom(log_throttle *throttle, const char *text) {
    long long now = monotonic_milliseconds();
    long long until = throttle->quiet_until;
    if (now >= until &&
        atomic_compare_exchange_strong(&throttle->quiet_until, &until, now + QUIET_MILLISECONDS)) {
        log_line(LOG_WARNING, "%s", text);
    }
}
