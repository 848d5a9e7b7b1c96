#include "methods/adi/pivot_table.h"

#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_LANES = 8 };

/* Far below rounding, and far above the denormals that the products would otherwise reach. */
static const double negligible_product = 1e-20;

typedef struct {
    uint32_t *at;
    size_t count, room;
    size_t before; /* the entries of the earlier parts' lists */
} list;

/* One line through one tile. */
typedef struct {
    uint32_t entered; /* unknowns of its first run that come before the tile */
    uint16_t unknown_bits;
    uint8_t start; /* the kind of its first run; any further one starts at a cut */
    uint8_t
        last_side; /* the side on which its last run ends, if that changes the pivot; or FROM_CUT */
} passage;

/*
 * An entry for another passage is noted as the offset from which it is copied. One for a node on a
 * side is noted as the offset of the pivot before it, with that side in the bits from this one up.
 */
enum { SIDE_BIT = 30 };

/* What one thread has added. */
typedef struct {
    _Alignas(64) const pivot_table *table;
    list sources; /* of each entry for other passages */
    list lane_offsets;
    size_t ragged_tiles; /* each with an offset for every lane */
    struct {
        passage line;
        uint32_t offset;
    } latest[1U << MOST_LANES]; /* by unknown_bits: straight edges repeat their passages */
    passage *passages;
    int32_t **own_codes; /* that point into these lists, and so must move with them */
    size_t code_count, code_room;
    bool failed;
} table_part;

struct pivot_table_builder {
    pivot_table *table;
    size_t shifts;
    size_t count;
    table_part parts[];
};

/* The array with room for one more, or NULL. */
static void *with_room(table_part *part, void *array, size_t count, size_t *room, size_t size) {
    if (count < *room)
        return array;
    const size_t larger = 2 * *room + 1024;
    void *grown = larger < (1U << SIDE_BIT) ? realloc(array, larger * size) : NULL;
    part->failed |= !grown;
    *room = grown ? larger : *room;
    return grown;
}

static void append(table_part *part, list *to, uint32_t value) {
    uint32_t *at = with_room(part, to->at, to->count, &to->room, sizeof *at);
    if (at)
        (to->at = at)[to->count++] = value;
}

static void remember_code(table_part *part, int32_t *code) {
    int32_t **at = (int32_t **)with_room(part, (void *)part->own_codes, part->code_count,
                                         &part->code_room, sizeof *at);
    if (at)
        (part->own_codes = at)[part->code_count++] = code;
}

static size_t node_on_side(const line_matrix *line, run_start side) {
    return side == FROM_NEAR_SIDE ? 1 : line->intervals - 1;
}

/* Returns whether the equation next to a side differs from that next to a cut. */
static bool side_matters(const line_matrix *line, run_start side) {
    const size_t node = node_on_side(line, side);
    return line->links[node] != 2 || line->mass[node] != 1;
}

pivot_table_builder *hstar_pivot_table_new(pivot_table *table, const unit_cycle *cycle,
                                           hstar_axis axis, size_t lanes, size_t longest,
                                           size_t parts) {
    *table = (pivot_table){&cycle->lines[axis], lanes, longest, .sigma = cycle->sigma[axis]};
    table->before_run[FROM_CUT] = lanes - 1;
    table->runs_size = lanes + longest;
    for (run_start side = FROM_NEAR_SIDE; side <= FROM_FAR_SIDE; side++) {
        table->before_run[side] = lanes - 1;
        if (side_matters(table->line, side)) {
            table->before_run[side] += table->runs_size;
            table->runs_size += lanes + longest;
        }
    }
    pivot_table_builder *builder = hstar_arena_new(sizeof *builder + parts * sizeof(table_part));
    passage *passages =
        builder ? hstar_arena_alloc(builder, parts * (longest + lanes), sizeof *passages) : NULL;
    if (!passages)
        return hstar_arena_abandon(builder);
    builder->table = table;
    builder->shifts = cycle->m;
    builder->count = parts;
    for (size_t index = 0; index < parts; index++) {
        builder->parts[index].table = table;
        builder->parts[index].passages = passages + index * (longest + lanes);
    }
    return builder;
}

static bool passages_agree(passage one, passage other) {
    return memcmp(&one, &other, sizeof one) == 0;
}

/* Gives a passage entries of its own, and returns the offset of the first. */
static uint32_t append_passage(table_part *part, passage line) {
    const pivot_table *table = part->table;
    const uint32_t offset = (uint32_t)(table->runs_size + part->sources.count);
    const uint32_t after_cut = (uint32_t)table->before_run[FROM_CUT];
    uint32_t source = (uint32_t)table->before_run[line.start] + line.entered;
    bool has_begun = false;
    for (uint32_t step = 0; step < table->lanes; step++) {
        const uint32_t ahead = (uint32_t)line.unknown_bits >> step;
        if (ahead % 2 == 0) {
            source = has_begun ? after_cut : source;
            append(part, &part->sources, after_cut);
        } else if (ahead == 1 && line.last_side != FROM_CUT) {
            append(part, &part->sources, source | (line.last_side + 1U) << SIDE_BIT);
        } else {
            append(part, &part->sources, ++source);
        }
        has_begun |= ahead % 2 == 1;
    }
    return offset;
}

