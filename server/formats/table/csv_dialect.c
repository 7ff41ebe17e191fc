#include "table/csv_dialect.h"

#include "table/csv_number.h"

enum { JUDGED_ROWS = 200, JUDGED_CELLS = 2000, ENOUGH_VOTES = 100 };

typedef struct tally {
    long numbers;
    long cuts;   /* cells such as 5;2, which show that the row was cut in the wrong places */
    long ragged; /* rows whose length differs from that of the row before */
} tally;

static bool is_cut(csv_cell cell) {
    static const char separators[] = ",;|\t ";
    size_t pieces = 0;
    bool is_parted = false;
    for (span rest = cell.text; !cell.is_quoted && !span_is_empty(rest);) {
        span piece = {rest.at, rest.at};
        while (piece.end < rest.end && strchr(separators, *piece.end) == NULL) {
            piece.end++;
        }
        if (!span_is_empty(piece) && csv_kind(piece) != CELL_NUMBER) {
            return false;
        }
        pieces += !span_is_empty(piece);
        is_parted |= piece.end < rest.end;
        rest.at = piece.end + (piece.end < rest.end);
    }
    return pieces > 0 && is_parted;
}

static tally try_separator(csv_scanner scanner, char separator) {
    tally sum = {0};
    size_t last_count = 0;
    size_t cells = 0;
    csv_row row;
    scanner.separator = separator;
    for (size_t rows = 0;
         rows < JUDGED_ROWS && cells < JUDGED_CELLS && csv_next_row(&scanner, &row);
         rows += !row.is_comment) {
        if (row.is_comment || (row.count < 2 && separator != ' ')) {
            continue;
        }
        long before = sum.numbers;
        for (size_t i = 0; i < row.filled; i++) {
            csv_cell cell = row.cells[i];
            /* 1,500 200,5 is two numbers, and has no 500 200 in it. */
            bool is_number = csv_kind(cell.text) == CELL_NUMBER &&
                             (separator != ',' || cell.is_quoted || !span_has(cell.text, ' '));
            sum.numbers += is_number;
            sum.cuts += !is_number && is_cut(cell);
        }
        if (sum.numbers > before) {
            sum.ragged += last_count != 0 && row.count != last_count;
            last_count = row.count;
            if (separator != ' ') {
                cells += row.filled;
            }
        }
    }
    return sum;
}

static long score_of(tally sum) {
    return sum.numbers - 2 * sum.cuts;
}

/* For a table without numbers, such as a header alone: the first candidate that occurs in the last
 * line. */
static char separator_of_names(lines text, const char *candidates) {
    span last = span_of("");
    for (size_t rows = 0; rows < JUDGED_ROWS && lines_next_filled(&text, &last); rows++) {
    }
    while (*candidates != '\0' && !span_has(last, *candidates)) {
        candidates++;
    }
    return (char)(*candidates != '\0' ? *candidates : ' ');
}

static char guess_separator(csv_scanner scanner, char decimal) {
    bool has_quotes = span_has(span_head(scanner.text.rest, 4096), '"');
    const char *candidates = decimal == ',' && !has_quotes ? "\t;|" : "\t;|,";
    tally spaced = try_separator(scanner, ' ');
    tally best = {0};
    char chosen = ' ';
    for (const char *candidate = candidates; *candidate != '\0'; candidate++) {
        tally sum = try_separator(scanner, *candidate);
        if (sum.numbers > 0 && (chosen == ' ' || score_of(sum) > score_of(best))) {
            best = sum;
            chosen = *candidate;
        }
    }
    if (chosen == ' ' && spaced.numbers == 0) {
        return separator_of_names(scanner.text, candidates);
    }
    /* Runs of tabs may only line the columns up, and then they count as spaces. */
    if (chosen == '\t' && best.numbers == spaced.numbers && best.ragged > spaced.ragged) {
        return ' ';
    }
    /* The score of spaces counts for half, since names such as "Point 7" have spaces too. */
    bool is_clean = chosen != ',' && best.cuts == 0;
    return (char)(is_clean || 2 * score_of(best) >= score_of(spaced) ? chosen : ' ');
}

void csv_find_separator(csv_scanner *scanner, const read_options *options) {
    lines after = scanner->text;
    span line;
    scanner->separator = options->separator;
    if (lines_next(&after, &line) && span_size(line) == 5 && span_is(span_head(line, 4), "sep=") &&
        strchr(",;|\t", line.at[4]) != NULL) {
        scanner->text = after;
        scanner->separator = (char)(options->separator != 0 ? options->separator : line.at[4]);
    }
    if (scanner->separator == 0) {
        scanner->separator = guess_separator(*scanner, options->decimal);
    }
}

typedef struct votes {
    size_t points;
    size_t commas;
    bool has_whole;
    span doubtful; /* the first number such as 1,234, which reads differently with each mark */
    size_t doubtful_line;
} votes;

static void count_vote(votes *sum, span text, size_t line) {
    double by_point = 0;
    double by_comma = 0;
    bool point = csv_number(text, '.', &by_point) != SPELT_BADLY;
    bool comma = csv_number(text, ',', &by_comma) != SPELT_BADLY;
    sum->points += point && !comma;
    sum->commas += comma && !point;
    sum->has_whole |= point && comma && by_point == by_comma;
    if (point && comma && by_point != by_comma &&
        (sum->doubtful_line == 0 || (span_has(text, ',') && !span_has(sum->doubtful, ',')))) {
        sum->doubtful = text;
        sum->doubtful_line = line;
    }
}

static votes count_votes(const csv_layout *layout) {
    csv_scanner scanner = layout->data;
    votes sum = {0};
    csv_row row;
    while (sum.points + sum.commas < ENOUGH_VOTES && csv_next_row(&scanner, &row)) {
        for (size_t i = 0; i < layout->dim && !row.is_comment; i++) {
            count_vote(&sum, csv_cell_at(&row, layout->columns[i]).text, row.line);
        }
    }
    return sum;
}

bool csv_find_decimal(csv_layout *layout, reading *self) {
    char separator = layout->data.separator;
    layout->decimal = (char)(self->options->decimal != 0 ? self->options->decimal : '.');
    /* A table without commas in its cells has decimal points, unless it has semicolons. Those are
     * the sign of a locale in which a point may separate thousands. */
    if (self->options->decimal != 0 ||
        (separator != ';' && !span_has(layout->data.text.rest, separator == ',' ? '"' : ','))) {
        return true;
    }
    votes sum = count_votes(layout);
    if (sum.points + sum.commas > 0 || sum.doubtful_line == 0) {
        layout->decimal = sum.commas > sum.points ? ',' : '.';
        return true;
    }
    /* Every mark is followed by three digits. If no number lacks a mark, those digits are a
     * surveyor's millimetres. Thousands would have some small whole numbers beside them. */
    layout->decimal = span_has(sum.doubtful, ',') ? ',' : '.';
    if (separator == ';' ? !sum.has_whole : layout->decimal == '.') {
        return true;
    }
    return FAIL_READING(self,
                        "line %zu: '%.*s' may have a decimal mark or a mark of thousands, and no "
                        "other number tells; give ?decimal=comma or ?decimal=point",
                        sum.doubtful_line, SHOWN(sum.doubtful));
}
