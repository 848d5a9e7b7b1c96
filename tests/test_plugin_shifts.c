/* A plug-in that is a variant of an ADI method is told the shifts that the built-in variants use.
 */
#include "support.h"

#include "base/arena.h"
#include "conformance/cases.h"
#include "methods/adi/variable.h"
#include "methods/registry.h"
#include "tuning/tuning.h"

static void assert_same_shifts(const char *method, hstar_case_shape shape) {
    hstar_case *made = hstar_case_new(shape);
    const hstar_operator *op = &made->op;
    hstar_config config = {op, hstar_values_open(), .team = ONE_THREAD};
    config.kernel = hstar_kernel_for(hstar_kernel_find(method, "naive", HSTAR_GENERIC),
                                     hstar_operator_traits(op), &config.values);
    assert_true(
        hstar_choose(&(hstar_goal){config.kernel, op, 1e-6, .team = ONE_THREAD}, &config.values));
    two_sided_cycle own;
    hstar_shifts listed;
    assert_true(hstar_adi_cycle_for(&own, made, &config));
    assert_true(config.kernel->method->list_shifts(&listed, made, op, &config.values));
    assert_int_equal(listed.count, own.m);
    for (size_t axis = HSTAR_X; axis <= HSTAR_Y; axis++)
        for (size_t shift = 0; shift < own.m; shift++)
            assert_true(fabs(listed.rho[axis][shift] / own.rho[axis][shift] - 1) < 1e-10);
    hstar_arena_free(made);
}

TEST(each_method_lists_its_own_cycle) {
    static const char *const methods[] = {"adi", "iadi", "adi-dr"};
    for (size_t index = 0; index < COUNT_OF(methods); index++) {
        assert_same_shifts(methods[index], (hstar_case_shape){.nx = 20, .ny = 13});
        assert_same_shifts(methods[index], (hstar_case_shape){.nx = 20, .ny = 13, .constants = 2});
        assert_same_shifts(methods[index], (hstar_case_shape){.nx = 20, .ny = 13, .rough = true});
    }
    assert_same_shifts("adi", (hstar_case_shape){.nx = 20, .ny = 13, .rough = true, .periodic = 1});
    assert_same_shifts("adi-dr", (hstar_case_shape){.nx = 9, .ny = 7, .nz = 8, .rough = true});
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_method_lists_its_own_cycle)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
