/* Shifts, spectral estimates and problems, against what is known in closed form. */
#include "support.h"

#include "discretize/problem.h"
#include "methods/adi/adi.h"
#include "methods/krylov/krylov.h"
#include "methods/spectrum/spectrum.h"

enum { MOST_SHIFTS = 64 };

static double cycle_factor(const double *rho, size_t m, double eigenvalue) {
    double factor = 1;
    for (size_t k = 0; k < m; k++)
        factor *= (eigenvalue - rho[k]) / (eigenvalue + rho[k]);
    return factor * factor;
}

/* A best approximation is as bad at both ends as anywhere, and Zolotarev's bound is sharp. */
TEST(optimal_shifts_attain_the_bound_even_where_the_modulus_rounds_to_one) {
    static const size_t sizes[] = {100, 8192, 1000000};
    for (size_t size = 0; size < COUNT_OF(sizes); size++)
        for (size_t m = 16; m <= MOST_SHIFTS; m *= 2) {
            const adi_bounds bounds = hstar_adi_bounds(
                &(hstar_operator){.grid = hstar_grid_of(sizes[size], sizes[size], 0)});
            double rho[MOST_SHIFTS];
            hstar_adi_shifts(SHIFTS_OPTIMAL, bounds, m, rho);
            const double at_end = cycle_factor(rho, m, bounds.low);
            const double bound =
                4 * exp(-M_PI * M_PI * (double)m / log(4 * bounds.high / bounds.low));
            assert_near(cycle_factor(rho, m, bounds.high) / at_end, 1, 1e-7);
            assert_near(at_end / bound, 1, 1e-4);
            for (size_t step = 0; step < 500; step++)
                assert_true(
                    cycle_factor(rho, m,
                                 bounds.low * pow(bounds.high / bounds.low, (double)step / 500)) <=
                    at_end * (1 + 1e-7));
        }
}

TEST(one_optimal_shift_is_the_geometric_mean) {
    double rho = 0;
    hstar_adi_shifts(SHIFTS_OPTIMAL, (adi_bounds){0.01, 4}, 1, &rho);
    assert_near(rho, 0.2, 1e-15);
}

static double lowest_of(const char *name, size_t n) {
    hstar_problem *problem = hstar_problem_new(hstar_builtin_find(name), n, ONE_THREAD);
    const double lowest = hstar_lowest_eigenvalue(&problem->op, (hstar_team){.threads = 2});
    hstar_problem_free(problem);
    return lowest;
}

/* The triangle's lowest mode is the square's (1, 2) mode, antisymmetric about the diagonal. */
TEST(the_lowest_eigenvalue_is_that_of_the_region) {
    static const size_t sizes[] = {5, 40, 96, 1000, 1023};
    for (size_t index = 0; index < COUNT_OF(sizes); index++) {
        const double angle = M_PI / 2 / (double)sizes[index];
        const double exact = 4 * (pow(sin(angle), 2) + pow(sin(2 * angle), 2));
        assert_near(lowest_of("triangle", sizes[index]) / exact, 1,
                    sizes[index] <= 96 ? 1e-6 : 2e-3);
    }
    /* 9.6397 for the L of three unit squares (Fox, Henrici and Moler), which is twice as wide. */
    assert_near(lowest_of("lshape", 1024) * 1024 * 1024, 4 * 9.6397, 0.1);
}

TEST(the_stable_order_of_eight_steps) {
    static const size_t order[] = {1, 8, 4, 5, 2, 7, 3, 6};
    for (size_t place = 0; place < COUNT_OF(order); place++)
        assert_int_equal(hstar_stable_order(place, COUNT_OF(order)) + 1, order[place]);
}

TEST(regions_have_the_unknowns_of_their_definitions) {
    static const struct {
        const char *name;
        size_t at_10;
    } regions[] = {{"square", 81},
                   {"hole", 81 - 25},
                   {"cross", 81 - 16},
                   {"lshape", 81 - 25},
                   {"triangle", 36}};
    for (size_t index = 0; index < COUNT_OF(regions); index++) {
        hstar_problem *problem =
            hstar_problem_new(hstar_builtin_find(regions[index].name), 10, ONE_THREAD);
        assert_int_equal(problem->op.grid.unknowns, regions[index].at_10);
        hstar_problem_free(problem);
    }
    assert_null(hstar_problem_new(hstar_builtin_find("square"), 3, ONE_THREAD));
    assert_null(hstar_problem_new(hstar_builtin_find("square"), SIZE_MAX, ONE_THREAD));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optimal_shifts_attain_the_bound_even_where_the_modulus_rounds_to_one),
        cmocka_unit_test(one_optimal_shift_is_the_geometric_mean),
        cmocka_unit_test(the_lowest_eigenvalue_is_that_of_the_region),
        cmocka_unit_test(the_stable_order_of_eight_steps),
        cmocka_unit_test(regions_have_the_unknowns_of_their_definitions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
