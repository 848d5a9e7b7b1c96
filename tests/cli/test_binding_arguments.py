"""Python drops nothing that it is given in silence: masks, changes in place, and earlier settings."""

import contextlib
import inspect
import itertools
import unittest
import warnings

import numpy as np

from test_binding import SIDES, ghosted, hstar, unsanitized

SHAPE = (9, 11)
INNER = np.pad(np.ones((5, 7), bool), 2)

# Each way of giving a solver one array, with values that suit it.
SETTERS = {
    "diffusion": (lambda solver, array: solver.set_coefficients(array), np.full(SHAPE, 2.0)),
    "c": (lambda solver, array: solver.set_coefficients(c=array), np.full(SHAPE, 2.0)),
    "g": (lambda solver, array: solver.set_coefficients(g=array), np.full(SHAPE, 2.0)),
    "faces": (lambda solver, array: solver.set_faces(y=array), np.full(SHAPE, 2.0)),
    "velocity": (lambda solver, array: solver.set_velocity(array), np.full(SHAPE, 2.0)),
    "face velocity": (lambda solver, array: solver.set_face_velocity(array), np.full(SHAPE, 2.0)),
    "mixed": (lambda solver, array: solver.set_mixed(array), np.full(SHAPE, 0.25)),
    "level": (lambda solver, array: solver.set_fitted_edge(array), np.where(INNER, -1.0, 1.0)),
    "fill": (lambda solver, array: (solver.set_coefficients(g=1), solver.set_cut_boxes(1, array)), np.full(SHAPE, 0.25)),
    "leak": (lambda solver, array: (solver.set_insulated("west"), solver.set_exchange(array)), np.full(SHAPE, 2.0)),
    "inflow": (lambda solver, array: (solver.set_insulated("west"), solver.set_exchange(None, array)), np.full(SHAPE, 2.0)),
    "dirichlet": (lambda solver, array: solver.set_side("west", "dirichlet", array), np.full(9, 2.0)),
    "flux": (lambda solver, array: solver.set_side("north", "flux", array), np.full(11, 2.0)),
    "h": (lambda solver, array: solver.set_side("west", "film", 1, array), np.full(9, 2.0)),
    "cut": (lambda solver, array: (solver.set_region(INNER), solver.set_side("cut", "flux", None), solver.set_coefficients(g=1),
                                   solver.set_side("cut", "flux", array)), np.full(SHAPE, 2.0)),
}


def solver_with(setter, array, shape=SHAPE):
    solver = hstar.Solver(shape, tolerance=1e-10, threads=1)
    setter(solver, array)
    return solver


