/* Waits, partitions and wavefronts, and kernels on teams that cut their meshes in every way. */
#include "support.h"

#include "base/arena.h"
#include "base/random.h"
#include "catalog/choice.h"
#include "grid/partition.h"
#include "kernel/plan.h"
#include "parallel/block_wavefront.h"
#include "solver/arrays.h"
#include "tuning/tuning.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_WORKERS = 16, ROUNDS = 40 };

typedef struct {
    bool is_near;
    atomic_size_t round[MOST_WORKERS], faults;
} wait_log;

static void wait_in_rounds(void *context, const hstar_worker *worker) {
    wait_log *log = context;
    for (size_t round = 1; round <= ROUNDS; round++) {
        if (round % worker->size == worker->id)
            usleep(100);
        log->round[worker->id] = round;
        if (log->is_near)
            hstar_team_wait_near(worker, worker->size);
        else
            hstar_team_wait(worker);
        for (size_t other = 0; other < worker->size; other++)
            if (!log->is_near || other + 1 == worker->id || other == worker->id + 1)
                log->faults += log->round[other] < round;
    }
}

static void no_worker_passes_a_wait_early(void **state) {
    (void)state;
    for (size_t threads = 2; threads <= 9; threads++)
        for (size_t is_near = 0; is_near < 2; is_near++) {
            wait_log log = {.is_near = is_near};
            hstar_team_run(threads, wait_in_rounds, &log);
            assert_int_equal(log.round[threads - 1], ROUNDS);
            assert_int_equal(log.faults, 0);
        }
}

static void a_smaller_job_replaces_no_thread(void **state) {
    (void)state;
    const int before = omp_get_max_threads();
    pid_t ids[2][5] = {{0}};
    omp_set_num_threads(5);
    PARALLEL_FOR(5, thread, 0, 5, 1, ids[0][thread] = gettid());
    hstar_team_run(2, wait_in_rounds, &(wait_log){0});
    PARALLEL_FOR(3, thread, 0, 3, 1, ids[1][thread] = gettid());
    PARALLEL_FOR(5, thread, 0, 5, 1, ids[1][thread] = gettid());
    omp_set_num_threads(before);
    assert_int_not_equal(ids[0][4], ids[0][0]);
    assert_memory_equal(ids[0], ids[1], sizeof ids[0]);
}

static void a_dear_barrier_asks_for_a_larger_mesh(void **state) {
    (void)state;
    const struct {
        double barrier;
        size_t least;
    } cases[] = {{0, 2000}, {1e-7, 2000}, {6e-7, 4000}, {1.1e-6, 8000}, {1, 8000}};
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        const hstar_team team = {64, .barrier_seconds = cases[index].barrier};
        assert_int_equal(hstar_team_size(team, cases[index].least - 1, 1000), 1);
        assert_int_equal(hstar_team_size(team, cases[index].least, 1000), 16);
        assert_int_equal(hstar_team_size(team, 1000000, 1000), 64);
    }
}

static void distant_cores_ask_for_a_larger_mesh_than_many_near_ones(void **state) {
    (void)state;
    const hstar_team distant = {2, .barrier_seconds = 260e-9};
    assert_int_equal(hstar_team_size(distant, 7999, 1000), 1);
    assert_int_equal(hstar_team_size(distant, 8000, 1000), 2);
    assert_int_equal(hstar_team_size((hstar_team){8, .barrier_seconds = 260e-9}, 2000, 1000), 8);
}

static void random_numbers_can_be_skipped(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (uint64_t draws = 0; draws < 300; draws++, random_next(&seed))
        assert_true(random_skip(7, draws) == seed);
}

typedef struct {
    hstar_grid grid;
    hstar_blocks blocks;
    size_t stages;
    atomic_size_t *done, faults; /* stages, by row */
} wavefront_log;

