#ifndef BENCH_PLOT_H
#define BENCH_PLOT_H

#include <stddef.h>

/* One value for each of 10^4 to 10^7 points. */
enum { PLOT_SIZES = 4 };

typedef struct plot_line {
    const char *name;
    double microseconds[PLOT_SIZES];
} plot_line;

/* Draws up to four lines on logarithmic axes, as SVG. */
void plot_write(const char *path, const plot_line *lines, size_t count);

#endif
