! A pressure projection round a drop that is 1000 times denser, on cells that are finer at the walls.
program projection
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use hstar
    implicit none
    integer, parameter :: nx = 96, ny = 64
    real(dp), parameter :: pi = acos(-1.0_dp)
    real(dp) :: x(0:nx), y(0:ny), xc(nx), yc(ny), density(nx, ny), volume(nx, ny), before
    ! The velocity and 1 / density lie on the faces, and the pressure has a layer of ghosts.
    real(dp) :: u(0:nx, ny) = 0, kx(0:nx, ny) = 0, v(nx, 0:ny) = 0, ky(nx, 0:ny) = 0, p(0:nx + 1, 0:ny + 1) = 0
    type(hstar_solver) :: solver
    integer :: i, j

    x = [(0.5_dp + 0.5_dp*tanh(4.0_dp*i/nx - 2)/tanh(2.0_dp), i=0, nx)]
    y = [(0.5_dp + 0.5_dp*tanh(4.0_dp*j/ny - 2)/tanh(2.0_dp), j=0, ny)]
    xc = (x(1:) + x(:nx - 1))/2
    yc = (y(1:) + y(:ny - 1))/2
    do j = 1, ny
        density(:, j) = merge(1000.0_dp, 1.0_dp, hypot(xc - 0.45_dp, yc(j) - 0.7_dp) < 0.15_dp)
        volume(:, j) = (x(1:) - x(:nx - 1))*(y(j) - y(j - 1))
        u(1:nx - 1, j) = sin(pi*x(1:nx - 1))*cos(5*yc(j))
        if (j < ny) v(:, j) = sin(pi*y(j))*cos(5*xc)
    end do
    kx(1:nx - 1, :) = 2/(density(2:, :) + density(:nx - 1, :))
    ky(:, 1:ny - 1) = 2/(density(:, 2:) + density(:, :ny - 1))
    before = norm2(divergence()*volume)

    call solver%create([nx, ny], cells=.true.)
    call solver%set_coordinates(x, y)
    call solver%set_insulated(HSTAR_WEST + HSTAR_EAST + HSTAR_SOUTH + HSTAR_NORTH)
    call solver%set_faces(kx, ky)
    call solver%set_stopping(1e-10_dp, 1000)
    if (solver%solve(-divergence(), p(1:nx, 1:ny)) /= HSTAR_OK) then
        print '(a)', solver%message()
        error stop
    end if

    do j = 1, ny
        u(1:nx - 1, j) = u(1:nx - 1, j) - kx(1:nx - 1, j)*(p(2:nx, j) - p(1:nx - 1, j))/(xc(2:) - xc(:nx - 1))
    end do
    do j = 1, ny - 1
        v(:, j) = v(:, j) - ky(:, j)*(p(1:nx, j + 1) - p(1:nx, j))/(yc(j + 1) - yc(j))
    end do
    print '(es7.1, a, i0, a)', norm2(divergence()*volume)/before, ' of the divergence is left after ', &
        solver%iterations(), ' iterations'
    call solver%free()

contains

    function divergence()
        real(dp) :: divergence(nx, ny)
        integer :: row
        do row = 1, ny
            divergence(:, row) = (u(1:, row) - u(:nx - 1, row))/(x(1:) - x(:nx - 1)) &
                                 + (v(:, row) - v(:, row - 1))/(y(row) - y(row - 1))
        end do
    end function
end program
