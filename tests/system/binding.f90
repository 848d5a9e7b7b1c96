! The Fortran module in three dimensions: sections, masks, sides, fluxes and wrong shapes.
module monitors
    use, intrinsic :: iso_c_binding
    implicit none
contains
    integer(c_int) function third_time(context) bind(c)
        type(c_ptr), value :: context
        integer(c_int), pointer :: calls
        call c_f_pointer(context, calls)
        calls = calls + 1
        third_time = merge(1_c_int, 0_c_int, calls == 3)
    end function
end module

program binding
    use, intrinsic :: iso_c_binding
    use monitors
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use hstar
    implicit none
    real(dp) :: u(0:7, 0:6, 0:5) = -1, source(6, 5, 4) = 0, wide(12, 5, 4) = 2, side(5, 4) = 3, out(7)
    real(dp), allocatable :: pieces(:, :)
    logical :: inside(6, 5, 4) = .true.
    type(hstar_solver) :: solver

    call solver%create([6, 5, 4], [0.5_dp, 0.2_dp, 0.25_dp], cells=.true.)
    call solver%set_kernel('amg  ')
    call solver%set_coefficients(a=wide(1:12:2, :, :))
    call solver%set_insulated(HSTAR_SOUTH + HSTAR_NORTH + HSTAR_BOTTOM + HSTAR_TOP)
    call solver%set_side(HSTAR_WEST, HSTAR_FLUX, side)
    if (solver%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_OK) error stop 1
    if (abs(u(1, 2, 3) - 1.5_dp*2.75_dp) > 1e-6_dp .or. any(abs(u(0, :, :) + 1) > 0)) error stop 2
    if (solver%fluxes(source, u(1:6, 1:5, 1:4), out) /= HSTAR_OK) error stop 3
    if (abs(out(2) - 3) > 1e-6_dp .or. solver%kernel() /= 'amg/simd') error stop 4

    inside(6, :, :) = .false.
    u = 0
    call solver%set_region(inside)
    if (solver%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_OK) error stop 5
    if (solver%cut_fluxes(source, u(1:6, 1:5, 1:4), pieces) /= HSTAR_OK) error stop 6
    if (size(pieces, 2) /= 1 .or. abs(pieces(1, 1) - 3) > 1e-6_dp) error stop 7

    if (solver%solve(source, u) /= HSTAR_BAD_INPUT) error stop 8
    if (index(solver%message(), 'must be 6 5 4') == 0) error stop 9
    if (solver%solve(wide(1:12:2, :, :), source) /= HSTAR_BAD_INPUT) error stop 10
    call solver%set_faces(x=source)
    if (solver%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_BAD_INPUT) error stop 11
    if (index(solver%message(), 'must be 7 5 4') == 0) error stop 12
    call solver%free()

    call wrong_shapes_are_named()
    call procedures_before_create()
    call monitor_and_product()
contains
    subroutine expect_refusal(own, words)
        type(hstar_solver), intent(inout) :: own
        character(*), intent(in) :: words
        if (own%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_BAD_INPUT) error stop words
        if (index(own%message(), words) == 0) error stop words
    end subroutine

    subroutine wrong_shapes_are_named()
        call solver%create([6, 5, 4], [1.0_dp, 1.0_dp, 1.0_dp], cells=.true.)
        if (solver%solve(wide, source) /= HSTAR_BAD_INPUT) error stop 13
        if (solver%message() /= 'the source has the wrong shape, 12 5 4; it must be 6 5 4') error stop 14
        call solver%set_coefficients(a=source + 1, g=1.0_dp)
        call expect_refusal(solver, 'g of set_coefficients has the wrong shape, that of a scalar')
        call solver%set_coefficients()
        call solver%set_side(HSTAR_NORTH, HSTAR_FLUX, side)
        call expect_refusal(solver, 'values of set_side (north) has the wrong shape, 5 4; it must be 6 4')
        call solver%create([6], [1.0_dp])
        call solver%set_faces(y=source)
        if (solver%solve(source, u) /= HSTAR_BAD_INPUT) error stop 15
        if (index(solver%message(), 'two or three') == 0) error stop 16
        call solver%free()
    end subroutine

    subroutine procedures_before_create()
        type(hstar_solver) :: early
        call expect_refusal(early, 'has not been created')
        call early%set_coefficients(a=source)
        call early%set_coordinates(x=out)
        call early%set_faces(x=source)
        call early%set_velocity(vx=source)
        call early%set_face_velocity(vx=source)
        call early%set_mixed(source)
        call early%set_fitted_edge(source)
        call early%set_exchange(leak=source)
        call early%set_cut_boxes(source)
        call early%set_region(inside)
        call early%set_fixed(inside)
        call early%set_side(HSTAR_WEST, HSTAR_FLUX, side)
        call early%set_insulated(HSTAR_WEST)
        call early%set_periodic(HSTAR_WEST)
        call early%set_axisymmetric(0.0_dp)
        call early%set_kernel('amg')
        call early%set_threads(1)
        call early%set_stopping(1e-6_dp, 10)
        call early%set_error_test(.false.)
        call early%set_monitor(third_time)
        if (early%multiply(source, wide) /= HSTAR_BAD_INPUT) error stop 17
        if (early%cut_fluxes(source, u, pieces) /= HSTAR_BAD_INPUT) error stop 18
        if (early%iterations() /= 0 .or. early%kernel() /= '') error stop 19
        call expect_refusal(early, 'set_coefficients was called when the solver had not been created')
        call early%free()
        call early%set_threads(1)
        call early%set_insulated(HSTAR_WEST)
        call early%create([6, 5, 4], [1.0_dp, 1.0_dp, 1.0_dp], cells=.true.)
        call expect_refusal(early, 'set_insulated was called when the solver had not been created')
        call early%set_insulated(HSTAR_WEST)
        if (early%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_OK) error stop 20
        call early%free()
    end subroutine

    subroutine monitor_and_product()
        integer(c_int), target :: calls
        real(dp) :: product(6, 5, 4), flat(7, 6), flat_product(7, 6)
        call solver%create([6, 5, 4], [0.5_dp, 0.2_dp, 0.25_dp], cells=.true.)
        call solver%set_kernel('cg')
        call solver%set_monitor(third_time, c_loc(calls))
        call random_number(source)
        calls = 0
        u = 0
        if (solver%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_NOT_CONVERGED) error stop 21
        if (calls /= 3 .or. any(abs(u) > 0)) error stop 22
        call solver%set_monitor()
        if (solver%solve(source, u(1:6, 1:5, 1:4)) /= HSTAR_OK .or. calls /= 3) error stop 23
        if (solver%multiply(u(1:6, 1:5, 1:4), product) /= HSTAR_OK) error stop 24
        if (any(abs(product/0.025_dp - source) > 1e-6_dp)) error stop 25
        call solver%create([6, 5], [1.0_dp, 1.0_dp])
        flat = 1
        if (solver%multiply(flat, flat_product) /= HSTAR_OK) error stop 26
        if (abs(flat_product(6, 5) - 2) + abs(sum(flat_product) - 18) > 1e-12_dp) error stop 27
        call solver%free()
    end subroutine
end program
