/* The map of winners. Between two varied numbers, each kernel's lead is interpolated. */
#include "analysis/verdict.h"
#include "catalog/choice.h"
#include "output/plot/axis.h"
#include "results/points.h"

#include <math.h>

enum { STRIPS_IN_A_ROW = 24 };

/* A greater loss counts as this, so that a kernel that fails does not hide a border in the next
 * row. */
static const double greatest_loss = 3;

typedef struct {
    const series_set *kernels;
    ladder rungs;
    size_t rows;
    bool is_interpolated;
    estimate *behind; /* by row, kernel and rung: the logarithm of its time over the best rival's */
} winner_map;

static estimate *behind_at(const winner_map *map, size_t row, size_t kernel, size_t rung) {
    return &map->behind[(row * series_count(map->kernels) + kernel) * map->rungs.count + rung];
}

static double bounded(double loss) {
    return fmax(-greatest_loss, fmin(greatest_loss, loss));
}

static void fill_row(const winner_map *map, size_t row, case_list results, size_t threads) {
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
static estimate behind_between(const winner_map *map, double y, size_t kernel, size_t rung) {
    const double row =
        fmax(0, fmin((double)map->rows - 1, map->is_interpolated ? y - 1 : round(y - 1)));
    const double share = row - floor(row);
    const estimate *below = behind_at(map, (size_t)floor(row), kernel, rung),
                   *above = behind_at(map, (size_t)ceil(row), kernel, rung);
    return (estimate){below->value + share * (above->value - below->value),
                      below->low + share * (above->low - below->low),
                      below->high + share * (above->high - below->high)};
}

/* SIZE_MAX where nothing ran. */
static size_t winner_at(const winner_map *map, double y, size_t rung) {
    size_t best = SIZE_MAX;
    double least = greatest_loss;
    for (size_t kernel = 0; kernel < series_count(map->kernels); kernel++)
        if (behind_between(map, y, kernel, rung).value < least)
            least = behind_between(map, y, best = kernel, rung).value;
    return best;
}

/* The size at which one winner gives way to the next, between a rung and the one after it. */
static double border_after(const winner_map *map, double y, size_t rung) {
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
static bool is_shaded(const winner_map *map, double y, size_t kernel, size_t rung) {
    const size_t winner = winner_at(map, y, rung);
    return kernel != SIZE_MAX
               ? winner == kernel
               : winner != SIZE_MAX && behind_between(map, y, winner, rung).high >= 0;
}

/* Where a region ends, between a rung and the one after it. */
static double edge_after(const winner_map *map, double y, size_t kernel, size_t rung) {
    const size_t own = winner_at(map, y, rung);
    if (kernel != SIZE_MAX || rung + 1 >= map->rungs.count || own == SIZE_MAX)
        return border_after(map, y, rung);
    return ladder_zero(map->rungs, rung, behind_between(map, y, own, rung).high,
                       behind_between(map, y, own, rung + 1).high);
}

/* Each strip reaches a little into the next, or smoothing would show the seams. */
static void add_region(figure *plot, const winner_map *map, size_t kernel) {
    const double height = 1.0 / STRIPS_IN_A_ROW;
    for (size_t strip = 0; strip < map->rows * STRIPS_IN_A_ROW; strip++) {
        const double y = 0.5 + ((double)strip + 0.5) * height;
        for (size_t first = 0, end = 0; first < map->rungs.count; first = ++end) {
            while (end < map->rungs.count && is_shaded(map, y, kernel, end))
                end++;
            if (end > first)
                FIGURE_POINT(
                    plot, first == 0 ? exp(*map->rungs.x) : edge_after(map, y, kernel, first - 1),
                    y - height / 2, edge_after(map, y, kernel, end - 1), y + height);
        }
    }
}

static void add_borders(figure *plot, const winner_map *map) {
    for (size_t strip = 0; strip <= map->rows * STRIPS_IN_A_ROW; strip++) {
        const double y = 0.5 + (double)strip / STRIPS_IN_A_ROW;
        for (size_t rung = 0; rung + 1 < map->rungs.count; rung++) {
            const size_t own = winner_at(map, y, rung), next = winner_at(map, y, rung + 1);
            if (own == next || own == SIZE_MAX || next == SIZE_MAX)
                continue;
            /* It is joined to the nearest border of the same two in the next strip. */
            const double from = border_after(map, y, rung), above = y + 1.0 / STRIPS_IN_A_ROW;
            double to = NAN;
            for (size_t other = 0; other + 1 < map->rungs.count; other++)
                if (winner_at(map, above, other) == own &&
                    winner_at(map, above, other + 1) == next &&
                    !(fabs(log(to / from)) < fabs(log(border_after(map, above, other) / from))))
                    to = border_after(map, above, other);
            FIGURE_POINT(plot, from, y, fabs(log(to / from)) < 0.5 ? to : from, above,
                         strip % STRIPS_IN_A_ROW == STRIPS_IN_A_ROW / 2);
        }
    }
}

static void draw_map(figure *plot, const winner_map *map) {
    for (size_t kernel = 0; kernel < series_count(map->kernels); kernel++) {
        figure_curve(plot, series_name(map->kernels, kernel), kernel);
        add_region(plot, map, kernel);
    }
    figure_number(plot, "winners", (double)plot->curves);
    figure_curve(plot, "level within 95%", 0);
    add_region(plot, map, SIZE_MAX);
    figure_number(plot, "regions", (double)plot->curves);
    figure_curve(plot, "h*", 0);
    add_borders(plot, map);
    figure_number(plot, "first_n", exp(*map->rungs.x));
    figure_number(plot, "last_n", exp(map->rungs.x[map->rungs.count - 1]));
    figure_finish(plot);
}

void draw_maps(gallery *owner, const series_set *kernels, document_parts parts,
               const plot_axis axes[2], size_t thread_index) {
    const size_t threads = owner->set.threads.at[thread_index];
    winner_map map = {kernels, ladder_over(&owner->set.sizes), axes[0].values.count,
                      plot_axis_has_numbers(&axes[0]), NULL};
    key_set points = {0};
    FOR_EACH (part, parts)
        key_set_add(&points, point_key(part.varied));
    map.behind = allocate(map.rows * series_count(kernels) * map.rungs.count, sizeof *map.behind);
    for (size_t sheet = 0; sheet < max_size(1, axes[1].values.count); sheet++) {
        named_values shared = {0};
        if (sheet < axes[1].values.count)
            values_set(&shared, axes[1].name, axes[1].values.at[sheet]);
        FOR_EACH (value, axes[0].values) {
            named_values point = {0};
            values_set(&point, axes[0].name, value);
            FOR_EACH (second, shared)
                LIST_ADD(point, second);
            const size_t part = key_set_find(&points, point_key(point));
            fill_row(&map, value_index,
                     part == SIZE_MAX ? (case_list){0} : parts.at[part].document->results, threads);
        }
        figure *plot = figure_new(owner, "map", threads);
        if (shared.count > 0)
            plot->name = short_of("%.40s-%zu", plot->name.text, sheet + 1);
        figure_text(plot, "sheet", point_name(shared));
        plot_axis_describe(plot, "y", &axes[0], true);
        draw_map(plot, &map);
    }
    free(map.behind);
    free(map.rungs.x);
}