static uint32_t table_offset(table_part *part, passage line) {
    const pivot_table *table = part->table;
    if (line.unknown_bits == 0)
        return 0;
    const uint32_t skipped = (uint32_t)__builtin_ctz(line.unknown_bits);
    const bool runs_to_end = line.unknown_bits == (1U << table->lanes) - (1U << skipped);
    if (runs_to_end && line.last_side == FROM_CUT)
        return (uint32_t)table->before_run[line.start] + 1 + line.entered - skipped;
    if (!passages_agree(part->latest[line.unknown_bits].line, line)) {
        part->latest[line.unknown_bits].line = line;
        part->latest[line.unknown_bits].offset = append_passage(part, line);
    }
    return part->latest[line.unknown_bits].offset;
}

/* Returns the kind of a run that is entered at this node, taking a side like a cut for one. */
static uint8_t kind_at(const line_matrix *line, size_t node, bool reversed) {
    const run_start start = run_start_at(line, node, reversed);
    return (uint8_t)(start != FROM_CUT && side_matters(line, start) ? start : FROM_CUT);
}

/* Gives a lane the passages of the line in the lane `model`. */
static void trace_line(table_part *part, tile_lines lines, size_t lane, size_t model) {
    const line_matrix *matrix = part->table->line;
    const size_t lanes = part->table->lanes;
    const size_t length = lines.tiles * lanes;
    const size_t line = lines.first_line + model * lines.line_step;
    const size_t run_count = (size_t)(runs_end(lines.runs, line) - runs_begin(lines.runs, line));
    for (size_t turn = 0; turn < run_count; turn++) {
        const span *run =
            runs_begin(lines.runs, line) + (lines.reversed ? run_count - 1 - turn : turn);
        if (run->end <= lines.origin || run->first >= lines.origin + length)
            continue;
        const span nodes = {max_size(run->first, lines.origin),
                            min_size(run->end, lines.origin + length)};
        const span cut = {nodes.first - lines.origin, nodes.end - lines.origin};
        const span steps = lines.reversed ? (span){length - cut.end, length - cut.first} : cut;
        const uint8_t start =
            kind_at(matrix, lines.reversed ? nodes.end - 1 : nodes.first, lines.reversed);
        const uint8_t end =
            kind_at(matrix, lines.reversed ? nodes.first : nodes.end - 1, !lines.reversed);
        for (size_t tile = steps.first / lanes; tile * lanes < steps.end; tile++) {
            const size_t first = tile * lanes;
            passage *through = &part->passages[first + lane];
            if (through->unknown_bits == 0) {
                through->start = start;
                through->entered = (uint32_t)(first - min_size(steps.first, first));
            }
            const size_t from = max_size(steps.first, first) - first;
            const size_t to = min_size(steps.end - first, lanes);
            through->unknown_bits |= (uint16_t)((1U << to) - (1U << from));
            through->last_side = first + to == steps.end ? end : FROM_CUT;
        }
    }
}

static bool has_masses(const pivot_table *table, size_t first_node) {
    for (size_t step = 0; table->line->has_masses && step < table->lanes; step++)
        if (table->line->mass[first_node + step] != 1)
            return true;
    return false;
}

static int32_t tile_code(table_part *part, const passage *lines, size_t first_node) {
    const size_t lanes = part->table->lanes;
    bool are_alike = true;
    for (size_t lane = 1; lane < lanes; lane++)
        are_alike &= passages_agree(lines[lane], lines[0]);
    if (are_alike && (lines[0].unknown_bits == 0 || !has_masses(part->table, first_node)))
        return (int32_t)table_offset(part, lines[0]);
    const size_t index = part->ragged_tiles++;
    for (size_t lane = 0; lane < lanes; lane++)
        append(part, &part->lane_offsets, table_offset(part, lines[lane]));
    return -1 - (int32_t)index;
}

void hstar_pivot_table_add(pivot_table_builder *builder, size_t index, tile_lines lines,
                           int32_t *codes, size_t stride) {
    table_part *part = &builder->parts[index];
    const size_t lanes = part->table->lanes;
    memset(part->passages, 0, lines.tiles * lanes * sizeof *part->passages);
    const size_t last_busy = lanes - 1 - lines.idle_lines;
    for (size_t lane = 0; lane < lanes; lane++)
        trace_line(part, lines, lane, min_size(lane, last_busy));
    for (size_t step = 0; step < lines.tiles; step++) {
        const size_t tile = lines.reversed ? lines.tiles - 1 - step : step;
        int32_t *code = &codes[tile * stride];
        *code = tile_code(part, part->passages + step * lanes, lines.origin + tile * lanes);
        if (*code < 0 || (size_t)*code >= part->table->runs_size)
            remember_code(part, code);
    }
}

