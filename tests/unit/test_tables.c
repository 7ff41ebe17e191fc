/* A table gives the same points however it was saved, or says why it cannot. */
#include <stdlib.h>

#include "unit/reader.h"

static const double POINTS[] = {1.5, -2.25, 3, 4000, 5.5, -6};
static const read_options GUESSED = {0};

START_TEST(every_way_to_save_gives_the_same_points) {
    static const char *const texts[] = {
        "1.5 -2.25 3\n4000 5.5 -6",
        "\xEF\xBB\xBFX,Y,Z\r\n1.5,-2.25,3\r\n4000,5.5,-6\r\n\x1A",
        "x;y;z\r1,5;-2,25;3\r4.000;5,5;-6\r",
        "sep=;\nx;y;z;\n+1,5;\xE2\x88\x92"
        "2,25;3,0;\n;;;\n4\xC2\xA0"
        "000;,55e1;-6;\n",
        "x,y,z\n\"1,5\",\"-2,25\",3\n4000,\"5,5\",-6\n",
        "x\ty\tz\n1.5\t-2.25\t3.\n4,000.0\t5.5\t-06\n",
        "1,5 -2,25 3\n4000 5,5 -6\n",
        "1.5\t\t-2.25\t3\n4000\t5.5\t-6\n",
        "  0.15D+01 -2.25 3 # first\n  4.0E3 5.5 -6\n",
        "1.5, -2.25, 3 # first\n4000, 5.5, -6\n",
        "Scan 4 of the hall\n\n1.5 -2.25 3\n4000 5.5 -6\n",
        "Solid model\n1.5 -2.25 3\n4000 5.5 -6\n",
        "[Data]\nExported,2024-01-02\nRows,2\nx,y,z\nm,m,m\n1.5,-2.25,3\n4000,5.5,-6\n",
        ",Position,,\nname,x,y,z\nP 1,1.5,-2.25,3\n\"two\nlines, \"\"q\"\"\",4000,5.5,-6\n",
        "Relev\xE9\nh\xF6he,Z (m),X [m],y_m\n\"5,3,1.5,-2.25\n\xE9,-6,4000,5.5\n",
        "# the x and y are in metres\n# z y x\n3 -2.25 1.5\n-6 5.5 4000\n",
        "# Columns: z x y\n3 1.5 -2.25\n-6 4000 5.5\n",
        "Z (m) X (m) Y (m)\n3 1.5 -2.25\n-6 4000 5.5\n",
        "//X,Y,Z,R\n2\n1.5,-2.25,3,9\n4000,5.5,-6,9\n",
        "//X Y Z Scalar field\n1.5 -2.25 3 9\n4000 5.5 -6 9\n",
        "normal_x,normal_y,pos_x,PosY,Position Z\n0,1,1.5,-2.25,3\n0,1,4000,5.5,-6\n",
        ",a,b,c\n0,1.5,-2.25,3\n1,4000,5.5,-6\n",
        ",0,1,2\n0,1.5,-2.25,3\n1,4000,5.5,-6\n",
        "#,x,y,z\n1,1.5,-2.25,3\n2,4000,5.5,-6\n",
        "\"x\" \"y\" \"z\"\n\"1\" 1.5 -2.25 3\n\"2\" 4000 5.5 -6\n",
        "id,x,y,z\nA7,1.5,-2.25,3\nA8,4000,5.5,-6\n",
        "Point 1\t1.5\t-2.25\t3\nPoint 2\t4000\t5.5\t-6\n",
        "2\nwater, in part\nO 1.5 -2.25 3\nH 4000 5.5 -6\n",
        "1\n1.5 -2.25 3 -90 1 2 3\n1\n4000 5.5 -6 -90 1 2 3\n",
        "x,y,z\n1.5,-2.25,3\n\xEF\xBB\xBFx,y,z\n4000,5.5,-6\n",
        "x,y,z,note\n1.5,-2.25,3,oak, or elm\n4000,5.5,-6\n",
        "1.5 -2.25 3\n4000 5.5 -6 old oak\n",
        "x;y;z\n1,5;-2,25;3\n4 000;5,5;-6\n",
        "1,5\t-2,25\t3\n4 000,0\t5,5\t-6\n",
        "\"x\" \"y\" \"z\" \"k\"\n\"3\" 1.5 -2.25 3 \"a\"\n\"7\" 4000 5.5 -6 \"b\"\n",
        "# t x y z\n9,1.5,-2.25,3\n9,4000,5.5,-6\n",
        "z,y,x\n3 -2.25 1.5\n-6 5.5 4000\n",
        "# columns x y z\n1.5 -2.25 3 9\n4000 5.5 -6 9\n",
        "# x y coordinates and height\n1.5 -2.25 3\n4000 5.5 -6\n",
        "# Generated points x y z\n1.5 -2.25 3\n4000 5.5 -6\n",
        "############\n# Scan of X Y stage\n1.5,-2.25,3\n4000,5.5,-6\n",
        "//X Y Z Coord. Z\n1.5 -2.25 3 3\n4000 5.5 -6 -6\n",
        "x,y,z,method\n1.5,-2.25,3,mean\n4000,5.5,-6,max\n",
        "X,Y,Elevation\n1.5,-2.25,3\n4000,5.5,-6\n",
        "alt_m;x;y;width;height\n3;1,5;-2,25;1;1\n-6;4000;5,5;1;1\n",
        "\"T\",\"Points:0\",\"Points:1\",\"Points:2\"\n9,1.5,-2.25,3\n9,4000,5.5,-6\n",
        "Point ID,Points_0,Points_1,Points_2,Points_Magnitude\n0,1.5,-2.25,3,9\n1,4000,5.5,-6,9\n",
        "# timestamp tx ty tz qx qy qz qw\n1305031098.6 1.5 -2.25 3 0 0 0 1\n1305031098.7 4000 5.5 "
        "-6 0 0 0 1\n",
        "x\ty\tz\n17\t1.5\t-2.25\t3\n4\t4000\t5.5\t-6\n",
        "z x y\noak 3 1.5 -2.25\nelm -6 4000 5.5\n",
        "mpg,disp,hp\nMazda RX4,1.5,-2.25,3\nDatsun 710,4000,5.5,-6\n",
        "x;y;z;\n1;1,5;-2,25;3;\n2;4000;5,5;-6;\n",
        "node,a,b,c\n7.0,1.5,-2.25,3\n3.0,4000,5.5,-6\n",
        "a b c\n1 1.5 -2.25 3\n2 4000 5.5 -6\n",
        "Time (s),a,b,c\n0.1,1.5,-2.25,3\n0.2,4000,5.5,-6\n",
        "PtNo,Northing,Easting,Elev,Desc\n9001,1.5,-2.25,3,IP\n7,4000,5.5,-6,CP\n",
        "a,damage,b,c\n1.5,None,-2.25,3\n4000,Minor,5.5,-6\n",
        "a,damage,b,c\n1.5,None,-2.25,3\n4000,None,5.5,-6\n",
        "```\n| x | y | z |\n|---|---|---|\n| 1.5 | -2.25 | 3 |\n| 4000 | 5.5 | -6 |\n```\n"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        require_read(texts[i], GUESSED, POINTS, 2, 3);
        ck_assert(got.format == FORMAT_CSV && !got.has_ids && got.skipped == 0);
    }
}
END_TEST

