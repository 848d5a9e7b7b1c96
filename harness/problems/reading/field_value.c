/* A field's value at a point, and its mean over a box. */
#include "problems/reading/field.h"

#include <math.h>

/* A position as a fractional index among `count` points. */
static double index_of(double at, const double range[2], const double *positions, size_t count) {
    const double last = (double)(count - 1);
    if (!positions || count == 1)
        return fmin(last, fmax(0, (at - range[0]) / (range[1] - range[0]) * last));
    size_t low = 0;
    for (size_t high = count - 1; high - low > 1;)
        *(positions[(low + high) / 2] <= at ? &low : &high) = (low + high) / 2;
    return fmin(
        last, fmax(0, (double)low + (at - positions[low]) / (positions[low + 1] - positions[low])));
}

/* Sums are taken from the first value, so that a constant stays exact. */
static double interpolate(const field *of, const double domain[6], const double point[3]) {
    const grid_data *data = &of->data;
    size_t places[8] = {0};
    double weights[8] = {1};
    size_t corners = 1;
    for (size_t axis = 0, step = 1; axis < 3; step *= data->count[axis++]) {
        if (data->count[axis] == 1)
            continue;
        const double index =
            index_of(point[axis], domain + 2 * axis, of->positions[axis], data->count[axis]);
        const size_t before = (size_t)index;
        const double share = index - (double)before;
        for (size_t corner = 0; corner < corners; corner++) {
            places[corners + corner] = (places[corner] += before * step) + step;
            weights[corners + corner] = weights[corner] * share;
            weights[corner] *= 1 - share;
        }
        corners *= share > 0 ? 2 : 1;
    }
    double first = NAN;
    double sum = 0;
    double weight = 0;
    for (size_t corner = 0; corner < corners; corner++) {
        const double value = data->values[places[corner]];
        first = isnan(first) ? value : first;
        sum += isnan(value) ? 0 : weights[corner] * (value - first);
        weight += isnan(value) ? 0 : weights[corner];
    }
    return weight < 0.45 ? NAN : first + sum / weight;
}

typedef struct {
    double from, to; /* as fractional indices of the edges */
    span cells;
    const double *edges;
} overlap;

/* A range without length takes the cells on both sides of an edge. */
static overlap overlap_of(const field *of, const double domain[6], const double box[6],
                          size_t axis) {
    const size_t count = of->data.count[axis];
    if (count == 1)
        return (overlap){0, 1, {0, 1}, NULL};
    double ends[2];
    for (size_t end = 0; end < 2; end++) {
        ends[end] =
            index_of(box[2 * axis + end], domain + 2 * axis, of->positions[axis], count + 1);
        ends[end] = fabs(ends[end] - round(ends[end])) < 1e-7 ? round(ends[end]) : ends[end];
    }
    const double spread = ends[1] > ends[0] ? 0 : 1e-8;
    const double from = fmax(0, ends[0] - spread);
    const double to = fmin((double)count, ends[1] + spread);
    return (overlap){
        from, to, {min_size((size_t)from, count - 1), (size_t)ceil(to)}, of->positions[axis]};
}

span field_cells_along(const field *of, const double domain[6], size_t axis, const double ends[2]) {
    return overlap_of(of, domain, (double[]){ends[0], ends[1], ends[0], ends[1], ends[0], ends[1]},
                      axis)
        .cells;
}

double field_cell_edge(const field *of, const double domain[6], size_t axis, size_t cell) {
    const double *range = domain + 2 * axis;
    return of->positions[axis]
               ? of->positions[axis][cell]
               : range[0] + (range[1] - range[0]) * (double)cell / (double)of->data.count[axis];
}

bool field_is_even_over(const field *of, const double domain[6], const double box[6]) {
    const span x = overlap_of(of, domain, box, 0).cells, y = overlap_of(of, domain, box, 1).cells,
               z = overlap_of(of, domain, box, 2).cells;
    const size_t columns = of->data.columns, rows = of->data.rows;
    const double first = of->data.values[(z.first * rows + y.first) * columns + x.first];
    for (size_t k = z.first; k < z.end; k++)
        for (size_t j = y.first; j < y.end; j++)
            for (size_t i = x.first; i < x.end; i++)
                if (of->data.values[(k * rows + j) * columns + i] != first)
                    return false;
    return true;
}

static double length_in(const overlap *along, size_t cell) {
    return (fmin(along->to, (double)cell + 1) - fmax(along->from, (double)cell)) *
           (along->edges ? along->edges[cell + 1] - along->edges[cell] : 1);
}

/* A value that cannot conduct is the line's mean, so that the caller sees it. */
static double line_mean(const double *values, size_t step, const overlap *along, bool in_series) {
    if (along->cells.end == along->cells.first + 1)
        return values[along->cells.first * step];
    double sum = 0;
    double length = 0;
    for (size_t cell = along->cells.first; cell < along->cells.end; cell++) {
        const double value = values[cell * step];
        if (in_series && value <= 0)
            return value;
        sum += isnan(value) ? 0 : length_in(along, cell) * (in_series ? 1 / value : value);
        length += isnan(value) ? 0 : length_in(along, cell);
    }
    return in_series ? length / sum : sum / length;
}

double field_cell_mean(const field *of, const double domain[6], const double box[6],
                       size_t series_axis) {
    const size_t strides[3] = {1, of->data.columns, of->data.columns * of->data.rows};
    overlap over[3];
    size_t step[3];
    for (size_t turn = 0; turn < 3; turn++) {
        over[turn] = overlap_of(of, domain, box, (series_axis + turn) % 3);
        step[turn] = strides[(series_axis + turn) % 3];
    }
    double sum = 0;
    double area = 0;
    for (size_t k = over[2].cells.first; k < over[2].cells.end; k++)
        for (size_t j = over[1].cells.first; j < over[1].cells.end; j++) {
            const double mean = line_mean(of->data.values + k * step[2] + j * step[1], step[0],
                                          over, series_axis != NO_SERIES);
            const double section = length_in(&over[1], j) * length_in(&over[2], k);
            sum += isnan(mean) ? 0 : section * mean;
            area += isnan(mean) ? 0 : section;
        }
    return sum / area;
}

double field_at(const field *of, const double domain[6], const double point[3]) {
    if (!of->data.values)
        return of->formula ? expression_at(of->formula, point) : of->constant;
    return of->by_cells ? field_cell_mean(of, domain,
                                          (double[]){point[0], point[0], point[1], point[1],
                                                     point[2], point[2]},
                                          NO_SERIES)
                        : interpolate(of, domain, point);
}

double field_along(const field *of, double argument) {
    return field_at(of, (double[]){0, 1, 0, 1, 0, 1}, (double[3]){argument});
}