/* Writes the pivots of the longest run after the zero at `pivot`. Its first diagonal may differ. */
static void fill_run(double *pivot, size_t longest, double first_diagonal, double diagonal) {
    pivot[1] = 1 / first_diagonal;
    for (size_t q = 2; q <= longest; q++) {
        /* Once the pivots have settled, the rest need no division. */
        const bool has_settled = q > 2 && pivot[q - 1] == pivot[q - 2];
        pivot[q] = has_settled ? pivot[q - 1] : 1 / (diagonal - pivot[q - 1]);
    }
}

static void fill_runs(const pivot_table *all, size_t shift) {
    double *table = all->tables + shift * all->table_size;
    const double sigma = all->sigma[shift];
    double *from_cut = table + all->before_run[FROM_CUT];
    fill_run(from_cut, all->longest, 2 + sigma, 2 + sigma);
    for (run_start side = FROM_NEAR_SIDE; side <= FROM_FAR_SIDE; side++)
        if (side_matters(all->line, side))
            fill_run(table + all->before_run[side], all->longest,
                     line_diagonal(all->line, sigma, node_on_side(all->line, side)), 2 + sigma);
    double *product = all->products + shift * (all->longest + 1);
    product[0] = 1;
    for (size_t q = 1; q <= all->longest && product[q - 1] > negligible_product; q++)
        product[q] = product[q - 1] * from_cut[q];
}

static uint32_t moved_offset(const table_part *part, uint32_t offset) {
    return offset < part->table->runs_size ? offset : offset + (uint32_t)part->sources.before;
}

static double pivot_from(const pivot_table *all, size_t shift, uint32_t source) {
    const double *table = all->tables + shift * all->table_size;
    const uint32_t side_bits = source >> SIDE_BIT;
    if (side_bits == 0)
        return table[source];
    const size_t node = node_on_side(all->line, (run_start)(side_bits - 1));
    return 1 /
           (line_diagonal(all->line, all->sigma[shift], node) - table[source % (1U << SIDE_BIT)]);
}

static void place_part(const table_part *part, size_t shifts) {
    const pivot_table *all = part->table;
    for (size_t shift = 0; shift < shifts; shift++) {
        double *own = all->tables + shift * all->table_size + all->runs_size + part->sources.before;
        for (size_t entry = 0; entry < part->sources.count; entry++)
            own[entry] = pivot_from(all, shift, part->sources.at[entry]);
    }
    const list *offsets = &part->lane_offsets;
    for (size_t entry = 0; entry < offsets->count; entry++)
        all->lane_offsets[offsets->before + entry] = moved_offset(part, offsets->at[entry]);
    for (size_t entry = 0; entry < part->code_count; entry++) {
        int32_t *code = part->own_codes[entry];
        *code = *code < 0 ? *code - (int32_t)(offsets->before / all->lanes)
                          : (int32_t)moved_offset(part, (uint32_t)*code);
    }
}

bool hstar_pivot_table_finish(pivot_table_builder *builder, void *arena) {
    if (!builder)
        return false;
    pivot_table *table = builder->table;
    table_part *const parts = builder->parts;
    size_t sources = 0;
    size_t offsets = 0;
    bool ready = true;
    for (table_part *part = parts; part < parts + builder->count; part++) {
        part->sources.before = sources;
        part->lane_offsets.before = offsets;
        sources += part->sources.count;
        offsets += part->lane_offsets.count;
        ready = ready && !part->failed && max_size(sources, offsets) < INT32_MAX / 2;
    }
    table->table_size = table->runs_size + sources;
    table->tables = hstar_arena_alloc(arena, builder->shifts * table->table_size, sizeof(double));
    table->products =
        hstar_arena_alloc(arena, builder->shifts * (table->longest + 1), sizeof(double));
    table->lane_offsets = hstar_arena_alloc(arena, offsets, sizeof(uint32_t));
    ready = ready && !hstar_arena_failed(arena);
    if (ready) {
        PARALLEL_FOR((int)builder->count, shift, 0, builder->shifts, 1, fill_runs(table, shift));
        PARALLEL_FOR((int)builder->count, index, 0, builder->count, 1,
                     place_part(&parts[index], builder->shifts));
    }
    for (const table_part *part = parts; part < parts + builder->count; part++) {
        free(part->sources.at);
        free(part->lane_offsets.at);
        free((void *)part->own_codes);
    }
    hstar_arena_free(builder);
    return ready;
}