def masked_in_the_middle(values):
    array = np.ma.array(values)
    array[tuple(count // 2 for count in array.shape)] = np.ma.masked
    return array


class Strict(unittest.TestCase):
    """A warning that a test does not expect is an error."""

    def setUp(self):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("error")


@unsanitized
class Masks(Strict):
    def test_a_masked_value_that_is_needed_is_refused(self):
        for name, (setter, values) in SETTERS.items():
            with self.subTest(name):
                self.assertRaisesRegex(hstar.BadInput, "masked", solver_with(setter, masked_in_the_middle(values)).solve, 1)
        solver, masked = hstar.Solver(SHAPE), masked_in_the_middle(np.ones(SHAPE))
        u = solver.solve(1)
        for call in [lambda: solver.solve(masked), lambda: solver.solve(list(masked)), lambda: solver.solve(masked.astype(int)),
                     lambda: solver.solve(np.ma.masked), lambda: solver.solve(1, masked), lambda: solver.iterate(masked),
                     lambda: solver.multiply(masked), lambda: solver.integrals(masked, u), lambda: hstar.Solver(SHAPE, np.ma.masked),
                     lambda: solver.operator().matvec(masked_in_the_middle(np.ones(63))),
                     hstar.Solver(SHAPE, masked_in_the_middle(np.arange(11))).solve]:
            self.assertRaisesRegex(hstar.BadInput, "masked", call)

    def test_a_mask_over_what_is_not_read_does_no_harm(self):
        def insulated_pond(solver, diffusion):
            solver.set_region(INNER)
            solver.set_insulated("cut")
            solver.set_coefficients(diffusion, g=1)

        field = np.ma.masked_equal(np.where(INNER, np.arange(1.0, 12), -9999), -9999)
        u = field.copy()
        self.assertIs(solver_with(insulated_pond, field).solve(field, u), u)
        np.testing.assert_array_equal(u.data, solver_with(insulated_pond, field.filled(1)).solve(field.filled(0), field.data.copy()))

    def test_nan_and_masked_values_mark_no_node(self):
        for setter, marked in [(hstar.Solver.set_region, INNER), (hstar.Solver.set_fixed, ~INNER)]:
            expected = solver_with(setter, marked).solve(1)
            for array in [np.where(marked, 1, np.nan), np.ma.array(np.ones(SHAPE, bool), mask=~marked)]:
                np.testing.assert_array_equal(solver_with(setter, array).solve(1), expected)


@unsanitized
class ChangesInPlace(Strict):
    def assert_change_is_seen(self, setter, array, change, shape=SHAPE):
        solver = solver_with(setter, array, shape)
        before = solver.solve(1)
        solver.solve(1)
        self.assertEqual(solver.setups, 1)
        change(array)
        after = solver.solve(1)
        self.assertFalse(np.array_equal(after, before))
        np.testing.assert_array_equal(after, solver_with(setter, array, shape).solve(1))

    def test_every_array_is_read_again(self):
        def raise_by_a_half(array):
            array[...] = array + 0.5

        for name, (setter, values) in SETTERS.items():
            with self.subTest(name):
                self.assert_change_is_seen(setter, values.copy(), raise_by_a_half)
        for setter in [hstar.Solver.set_region, hstar.Solver.set_fixed]:
            self.assert_change_is_seen(setter, INNER.copy(), lambda array: np.logical_not(array, out=array))

    def test_a_swap_of_two_values_is_seen_in_any_layout(self):
        def swap(array):
            array[40][50], array[41][50] = array[41][50], array[40][50]

        values = np.arange(1.0, 9901).reshape(99, 100)
        for array in [values.copy(), np.asfortranarray(values), ghosted(values, 2), values.astype(np.float32), values.astype(int),
                      values.copy()[::-1], np.ma.array(values, copy=True), values.tolist()]:
            self.assert_change_is_seen(hstar.Solver.set_coefficients, array, swap, values.shape)

    def test_mesh_lines_and_arrays_of_one_number_are_read_again(self):
        lines, g = np.arange(11.0), np.array(1.0)
        solver = hstar.Solver(SHAPE, lines)
        solver.set_coefficients(g=g)
        solver.solve(1)
        lines *= 2
        g += 1
        fresh = hstar.Solver(SHAPE, 2.0)
        fresh.set_coefficients(g=2)
        np.testing.assert_allclose(solver.solve(1), fresh.solve(1), atol=1e-9)

    def test_a_bad_change_raises_until_it_is_mended(self):
        diffusion = np.ma.array(np.ones(SHAPE))
        solver = solver_with(hstar.Solver.set_coefficients, diffusion)
        expected = solver.solve(1)
        diffusion[4, 4] = np.ma.masked
        for _ in range(2):
            self.assertRaisesRegex(hstar.BadInput, "masked values of the diffusion", solver.solve, 1)
        diffusion[4, 4] = 1
        np.testing.assert_array_equal(solver.solve(1), expected)

    def test_new_boundary_values_cost_no_set_up_and_an_operator_keeps_its_matrix(self):
        values, diffusion = np.ones(9), np.ones(SHAPE)
        solver = solver_with(hstar.Solver.set_coefficients, diffusion)
        solver.set_side("west", "flux", values)
        first = solver.solve()
        values *= 2
        np.testing.assert_allclose(solver.solve(), 2 * first, atol=1e-9)
        self.assertEqual(solver.setups, 1)
        operator, ones = solver.operator(), np.ones(70)
        before = operator @ ones
        diffusion *= 3
        np.testing.assert_array_equal(operator @ ones, before)
        np.testing.assert_allclose(solver.operator() @ ones, 3 * before)


@unsanitized
class Warnings(Strict):
    def caught(self, *calls):
        solver = hstar.Solver(SHAPE)
        with warnings.catch_warnings(record=True) as found:
            warnings.simplefilter("always")
            for call in calls:
                eval(compile(f"solver.{call}", "user.py", "eval"), {"solver": solver, "np": np, "INNER": INNER})
        self.assertEqual({warning.filename for warning in found} - {"user.py"}, set())
        return " ".join(str(warning.message) for warning in found)

    def test_a_setter_that_undoes_an_earlier_call_warns(self):
        for first, second, words in [
                ("set_coefficients(2)", "set_coefficients(g=1)", "resets the diffusion,"),
                ("set_coefficients(g=1)", "set_coefficients(2)", "resets g"), ("set_coefficients(a=2)", "set_coefficients(c=2)", "resets a"),
                ("set_faces(1)", "set_faces(y=2)", "for x"), ("set_velocity(1)", "set_velocity(vy=1)", "resets vx"),
                ("set_face_velocity(vy=1)", "set_face_velocity(1)", "resets vy"), ("set_exchange(1)", "set_exchange(inflow=1)", "resets leak"),
                ("set_cut_boxes(1, 2)", "set_cut_boxes(1)", "resets leak"), ("set_insulated('west')", "set_insulated('east')", "west"),
                ("set_periodic('x')", "set_periodic('y')", "sides of x"), ("set_stopping(1e-4, 9)", "set_stopping(1e-6)", "most_iterations"),
                ("set_stopping(1e-4, tests_error=False)", "set_stopping(1e-6, 9)", "tests_error"),
                ("set_side('west', 'film', 20, 1)", "set_side('west', 'film', h=2)", "resets values"),
                ("set_side('west', 'flux', 1)", "set_insulated('west')", "overrides set_insulated"),
                ("set_exchange(1)", "solve()", "no effect")]:
            with self.subTest(first):
                self.assertIn(words, self.caught(first, second))

    def test_a_setting_that_overrides_another_warns_in_either_order(self):
        for calls in [("set_faces(1)", "set_coefficients(2)"), ("set_face_velocity(1)", "set_velocity(2)"),
                      ("set_side('west', 'dirichlet', 1)", "set_insulated('west')"), ("set_periodic('x')", "set_insulated('east')"),
                      ("set_side('north', 'dirichlet', 1)", "set_fixed(~INNER)"), ("set_axisymmetric()", "set_side('west', 'dirichlet', 1)"),
                      ("set_insulated('west')", "set_exchange(1)", "set_side('west', 'flux', 1)")]:
            for order in itertools.permutations(calls):
                with self.subTest(order):
                    self.assertRegex(self.caught(*order), "override|no effect")
        self.assertWarnsRegex(hstar.OverrideWarning, "first_radius", hstar.Solver(SHAPE, np.arange(11)).set_axisymmetric, 1)

    def test_what_is_plainly_meant_does_not_warn(self):
        for calls in [("set_coefficients(2, 1)", "set_coefficients(3, 2)"), ("set_coefficients(2)", "set_coefficients(None, 1)"),
                      ("set_coefficients(2, 1)", "set_coefficients()"), ("set_coefficients(2, 0)", "set_coefficients(3)"),
                      ("set_coefficients(2)", "set_coefficients(a=1, c=3)"), ("set_faces(1, 1)", "set_coefficients(g=1)"),
                      ("set_faces(1)", "set_coefficients(c=2)"), ("set_insulated('west')", "set_insulated('west', 'east')"),
                      ("set_insulated('west')", "set_insulated()", "set_insulated('east')"), ("set_cut_boxes(1, 2)", "set_cut_boxes(None)"),
                      ("set_insulated('west')", "set_side('west', 'flux', 1)", "set_side('west', 'flux', 2)"),
                      ("set_side('west', 'flux', 1)", "set_side('west', 'unset')", "set_insulated('west')"),
                      ("set_exchange(1)", "set_insulated('west')", "solve(1)", "operator()", "preconditioner()"),
                      ("set_fixed(INNER)", "set_side('west', 'dirichlet', 1)"), ("set_stopping(1e-4)", "set_stopping(1e-6)"),
                      ("set_axisymmetric()", "set_insulated('west')", "set_side('west', 'flux', 0)")]:
            with self.subTest(calls):
                self.assertEqual(self.caught(*calls), "")

    def test_a_removed_mean_warns_unless_it_is_rounding(self):
        for kernel in ["auto", "ccmg"]:
            solver = hstar.Solver(SHAPE, cells=True, kernel=kernel)
            solver.set_insulated(*SIDES[:4])
            source = np.random.default_rng(0).normal(size=SHAPE)
            source -= source.mean()
            solver.solve(source)
            solver.solve(source.astype(np.float32))
            solver.preconditioner() @ np.ones(source.size)
            for unbalanced in [source + 1e-6, (source + 1e-3).astype(np.float32), 1]:
                with self.assertWarns(hstar.RemovedMeanWarning) as found:
                    solver.solve(unbalanced)
                self.assertEqual(found.filename, __file__)


@unsanitized
class Interface(Strict):
    def test_any_kind_of_number_serves(self):
        for number in [float, np.float32, np.float64, np.int32, np.uint64, np.array]:
            with self.subTest(number):
                solver = hstar.Solver((number(9), number(11)), number(1), number(2), cells=np.True_, kernel="sor", threads=number(1),
                                      tolerance=np.float32(1e-6), most_iterations=number(1e4))
                solver.set_axisymmetric(number(2))
                solver.set_coefficients(number(2))
                solver.solve(number(1))
                solver.iterate(1, count=number(3))
                self.assertEqual(solver.iterations, 3)
                solver.preconditioner(number(2)) @ np.ones(99)
                solver.set_stopping(np.array(1e-9), number(2), np.False_)
                self.assertRaisesRegex(hstar.NotConverged, "after 2 ", solver.solve, 1)
        hstar.Solver(SHAPE, most_iterations=np.inf).solve(1)
        for count in [2.5, np.nan, "3", [3]]:
            self.assertRaisesRegex(hstar.BadInput, "count", solver.iterate, count=count)

    def test_every_public_member_has_a_docstring(self):
        members = {name: getattr(hstar, name) for name in hstar.__all__}
        members |= {name: member for name, member in vars(hstar.Solver).items() if name[0] != "_"}
        self.assertEqual([name for name, member in members.items() if not member.__doc__], [])
        self.assertTrue(inspect.getdoc(hstar))

    def test_a_thin_wall_passes_what_the_docs_say(self):
        for cells, expected in [(False, 0.94), (True, 0.03)]:
            diffusion = np.ones((4, 33 - cells))
            diffusion[:, 16] = 1e-3
            solver = hstar.Solver(diffusion.shape, 1 / 32, 1 / (3 + cells), cells=cells)
            solver.set_coefficients(diffusion)
            solver.set_insulated("south", "north")
            solver.set_side("west", "dirichlet", 1)
            self.assertAlmostEqual(solver.fluxes(None, solver.solve())["east"], expected, delta=0.002)
            if not cells:
                faces = 2 / (1 / diffusion + 1 / np.roll(diffusion, -1, axis=1))
                solver.set_coefficients()
                solver.set_faces(x=faces)
                self.assertAlmostEqual(solver.fluxes(None, solver.solve())["east"], 32 / 1031, delta=1e-6)
