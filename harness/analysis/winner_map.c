#include "analysis/winner_map.h"

#include "analysis/verdict.h"

enum { STRIPS_IN_A_ROW = 24 };

/* A greater loss counts as this, so that a kernel that fails does not hide a border in the next
 * row. */
static const double greatest_loss = 3;

/* A curve is joined to the next strip only if the logarithm of its size moves by less than this. */
static const double greatest_step = 0.5;

typedef struct {
    const series_set *kernels;
    ladder rungs;
    document_parts rows;
    size_t threads;
    bool is_interpolated;
    estimate *behind; /* by row, kernel and rung: the logarithm of its time over the best rival's */
} lead_table;

static estimate *behind_at(const lead_table *map, size_t row, size_t kernel, size_t rung) {
    return &map->behind[(row * series_count(map->kernels) + kernel) * map->rungs.count + rung];
}

static double bounded(double loss) {
    return fmax(-greatest_loss, fmin(greatest_loss, loss));
}

static void fill_row(const lead_table *map, size_t row, case_list results, size_t threads) {
    series_set set = series_collect(results);
    const size_t team = size_list_find(&set.threads, threads);
    standings table =
        team == SIZE_MAX ? (standings){0} : standings_start(&set, team, BY_TIME, map->rungs);
    for (size_t first = 0; table.of && first < series_count(&set); first++)
        for (size_t second = first + 1; second < series_count(&set); second++) {
            const duel pair =
                duel_between(series_of(&set, first, team), series_of(&set, second, team), BY_TIME);
            estimate *ratios = ratio_trend(&pair, BY_TIME, map->rungs);
            standings_add_pair(&table, first, second, ratios);
            free(ratios);
            free(pair.points);
        }
    for (size_t kernel = 0; kernel < series_count(map->kernels); kernel++)
        for (size_t rung = 0, label = series_find_label(&set, series_name(map->kernels, kernel));
             rung < map->rungs.count; rung++) {
            const standing *own =
                table.of && label != SIZE_MAX ? &table.of[label * map->rungs.count + rung] : NULL;
            *behind_at(map, row, kernel, rung) =
                own && own->runs ? (estimate){bounded(own->behind.value), bounded(own->behind.low),
                                              bounded(own->behind.high)}
                                 : (estimate){greatest_loss, greatest_loss, greatest_loss};
        }
    free(table.of);
}

/* `y` is 1 at the first row. */
static estimate behind_between(const lead_table *map, double y, size_t kernel, size_t rung) {
    const double row =
        fmax(0, fmin((double)map->rows.count - 1, map->is_interpolated ? y - 1 : round(y - 1)));
    const double share = row - floor(row);
    const estimate *below = behind_at(map, (size_t)floor(row), kernel, rung),
                   *above = behind_at(map, (size_t)ceil(row), kernel, rung);
    return (estimate){below->value + share * (above->value - below->value),
                      below->low + share * (above->low - below->low),
                      below->high + share * (above->high - below->high)};
}

/* SIZE_MAX where nothing ran. */
static size_t winner_at(const lead_table *map, double y, size_t rung) {
    size_t best = SIZE_MAX;
    double least = greatest_loss;
    for (size_t kernel = 0; kernel < series_count(map->kernels); kernel++)
        if (behind_between(map, y, kernel, rung).value < least)
            least = behind_between(map, y, best = kernel, rung).value;
    return best;
}

/* The size at which one winner gives way to the next, between a rung and the one after it. */
static double border_after(const lead_table *map, double y, size_t rung) {
    if (rung + 1 >= map->rungs.count)
        return exp(map->rungs.x[rung]);
    const size_t own = winner_at(map, y, rung), next = winner_at(map, y, rung + 1);
    double gaps[2] = {-1, 1};
    for (size_t end = 0; end < 2 && own != next && own != SIZE_MAX && next != SIZE_MAX; end++)
        gaps[end] = behind_between(map, y, own, rung + end).value -
                    behind_between(map, y, next, rung + end).value;
    return ladder_zero(map->rungs, rung, gaps[0], gaps[1]);
}

/* With SIZE_MAX for a kernel: whether no winner is sure there. */
static bool is_shaded(const lead_table *map, double y, size_t kernel, size_t rung) {
    const size_t winner = winner_at(map, y, rung);
    return kernel != SIZE_MAX
               ? winner == kernel
               : winner != SIZE_MAX && behind_between(map, y, winner, rung).high >= 0;
}

/* Where a region ends, between a rung and the one after it. */
static double edge_after(const lead_table *map, double y, size_t kernel, size_t rung) {
    const size_t own = winner_at(map, y, rung);
    if (kernel != SIZE_MAX || rung + 1 >= map->rungs.count || own == SIZE_MAX)
        return border_after(map, y, rung);
    return ladder_zero(map->rungs, rung, behind_between(map, y, own, rung).high,
                       behind_between(map, y, own, rung + 1).high);
}