/* Every row round it must have had the stage before, and none the stage after. */
static void log_stage(const void *context, size_t stage, size_t layer, size_t across) {
    wavefront_log *log = (wavefront_log *)context;
    const size_t row = blocks_row(&log->blocks, layer, across), pitch = log->blocks.layer_rows;
    for (size_t way = 0; way < 9; way++) {
        const size_t other = row + way / 3 * pitch - pitch + (pitch > 1 ? way % 3 - 1 : 0);
        const size_t done = log->done[other];
        log->faults += grid_is_inner_row(&log->grid, other) && (done < stage || done > stage + 1);
    }
    log->faults += log->done[row]++ != stage;
}

static void run_logged_wavefront(void *context, const hstar_worker *worker) {
    const wavefront_log *log = context;
    block_wavefront_run(worker, &log->blocks, log->grid.axes == 3,
                        (block_pass){{0, log->stages}, 5, log}, log_stage);
}

static void blocks_cover_each_row_once_and_keep_the_order_of_stages(void **state) {
    (void)state;
    uint64_t seed = 3;
    size_t cut_both_ways = 0;
    for (size_t trial = 0; trial < 60; trial++) {
        wavefront_log *log = hstar_arena_new(sizeof *log);
        const size_t threads = 1 + random_next(&seed) % 12, ny = 2 + random_next(&seed) % 70;
        log->grid = hstar_grid_of(3, ny, trial % 4 == 0 ? 0 : 2 + random_next(&seed) % 70);
        log->stages = 1 + random_next(&seed) % 9;
        log->done = hstar_arena_alloc(log, log->grid.rows, sizeof *log->done);
        assert_true(hstar_partition(&log->blocks, log, &log->grid, NULL, threads));
        assert_in_range(blocks_count(&log->blocks), 1, threads);
        cut_both_ways += log->blocks.across.count > 1 && block_stages(&log->blocks, 9) > 2;
        /* OpenMP may grant fewer threads than there are blocks. */
        hstar_team_run(divide_up(blocks_count(&log->blocks), 1 + trial % 3 / 2),
                       run_logged_wavefront, log);
        PARALLEL_ROWS(&log->blocks, WITH_FRAME, row, log->done[row] += 100);
        for (size_t row = 0; row < log->grid.rows; row++)
            assert_int_equal(log->done[row],
                             100 + grid_is_inner_row(&log->grid, row) * log->stages);
        assert_int_equal(log->faults, 0);
        hstar_arena_free(log);
    }
    assert_true(cut_both_ways > 0);
}

/* Two iterations from 0, for a random right side. The caller frees it. */
static double *iterate_on(const char *kernel, const array_equation *arrays, hstar_team team) {
    hstar_assembly *assembly = hstar_arrays_assemble(arrays, team);
    const hstar_grid *grid = &assembly->op.grid;
    hstar_config config = {&assembly->op, hstar_values_open(), .team = team};
    const kernel_choice asked = choice_parse(kernel);
    const kernel_request request =
        hstar_request_settle((kernel_request){asked.kernel, asked.any_variant, asked.given, NULL},
                             hstar_isa_best(), hstar_operator_traits(config.op));
    config.kernel = request.kernel;
    config.values = request.given;
    assert_true(
        hstar_choose(&(hstar_goal){config.kernel, config.op, 1e-8, .team = team}, &config.values));
    double *u = allocate(2 * grid->nodes, sizeof *u);
    hstar_grid_fill_random(grid, u + grid->nodes, (int)team.threads);
    hstar_plan plan;
    assert_true(hstar_plan_init(&plan, &config));
    assert_true(plan.threads > team.threads / 2);
    hstar_plan_set_rhs(&plan, u + grid->nodes);
    hstar_plan_load(&plan, u);
    hstar_plan_iterate(&plan, 2);
    hstar_plan_store(&plan, u);
    hstar_plan_free(&plan);
    hstar_arena_free(assembly);
    return u;
}