START_TEST(what_is_bad_or_in_doubt_is_named) {
    static const char *const cases[][2] = {
        {"x,y,z\n1,2,3\n\n4,n/a,6\n", "line 4: column 2: expected a number, found 'n/a'"},
        {"4,n/a,6\n1,2,3\n", "line 1"},
        {"oops,5,6\n1,2,3\n", "line 1"},
        {"x,y,z\nfoo,bar,baz\n1,2,3\n", "line 2"},
        {"x,y,z\n1,2,3\n#N/A,5,6\n", "line 3"},
        {"x,y,z\n1,,3\n4,5,6\n", "line 2: column 2 is empty"},
        {"1\t\t3\t9\n4\t5\t6\t9\n", "line 1: column 2 is empty"},
        {"x,y,z\n1,2,1e31\n", "line 2: coordinate 3"},
        {"a,x,y\n\"b\nc\",1,2\nd,3,?\n", "line 4"},
        {"1 2 3 255 0 0\n4 6 255 0 0\n7 8 9 255 0 0\n", "line 2: it has 5 cells"},
        {"1 2\n4 5 6\n7 8 9\n", "line 1"},
        {"x,y,z\n1,5,2,5,3,5\n", "?decimal=comma"},
        {"x\n1,5\n2,5\n", "?decimal=comma"},
        {"x,y,z,name\n1,234.5,2,3,oak\n", "line 2"},
        {"(1, 2, 3)\n(4, 5, 6)\n", "line 1"},
        {"x;y\n1,5;2,5\n3.5;4,5\n", "line 3: column 1: expected a number (with ?decimal=comma)"},
        {"x;y\n1.234;950\n", "?decimal="},
        {"x\ty\n1,234\t2,345\n", "?decimal="},
        {"x,y,X\n1,2,3\n", "?columns="},
        {"Point ID X Y Z Code\n1 2 3 4 5\n", "?columns="},
        {"0,1.5,2.5,3.5\n1,4.5,5.5,6.5\n2,7.5,8.5,9.5\n", "?columns=2,3,4"},
        {"0,1,2\n1.5,2.5,3.5\n4.5,5.5,6.5\n7.5,8.5,9.5\n", "?header="},
        {"name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: it is a row of totals"},
        {"id,x,y\n1,1,2\n2,1,2\n-3,1,2\n", "line 4: column 1: expected an id"},
        {"3\n1 2 3\n4 5 6\n", "line 1: it counts 3 points, and 2 follow"},
        {"x,y,z1,2,34,5,6", "--data-binary"},
        {"1,2,34,5,6", "--data-binary"},
        {"x;y\n1;2\n#NV;5\n", "line 3"},
        {"x;y\n1;2\n#ZAHL!;5\n", "line 3"},
        {"x;y\n1;2\n########;5\n", "line 3"},
        {"CP1,1.5,2.5,3.5,IP\n1002,4.5,5.5,6.5,IP\n1007,7.5,8.5,9.5,IP\n", "?columns=2,3,4"},
        {"9001,1.5,2.5,3.5,TOPO\n9002,4.5,5.5,6.5,TOPO\n1,7.5,8.5,9.5,CP\n", "?columns=2,3,4"},
        {"1305031098.66 1.5 2.5 3.5\n", "seems to time the rows; give ?columns=2,3,4 to"},
        {"1403636579763555584,4.6,-1.7,0.7\n1403636579813555456,4.7,-1.8,0.8\n", "to time"},
        {"1305031098 1.5 2.5\n1305031099 1.5 2.5\n", "?columns=2,3 to"},
        {"0.1 1 2 3 0 0 0 1\n0.4 1 2 3 0.6 0 0 0.8\n", "to time"},
        {"x,y,z\n1,234.5,2.5,3.5\n2,345.5,2.5,3.5\n3,456.5,2.5,3.5\n", "?columns="},
        {"5 3 0 0\n1 1.5 2 3\n2 4 5 6\n3 7 8 9\n", "it counts 5 points, and 3 follow"},
        {"a,b\n1,2\n3,4\nfive,6\n", "line 4"},
        {"0,1,2,label\n0.5,1.5,1,a\n1.5,2.5,3,b\n", "?header="},
        {"1,5, 2,5, 3,5\n4,5, 5,5, 6,5\n", "between and within"},
        {"<Vector (1.5, 2.5, 3.5)>\n", "no bare number"},
        {"x,y,z,i\n1.5,2.5,3.5,9\n1.5,2.5,3.", "line 3: the file is cut off"},
        {"2\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 4\n", "PTX"},
        {"scan.ply", "@FILE"},
        {"dear server\n", "no row of numbers"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        require_refused(cases[i][0], GUESSED, cases[i][1]);
    }
}
END_TEST

START_TEST(a_likely_guess_is_told) {
    static const char *const cases[][2] = {
        {"name,x,y\n#1,1,2\nA,3,4\n", "line 2 looks like a point"},
        {"0,1,2\n5,6,7\n", "?header=true"},
        {"x,y,d\n1,2,fence\n3,4,\"\n5,6,\"\n", "lines 3 to 4"},
        {"0 5 5 9\n1 6 6 9\n2 7 7 9\n", "?columns=2,3,4"},
        {"k,x,y\na,1,2\nMean,1,2\n", "line 3 says 'Mean'"},
        {"a,b\n1,2\n", "the coordinates are: a, b"},
        {"x y\n4 1.5 2.5\n9 3.5 4.5\n", "column 1 names the rows"},
        {"1 1.5 2.5\n2 3.5 4.5\n3 5.5 6.5\n", "?columns=2,3 leaves"},
        {"0.0 1.5 2.5 3.5\n0.1 3.5 4.5 3.5\n0.2 5.5 6.5 3.5\n", "may time the rows"},
        {"5 2 3 4 5 6 7 8 9 1 2 3 4\n1 2 3 4 5 6 7 8 9 1 2 3 4\n", "transpose"},
        {"1,23,4", "--data-binary"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        REQUIRE(read_text(cases[i][0], GUESSED) && has_warning(cases[i][1]), "%s", cases[i][0]);
    }
}
END_TEST

START_TEST(options_settle_it) {
    const char *named = "k,H\xF6he,b,a\n7,3,-2.25,1.5\n8,-6,5.5,4000\n";
    require_read(named, (read_options){.columns = "A,b,h\xC3\xB6he"}, POINTS, 2, 3);
    require_read(named, (read_options){.columns = "4,3,2"}, POINTS, 2, 3);
    ck_assert(has_warning("ignored columns: k"));
    require_refused(named, (read_options){.columns = "c"},
                    "no column 'c', only k, H\xC3\xB6he, b, a");
    require_refused(named, (read_options){.columns = "0"}, "no column '0'");
    require_read("1.5,-2.25,3,4000,5.5,-6\n", (read_options){.columns = "all"}, POINTS, 1, 6);
    require_read("1.5,-2.25,3,4000,5.5,-6\n", (read_options){.dim = 5}, POINTS, 1, 5);
    ck_assert(has_warning("ignored columns: 6"));
    require_read("1,5\n-2,25\n", (read_options){.decimal = ','}, POINTS, 2, 1);
    require_read("x;y\n3;4.000\n", (read_options){.decimal = ','}, POINTS + 2, 1, 2);
    ck_assert(has_warning("'4.000' was read as 4000"));
    require_read("1.5:-2.25\n", (read_options){.separator = ':'}, POINTS, 1, 2);
    require_read("0,1\n1.5,-2.25\n", (read_options){.header = HEADER_PRESENT}, POINTS, 1, 2);
    require_read("id,x,y\n7,1.5,-2.25\n9,oops\n8.0,3,4000\n", (read_options){.skip_invalid = true},
                 POINTS, 2, 2);
    ck_assert(got.skipped == 1 && has_warning("line 3"));
    ck_assert(got.id_count == 2 && got.ids[0] == 7 && got.ids[1] == 8);
    require_refused("[[1]]", (read_options){.columns = "1"}, "?columns= is for tables");
}
END_TEST

START_TEST(a_set_that_has_room_for_other_columns_keeps_them) {
    require_read("x,y,elevation\n1.5,-2.25,9\n", (read_options){.dim = 2}, POINTS, 1, 2);
    require_read("x,y,elevation\n1.5,-2.25,high\n", GUESSED, POINTS, 1, 2);
    require_read("x,y,width,height\n1.5,-2.25,9,9\n", GUESSED, POINTS, 1, 2);
    require_read("t,a,b\n1.5,-2.25,3\n4000,5.5,-6\n", (read_options){.dim = 3}, POINTS, 2, 3);
    require_read("t,a,b\n1.5,-2.25,3\n4000,5.5,-6\n", (read_options){.columns = "all"}, POINTS, 2,
                 3);
    require_read("t,a,b\n9,1.5,-2.25\n2,3,4000\n", (read_options){.dim = 2}, POINTS, 2, 2);
    require_read("3 2 1 1\n0 1.5 -2.25 7 0\n1 3 4000 7 0\n2 5.5 -6 7 1\n# by Triangle\n", GUESSED,
                 POINTS, 3, 2);
}
END_TEST

/* Each case is the columns of 20 rows: n counts them, t times them evenly, e is far from zero, c is
 * constant, f a fraction and w a whole number. */
START_TEST(only_a_first_column_that_orders_the_rows_is_doubted) {
    static const struct {
        const char *columns;
        bool is_doubted;
    } cases[] = {{"nff", true},  {"nfff", true},  {"tfff", true},    {"efff", true},
                 {"tff", false}, {"tcff", false}, {"tffwww", false}, {"eeff", false},
                 {"nww", false}, {"ffff", false}, {"wwwf", false}};
    rng random = rng_stream(0);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        buffer text = {0};
        for (int row = 0; row < 20; row++) {
            for (const char *kind = cases[i].columns; *kind != '\0'; kind++) {
                double whole = (double)rng_below(&random, 9);
                const double values[] = {row + 1, 0.1 * row,    1.7e9 + row * row,
                                         0.5,     whole + 0.25, whole};
                buffer_print(&text, "%.12g ", values[strcspn("ntecfw", (char[]){*kind, '\0'})]);
            }
            buffer_print(&text, "\n");
        }
        bool read = read_text(text.data, GUESSED);
        REQUIRE(read != cases[i].is_doubted, "%s", cases[i].columns);
        ck_assert(read ? !has_warning("column 1") : strstr(cause.detail, "?columns=2,3") != NULL);
        buffer_free(&text);
    }
}
END_TEST

START_TEST(a_column_is_what_most_of_its_cells_are) {
    enum { ROWS = 300 };
    for (int percent = 1; percent < 50; percent += 4) {
        buffer text = {0};
        double points[2 * ROWS];
        buffer_print(&text, "%s", percent % 8 == 1 ? "code,name,city,state,lat,lon\n" : "");
        for (size_t row = 0; row < ROWS; row++) {
            bool is_like_number = (int)((row * 37 + 60) % 100) < percent;
            points[2 * row] = (double)(row * 7 % 90) + 0.5;
            points[2 * row + 1] = -(double)row - 0.25;
            buffer_print(&text, "%zu%s8,Field,Town,%s,%g,%g\n", row, is_like_number ? "E" : "K",
                         row % 3 ? "None" : "TX", points[2 * row], points[2 * row + 1]);
        }
        require_read(text.data, GUESSED, points, ROWS, 2);
        buffer_free(&text);
    }
}
END_TEST

START_TEST(the_column_that_loses_the_rows_is_named) {
    const read_options skipping = {.skip_invalid = true};
    require_read("a,b,age\n1.5,-2.25,3\n1,2,\n1,2,NA\n?,2,3\n", skipping, POINTS, 1, 3);
    ck_assert(has_warning("most rows were skipped: 3 of 4, 2 of them for column age"));
    require_refused("x,y,z\n1,2,?\n?,2,3\n1,2,?\n", skipping,
                    "all 3 rows were skipped, 2 of them for column z");
}
END_TEST

START_TEST(the_decimal_mark_may_show_late) {
    buffer text = {0};
    for (int i = 0; i < 1000; i++) {
        buffer_print(&text, "%d\t1,250\n", i * 7);
    }
    buffer_print(&text, "1\t0,5\n");
    REQUIRE(read_text(text.data, GUESSED), "%s", cause.detail);
    ck_assert(got.count == 1001 && got.values[1] == 1.25 && got.values[2001] == 0.5);
    buffer_free(&text);
}
END_TEST

typedef struct dialect {
    const char *separator;
    const char *line_end;
    const char *quote;
    bool has_comma;
    bool has_header;
    const char *columns; /* x, y, z, i for an index, t for text and n for another number */
} dialect;

static dialect random_dialect(rng *random) {
    static const char *const separators[] = {",", ", ", ";", "\t", " ", "   ", "|"};
    static const char *const line_ends[] = {"\n", "\r\n", "\r", "\r\r\n", "\n\n"};
    static const char *const orders[] = {"xyz", "xyznn", "txyz", "xyzt", "ixyz", "nzxty"};
    dialect form = {separators[rng_below(random, LENGTH(separators))],
                    line_ends[rng_below(random, LENGTH(line_ends))],
                    rng_below(random, 3) == 0 ? "\"" : "",
                    rng_below(random, 2),
                    rng_below(random, 2),
                    NULL};
    form.columns = orders[rng_below(random, form.has_header ? 6 : 4)];
    if (form.has_comma && form.separator[0] == ',') {
        form.quote = "\"";
    }
    return form;
}

static void write_row(buffer *out, const dialect *form, const double *point, size_t row) {
    for (const char *kind = form->columns; *kind != '\0'; kind++) {
        buffer_print(out, "%s%s", kind > form->columns ? form->separator : "", form->quote);
        size_t start = out->size;
        if (point == NULL) {
            buffer_print(out, "%c", *kind - (row % 2 == 1 ? 'a' - 'A' : 0));
        } else if (*kind >= 'x') {
            buffer_print(out, "%.17g", point[*kind - 'x']);
        } else {
            buffer_print(out, "%s%zu", *kind == 't' ? "caf\xE9" : "",
                         *kind == 'i' ? row : row * 37);
        }
        char *mark = strchr(out->data + start, '.');
        if (form->has_comma && mark != NULL) {
            *mark = ',';
        }
        buffer_print(out, "%s", form->quote);
    }
    buffer_print(out, "%s", form->line_end);
}

START_TEST(habits_combine) {
    static const char *const titles[] = {"", "", "Site survey", "# 12 points, 3 scans"};
    rng random = rng_stream(0);
    for (size_t trial = 0; trial < 3000; trial++) {
        dialect form = random_dialect(&random);
        size_t count = 1 + rng_below(&random, trial % 50 == 0 ? 400 : 6);
        double *points = rng_cloud(&random, count, 3);
        buffer text = {0};
        buffer_print(&text, "%s%s", titles[rng_below(&random, LENGTH(titles))], form.line_end);
        if (form.has_header) {
            write_row(&text, &form, NULL, trial);
        }
        for (size_t row = 0; row < count; row++) {
            points[3 * row] += trial % 3 == 0 ? 5e6 : 0;
            write_row(&text, &form, points + 3 * row, row);
        }
        require_read(text.data, GUESSED, points, count, 3);
        buffer wide = sample_wide(text.data, trial % 8 < 2 ? 4 : 2, trial % 2, true);
        ck_assert(read_bytes(wide.data, wide.size, GUESSED) && has_points(points, count, 3));
        buffer_free(&wide);
        buffer_free(&text);
        free(points);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_test(tests, every_way_to_save_gives_the_same_points);
    tcase_add_test(tests, what_is_bad_or_in_doubt_is_named);
    tcase_add_test(tests, a_likely_guess_is_told);
    tcase_add_test(tests, options_settle_it);
    tcase_add_test(tests, a_set_that_has_room_for_other_columns_keeps_them);
    tcase_add_test(tests, only_a_first_column_that_orders_the_rows_is_doubted);
    tcase_add_test(tests, a_column_is_what_most_of_its_cells_are);
    tcase_add_test(tests, the_column_that_loses_the_rows_is_named);
    tcase_add_test(tests, the_decimal_mark_may_show_late);
    tcase_add_test(tests, habits_combine);
}