/* Each strip reaches a little into the next, or smoothing would show the seams. */
static map_region region_of(const lead_table *map, size_t kernel) {
    const double height = 1.0 / STRIPS_IN_A_ROW;
    map_region region = {0};
    for (size_t strip = 0; strip < map->rows.count * STRIPS_IN_A_ROW; strip++) {
        const double y = 0.5 + ((double)strip + 0.5) * height;
        for (size_t first = 0, end = 0; first < map->rungs.count; first = ++end) {
            while (end < map->rungs.count && is_shaded(map, y, kernel, end))
                end++;
            if (end == first)
                continue;
            const double from =
                first == 0 ? exp(map->rungs.x[0]) : edge_after(map, y, kernel, first - 1);
            LIST_ADD(region, ((map_strip){from, edge_after(map, y, kernel, end - 1), y - height / 2,
                                          y + height}));
        }
    }
    return region;
}

/* Returns a row's h* at which one kernel gives way to another, the nearest to n; or NULL if it has
 * none. */
static const crossing_record *star_in_row(const lead_table *map, size_t row, size_t coarse,
                                          size_t fine, double n) {
    const result_document *document = map->rows.at[row].document;
    const pair_list pairs = document ? document->pairs : (pair_list){0};
    const crossing_record *nearest = NULL;
    FOR_EACH (pair, pairs) {
        if (!scope_is(pair->scope, measure_names[BY_TIME], map->threads))
            continue;
        const crossing_list stars = pair_stars(pair);
        FOR_EACH (star, stars) {
            const bool is_nearer = !nearest || fabs(log(star->n_star.value / n)) <
                                                   fabs(log(nearest->n_star.value / n));
            if (is_nearer && text_is(star->coarse, series_name(map->kernels, coarse)) &&
                text_is(star->fine, series_name(map->kernels, fine)))
                nearest = star;
        }
    }
    return nearest;
}

/* Returns the border of the same two kernels at the height y that is nearest to n, or n if none is
 * near. */
static double border_near(const lead_table *map, double y, size_t coarse, size_t fine, double n) {
    double nearest = n;
    double least_step = greatest_step;
    for (size_t rung = 0; rung + 1 < map->rungs.count; rung++) {
        if (winner_at(map, y, rung) != coarse || winner_at(map, y, rung + 1) != fine)
            continue;
        const double border = border_after(map, y, rung);
        if (fabs(log(border / n)) < least_step) {
            nearest = border;
            least_step = fabs(log(border / n));
        }
    }
    return nearest;
}

/*
 * The best estimate of the winner also changes where two kernels are only level, or one was not
 * run. Such a border is no h*, so a curve is drawn only where the nearest row's own pair has a
 * crossing.
 */
static void add_borders(winner_map *drawn, const lead_table *map, size_t strip) {
    const double y = 0.5 + (double)strip / STRIPS_IN_A_ROW;
    const double above = y + 1.0 / STRIPS_IN_A_ROW;
    const bool is_measured = strip % STRIPS_IN_A_ROW == STRIPS_IN_A_ROW / 2;
    for (size_t rung = 0; rung + 1 < map->rungs.count; rung++) {
        const size_t own = winner_at(map, y, rung);
        const size_t next = winner_at(map, y, rung + 1);
        if (own == next || own == SIZE_MAX || next == SIZE_MAX)
            continue;
        const double n = border_after(map, y, rung);
        const crossing_record *star = star_in_row(map, strip / STRIPS_IN_A_ROW, own, next, n);
        if (!star)
            continue;
        LIST_ADD(drawn->curves,
                 ((map_segment){n, y, border_near(map, above, own, next, n), above}));
        if (is_measured)
            LIST_ADD(drawn->measured, ((map_point){star->n_star.value, y}));
    }
}

winner_map winner_map_of(map_request request) {
    const size_t kernels = series_count(request.kernels);
    const lead_table map = {
        request.kernels,
        request.rungs,
        request.rows,
        request.threads,
        request.is_interpolated,
        allocate(request.rows.count * kernels * request.rungs.count, sizeof(estimate))};
    FOR_EACH (row, map.rows)
        fill_row(&map, row_index, row.document ? row.document->results : (case_list){0},
                 map.threads);
    winner_map drawn = {.level = region_of(&map, SIZE_MAX)};
    for (size_t kernel = 0; kernel < kernels; kernel++)
        LIST_ADD(drawn.winners, region_of(&map, kernel));
    for (size_t strip = 0; strip < map.rows.count * STRIPS_IN_A_ROW; strip++)
        add_borders(&drawn, &map, strip);
    free(map.behind);
    return drawn;
}