typedef struct {
    const char *kernel;
    size_t n[HSTAR_AXES], threads;
    bool is_variable, is_masked;
    unsigned periodic;
} team_case;

static void compare_teams(team_case on) {
    array_equation arrays = {
        .mesh = {{on.n[0], .step = 1}, {on.n[1], .step = 1}, {on.n[2], .step = 1}},
        .is_3d = on.n[2] > 0,
        .periodic = on.periodic};
    const size_t nodes = mesh_nodes(arrays.mesh);
    double *diffusion = allocate(nodes, sizeof *diffusion);
    unsigned char *inside = allocate(nodes, 1);
    uint64_t seed = 5;
    for (size_t at = 0; at < nodes; at++) {
        const hstar_node node = mesh_node_at(arrays.mesh, at);
        const size_t band = (node.index[0] + 2 * node.index[1]) % (on.n[0] + on.n[1]);
        diffusion[at] = 1 + random_uniform(&seed);
        inside[at] = band < on.n[0] / 2 || band > on.n[0];
    }
    for (size_t axis = 0; on.is_variable && axis < 2U + arrays.is_3d; axis++)
        arrays.diffusion[axis] = diffusion;
    arrays.inside = on.is_masked ? inside : NULL;
    double *alone = iterate_on(on.kernel, &arrays, ONE_THREAD);
    double *shared =
        iterate_on(on.kernel, &arrays, (hstar_team){on.threads, .ignores_grain = true});
    double size = 0, difference = 0;
    for (size_t at = 0; at < nodes; at++) {
        size += fabs(alone[at]);
        difference += fabs(shared[at] - alone[at]);
    }
    if (!(size > 0 && difference < 1e-11 * size))
        fail_msg("%s on %zu threads is off by %g of %g", on.kernel, on.threads, difference, size);
    free(alone);
    free(shared);
    free(inside);
    free(diffusion);
}

static void iterates_do_not_depend_on_how_the_mesh_is_cut(void **state) {
    (void)state;
    static const team_case cases[] = {
        /* Blocks in 3-D. */
        {"rbsor/simd", {9, 50, 52}, 9, false, false, 0},
        {"rbsor/simd:omega=1.5", {9, 37, 40}, 4, true, true, 0},
        {"cg/simd", {11, 30, 27}, 6, true, true, 0},
        {"amg/simd", {10, 36, 35}, 4, true, true, 0},
        {"amg/naive", {8, 20, 21}, 6, true, false, 48},
        {"ccmg/simd", {19, 51, 54}, 6, true, true, 0},
        /* Aggregation in bands, which meet again across a periodic side. */
        {"amg/simd", {200, 1400, 0}, 3, true, true, 0},
        {"amg/simd", {150, 1000, 0}, 5, true, false, 12},
        /* Lines in pieces. */
        {"multigrid/simd", {45, 300, 0}, 16, true, true, 0},
        /* Tables of pivots in parts, and tiles that are skipped. */
        {"adi/simd", {260, 270, 0}, 5, false, true, 0},
        {"iadi/simd", {260, 270, 0}, 3, false, true, 0},
        {"cheb2/simd", {150, 400, 0}, 4, false, true, 0},
        {"multigrid/simd", {150, 170, 0}, 7, false, true, 0}};
    for (size_t index = 0; index < COUNT_OF(cases); index++)
        compare_teams(cases[index]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_worker_passes_a_wait_early),
        cmocka_unit_test(a_smaller_job_replaces_no_thread),
        cmocka_unit_test(a_dear_barrier_asks_for_a_larger_mesh),
        cmocka_unit_test(distant_cores_ask_for_a_larger_mesh_than_many_near_ones),
        cmocka_unit_test(random_numbers_can_be_skipped),
        cmocka_unit_test(blocks_cover_each_row_once_and_keep_the_order_of_stages),
        cmocka_unit_test(iterates_do_not_depend_on_how_the_mesh_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
