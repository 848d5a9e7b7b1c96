! The Fortran module in three dimensions: sections, masks, sides, fluxes and wrong shapes.
program binding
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
end program
