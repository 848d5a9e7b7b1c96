! A variant of hstar's red-black SOR: it is given omega, and must give rbsor's iterates.
module red_black
    use hstar_plugin
    implicit none
    private

    character(kind=c_char, len=14), target :: name = "rbsor/fortran"//c_null_char
    type(hstar_plugin_kernel), target :: kernel

contains

    subroutine relax(nx, ny, u, rhs, unknown, omega, colour)
        integer(c_size_t), intent(in) :: nx, ny, colour
        real(c_double), intent(inout) :: u(0:nx, 0:ny)
        real(c_double), intent(in) :: rhs(0:nx, 0:ny), omega
        integer(c_signed_char), intent(in) :: unknown(0:nx, 0:ny)
        integer(c_size_t) :: i, j

        !$omp parallel do private(i)
        do j = 1, ny - 1
            do i = 1 + mod(j + colour + 1, 2_c_size_t), nx - 1, 2
                if (unknown(i, j) /= 0) u(i, j) = (1 - omega)*u(i, j) + &
                    omega/4*(rhs(i, j) + u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1))
            end do
        end do
    end subroutine

    subroutine iterate(task, u, count) bind(c, name="")
        type(hstar_task), intent(in) :: task
        real(c_double), intent(inout) :: u(*)
        integer(c_size_t), value :: count
        type(hstar_system), pointer :: system
        type(hstar_values), pointer :: values
        real(c_double), pointer, contiguous :: rhs(:)
        integer(c_signed_char), pointer, contiguous :: unknown(:)
        integer(c_size_t) :: pass

        call c_f_pointer(task%system, system)
        call c_f_pointer(task%values, values)
        call c_f_pointer(system%rhs, rhs, [(system%nx + 1)*(system%ny + 1)])
        call c_f_pointer(system%unknown, unknown, shape(rhs, c_size_t))
        do pass = 0, 2*count - 1
            call relax(system%nx, system%ny, u, rhs, unknown, values%at(1), mod(pass, 2_c_size_t))
        end do
    end subroutine

    integer(c_int) function version() bind(c, name="hstar_plugin_version")
        version = hstar_interface_version
    end function

    type(c_ptr) function kernel_at(index) bind(c, name="hstar_plugin_kernel_at")
        integer(c_size_t), value :: index

        kernel%name = c_loc(name)
        kernel%iterate = c_funloc(iterate)
        kernel%features = hstar_masked
        kernel_at = merge(c_loc(kernel), c_null_ptr, index == 0)
    end function
end module
