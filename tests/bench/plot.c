#include "bench/plot.h"

#include <math.h>

#include "bench/bench.h"

enum {
    WIDTH = 760,
    HEIGHT = 380,
    LEFT = 80,
    RIGHT = 530,
    TOP = 50,
    BOTTOM = 330,
    LABEL_HEIGHT = 15
};

typedef struct canvas {
    FILE *file;
    int lowest; /* powers of ten */
    int highest;
} canvas;

static double x_of(size_t size) {
    return LEFT + (RIGHT - LEFT) * (double)size / (PLOT_SIZES - 1);
}

static double y_of(const canvas *plot, double power) {
    return BOTTOM - (BOTTOM - TOP) * (power - plot->lowest) / (plot->highest - plot->lowest);
}

static void draw_axes(const canvas *plot) {
    static const char *const sizes[PLOT_SIZES] = {"10,000", "100,000", "1 million",
                                                  "10 million points"};
    static const char *const units[] = {"ns", "\u00b5s", "ms", "s"};
    for (int power = plot->lowest; power <= plot->highest; power++) {
        double y = y_of(plot, power);
        (void)fprintf(plot->file,
                      "<path d='M%d %.1fH%d' stroke='#ddd'/>"
                      "<text x='%d' y='%.1f' text-anchor='end'>%g %s</text>\n",
                      LEFT, y, RIGHT, LEFT - 10, y + 4, pow(10, (power + 3) % 3),
                      units[(power + 3) / 3 % 4]);
    }
    for (size_t size = 0; size < PLOT_SIZES; size++) {
        (void)fprintf(plot->file, "<text x='%.1f' y='%d' text-anchor='middle'>%s</text>\n",
                      x_of(size), BOTTOM + 25, sizes[size]);
    }
}

/* Returns where its label went, which is kept clear of the one before. */
static double draw_line(const canvas *plot, const plot_line *line, const char *colour,
                        double taken) {
    double y = 0;
    (void)fprintf(plot->file, "<polyline fill='none' stroke-width='2.5' stroke='%s' points='",
                  colour);
    for (size_t size = 0; size < PLOT_SIZES; size++) {
        y = y_of(plot, log10(line->microseconds[size]));
        (void)fprintf(plot->file, "%.1f,%.1f ", x_of(size), y);
    }
    if (fabs(y - taken) < LABEL_HEIGHT) {
        y = taken + LABEL_HEIGHT;
    }
    (void)fprintf(plot->file, "'/><text x='%d' y='%.1f' fill='%s'>%s</text>\n", RIGHT + 10, y + 4,
                  colour, line->name);
    return y;
}

void plot_write(const char *path, const plot_line *lines, size_t count) {
    static const char *const colours[] = {"#777777", "#b45309", "#047857", "#1d4ed8"};
    canvas plot = {fopen(path, "w"), 0, 1};
    INSIST(plot.file != NULL, "cannot write the plot");
    for (size_t i = 0; i < count * PLOT_SIZES; i++) {
        double power = log10(lines[i / PLOT_SIZES].microseconds[i % PLOT_SIZES]);
        plot.lowest = (int)fmin(plot.lowest, floor(power));
        plot.highest = (int)fmax(plot.highest, ceil(power));
    }
    (void)fprintf(plot.file,
                  "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
                  "font-family='sans-serif' font-size='13' fill='#333'>\n"
                  "<rect width='100%%' height='100%%' fill='white'/>\n"
                  "<text x='%d' y='26' font-size='15'>One point added or deleted, then the exact "
                  "box</text>\n",
                  WIDTH, HEIGHT, LEFT);
    draw_axes(&plot);
    double taken = 0;
    for (size_t i = 0; i < count; i++) {
        taken = draw_line(&plot, &lines[i], colours[i % 4], taken);
    }
    INSIST(fputs("</svg>\n", plot.file) >= 0 && fclose(plot.file) == 0, "cannot write the plot");
}
