! The types of plugin.h, for a plug-in in Fortran. That header says what each member means.
module hstar_plugin
    use, intrinsic :: iso_c_binding
    implicit none

    integer(c_int), parameter :: hstar_interface_version = 1
    integer(c_int), parameter :: hstar_masked = 1, hstar_variable = 2, hstar_three_d = 4, &
                                 hstar_mixed = 8, hstar_singular = 16
    integer(c_int), parameter :: hstar_real = 0, hstar_integer = 1, hstar_choice = 2, hstar_list = 3

    type, bind(c) :: hstar_system
        integer(c_size_t) :: nx, ny, nz, unknowns
        type(c_ptr) :: unknown, rhs, coupling(3), diagonal(3), cell_size, corner(2)
        logical(c_bool) :: singular
    end type

    type, bind(c) :: hstar_parameter
        type(c_ptr) :: name, summary
        integer(c_int) :: kind
        real(c_double) :: min, max
        type(c_ptr) :: choices = c_null_ptr
    end type

    type, bind(c) :: hstar_values
        real(c_double) :: at(12), list(256)
    end type

    type, bind(c) :: hstar_shifts
        integer(c_size_t) :: count
        type(c_ptr) :: rho(2), scale
    end type

    type, bind(c) :: hstar_task
        type(c_ptr) :: system, values
        integer(c_size_t) :: threads, done
        type(c_ptr) :: scratch, state
        type(hstar_shifts) :: shifts
    end type

    type, bind(c) :: hstar_plugin_kernel
        type(c_ptr) :: name = c_null_ptr
        type(c_funptr) :: iterate = c_null_funptr
        type(c_ptr) :: summary = c_null_ptr
        integer(c_int) :: features = 0
        integer(c_size_t) :: scratch_arrays = 0
        real(c_double) :: flops = 0, bytes = 0
        type(c_ptr) :: parameters = c_null_ptr
        integer(c_size_t) :: parameter_count = 0
        type(c_funptr) :: choose = c_null_funptr, setup = c_null_funptr, free = c_null_funptr, &
                          load = c_null_funptr, store = c_null_funptr
    end type
end module
