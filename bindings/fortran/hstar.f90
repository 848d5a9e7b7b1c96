! hstar/solver.h for Fortran 2018. That header says what each setting means. Arrays are a(i, j) or a(i, j, k).
! The source and u may be sections within ghost layers, and are not copied. All other arrays are.
module hstar
    use, intrinsic :: iso_c_binding
    implicit none
    private

    integer, parameter, public :: HSTAR_OK = 0, HSTAR_BAD_INPUT = 1, HSTAR_UNSUPPORTED = 2, HSTAR_NO_MEMORY = 3, &
                                  HSTAR_NOT_CONVERGED = 4
    integer, parameter, public :: HSTAR_WEST = 1, HSTAR_EAST = 2, HSTAR_SOUTH = 4, HSTAR_NORTH = 8, &
                                  HSTAR_BOTTOM = 16, HSTAR_TOP = 32, HSTAR_CUT = 64
    integer, parameter, public :: HSTAR_UNSET = 0, HSTAR_DIRICHLET = 1, HSTAR_FLUX = 2, HSTAR_FILM = 3, HSTAR_EXCHANGE = 4

    ! The first slot of each setting's arrays.
    integer, parameter :: LINES = 1, COEFFICIENTS = 4, FACES = 8, VELOCITY = 11, FACE_VELOCITY = 14, MIXED = 17, &
                          EDGE = 18, EXCHANGES = 19, BOXES = 21, MASKS = 24, OF_SIDES = 26, OF_CALL = 40, OF_CREATE = 41

    type :: slot
        real(c_double), allocatable :: values(:)
        integer(c_signed_char), allocatable :: flags(:)
        character(160) :: trouble = ''
    end type

    ! A copy of it is the same solver. Free only one of the two.
    type, public :: hstar_solver
        private
        type(c_ptr) :: handle = c_null_ptr
        integer, allocatable :: intervals(:), counts(:)
        type(slot), pointer :: slots(:) => null()
        character(320) :: lost_setters = '' ! Those that were called before create, each with a comma after it.
    contains
        procedure :: create, free, solve, iterate, multiply, fluxes, integrals, cut_fluxes
        procedure :: set_coordinates, set_coefficients, set_faces, set_velocity, set_face_velocity, set_mixed
        procedure :: set_fitted_edge, set_exchange, set_cut_boxes, set_region, set_fixed, set_side, set_insulated
        procedure :: set_periodic, set_axisymmetric, set_kernel, set_threads, set_stopping, set_error_test
        procedure :: set_monitor
        procedure :: message, kernel, iterations, setups, residual, error, removed_mean
    end type

    ! It is called between iterations, and ends the call if it returns other than 0.
    abstract interface
        function hstar_monitor(context) bind(c)
            import
            type(c_ptr), value :: context
            integer(c_int) :: hstar_monitor
        end function
    end interface
    public :: hstar_monitor

    interface
        function c_new(a, b, c, d) bind(c, name='hstar_solver_new')
            import
            integer(c_size_t), value :: a, b
            real(c_double), value :: c, d
            type(c_ptr) :: c_new
        end function
        function c_new_3d(a, b, c, d, e, f) bind(c, name='hstar_solver_new_3d')
            import
            integer(c_size_t), value :: a, b, c
            real(c_double), value :: d, e, f
            type(c_ptr) :: c_new_3d
        end function
        subroutine c_free(a) bind(c, name='hstar_solver_free')
            import
            type(c_ptr), value :: a
        end subroutine
        subroutine c_set_threads(a, b) bind(c, name='hstar_solver_set_threads')
            import
            type(c_ptr), value :: a
            integer(c_size_t), value :: b
        end subroutine
        subroutine c_set_stopping(a, b, c) bind(c, name='hstar_solver_set_stopping')
            import
            type(c_ptr), value :: a
            real(c_double), value :: b
            integer(c_size_t), value :: c
        end subroutine
        subroutine c_set_axisymmetric(a, b) bind(c, name='hstar_solver_set_axisymmetric')
            import
            type(c_ptr), value :: a
            real(c_double), value :: b
        end subroutine
        subroutine c_set_strides(a, b, c, d) bind(c, name='hstar_solver_set_strides')
            import
            type(c_ptr), value :: a
            integer(c_int), value :: b
            integer(c_size_t), value :: c, d
        end subroutine
        subroutine c_set_side(a, b, c, d, e) bind(c, name='hstar_solver_set_side')
            import
            type(c_ptr), value :: a, d, e
            integer(c_int), value :: b, c
        end subroutine
        subroutine c_set_exchange(a, b, c) bind(c, name='hstar_solver_set_exchange')
            import
            type(c_ptr), value :: a, b, c
        end subroutine
        subroutine c_set_coefficients_3d(a, b, c, d, e) bind(c, name='hstar_solver_set_coefficients_3d')
            import
            type(c_ptr), value :: a, b, c, d, e
        end subroutine
        subroutine c_set_monitor(a, b, c) bind(c, name='hstar_solver_set_monitor')
            import
            type(c_ptr), value :: a, c
            type(c_funptr), value :: b
        end subroutine
        function c_solve(a, b, c) bind(c, name='hstar_solver_solve')
            import
            type(c_ptr), value :: a, b, c
            integer(c_int) :: c_solve
        end function
        function c_iterate(a, b, c, d) bind(c, name='hstar_solver_iterate')
            import
            type(c_ptr), value :: a, b, c
            integer(c_size_t), value :: d
            integer(c_int) :: c_iterate
        end function
        function c_cut_fluxes(a, b, c, d, e) bind(c, name='hstar_solver_cut_fluxes')
            import
            type(c_ptr), value :: a, b, c, d, e
            integer(c_int) :: c_cut_fluxes
        end function
        subroutine c_set_cells(a, b) bind(c, name='hstar_solver_set_cells')
            import
            type(c_ptr), value :: a
            integer(c_int), value :: b
        end subroutine
        subroutine c_set_kernel(a, b) bind(c, name='hstar_solver_set_kernel')
            import
            type(c_ptr), value :: a, b
        end subroutine
        subroutine c_set_coordinates(a, b, c, d) bind(c, name='hstar_solver_set_coordinates')
            import
            type(c_ptr), value :: a, b, c, d
        end subroutine
        function c_fluxes(a, b, c, d) bind(c, name='hstar_solver_fluxes')
            import
            type(c_ptr), value :: a, b, c, d
            integer(c_int) :: c_fluxes
        end function
        function c_message(a) bind(c, name='hstar_solver_message')
            import
            type(c_ptr), value :: a
            type(c_ptr) :: c_message
        end function
        function c_iterations(a) bind(c, name='hstar_solver_iterations')
            import
            type(c_ptr), value :: a
            integer(c_size_t) :: c_iterations
        end function
        function c_residual(a) bind(c, name='hstar_solver_residual')
            import
            type(c_ptr), value :: a
            real(c_double) :: c_residual
        end function
    end interface
    procedure(c_set_cells), bind(c, name='hstar_solver_set_error_test') :: c_set_error_test
    procedure(c_set_cells), bind(c, name='hstar_solver_set_insulated') :: c_set_insulated
    procedure(c_set_cells), bind(c, name='hstar_solver_set_periodic') :: c_set_periodic
    procedure(c_set_kernel), bind(c, name='hstar_solver_set_region') :: c_set_region
    procedure(c_set_kernel), bind(c, name='hstar_solver_set_fixed') :: c_set_fixed
    procedure(c_set_kernel), bind(c, name='hstar_solver_set_mixed') :: c_set_mixed
    procedure(c_set_kernel), bind(c, name='hstar_solver_set_fitted_edge') :: c_set_fitted_edge
    procedure(c_set_coordinates), bind(c, name='hstar_solver_set_faces') :: c_set_faces
    procedure(c_set_coordinates), bind(c, name='hstar_solver_set_velocity') :: c_set_velocity
    procedure(c_set_coordinates), bind(c, name='hstar_solver_set_face_velocity') :: c_set_face_velocity
    procedure(c_set_coordinates), bind(c, name='hstar_solver_set_cut_boxes') :: c_set_cut_boxes
    procedure(c_solve), bind(c, name='hstar_solver_multiply') :: c_multiply
    procedure(c_fluxes), bind(c, name='hstar_solver_integrals') :: c_integrals
    procedure(c_message), bind(c, name='hstar_solver_kernel') :: c_kernel
    procedure(c_iterations), bind(c, name='hstar_solver_setups') :: c_setups
    procedure(c_residual), bind(c, name='hstar_solver_error') :: c_error
    procedure(c_residual), bind(c, name='hstar_solver_removed_mean') :: c_removed_mean

contains

    ! Two or three numbers of intervals. Without their steps, set the coordinates.
    subroutine create(self, intervals, steps, cells)
        class(hstar_solver), intent(inout) :: self
        integer, intent(in) :: intervals(:)
        real(c_double), intent(in), optional :: steps(size(intervals))
        logical, intent(in), optional :: cells
        integer(c_size_t) :: n(3)
        real(c_double) :: h(3)
        logical :: has_cells
        if (associated(self%slots)) call self%free()
        allocate (self%slots(OF_CREATE))
        ! The answer is right without these.
        call strike_off(self, 'set_kernel')
        call strike_off(self, 'set_threads')
        if (size(intervals) < 2 .or. size(intervals) > 3) &
            self%slots(OF_CREATE)%trouble = 'create needs two or three numbers of intervals'
        has_cells = .false.
        if (present(cells)) has_cells = cells
        self%intervals = reshape(intervals, [3], pad=[0])
        self%counts = intervals + merge(0, 1, has_cells)
        n = int(self%intervals, c_size_t)
        h = 0
        if (present(steps)) h = reshape(steps, [3], pad=[0.0_c_double])
        if (size(intervals) == 2) then
            self%handle = c_new(n(1), n(2), h(1), h(2))
        else
            self%handle = c_new_3d(n(1), n(2), n(3), h(1), h(2), h(3))
        end if
        call c_set_cells(self%handle, merge(1_c_int, 0_c_int, has_cells))
    end subroutine

    subroutine free(self)
        class(hstar_solver), intent(inout) :: self
        call c_free(self%handle)
        self%handle = c_null_ptr
        self%lost_setters = ''
        if (associated(self%slots)) deallocate (self%slots)
    end subroutine

    ! A setting that comes before create is lost. Calls fail and say so until it is made again after create.
    logical function can_set(self, setter)
        class(hstar_solver), intent(inout) :: self
        character(*), intent(in) :: setter
        can_set = associated(self%slots)
        call strike_off(self, setter)
        if (.not. can_set) self%lost_setters = trim(self%lost_setters)//setter//','
    end function

    subroutine strike_off(self, setter)
        class(hstar_solver), intent(inout) :: self
        character(*), intent(in) :: setter
        integer :: at
        at = index(self%lost_setters, setter//',')
        if (at > 0) self%lost_setters = self%lost_setters(:at - 1)//self%lost_setters(at + len(setter) + 1:)
    end subroutine

    logical function has_trouble(self)
        class(hstar_solver), intent(in) :: self
        has_trouble = any(self%slots%trouble /= '') .or. self%lost_setters /= ''
    end function

    function face_counts(self, axis) result(counts)
        class(hstar_solver), intent(in) :: self
        integer, intent(in) :: axis
        integer :: counts(size(self%counts))
        counts = self%counts
        if (axis <= size(counts)) counts(axis) = self%intervals(axis) + 1
    end function

    function shape_text(counts) result(text)
        integer, intent(in) :: counts(:)
        character(:), allocatable :: text
        character(180) :: line
        write (line, '(*(i0, :, 1x))') counts
        text = trim(line)
        if (size(counts) == 0) text = 'that of a scalar'
    end function

    ! A wrong shape is reported by the next call, as any bad setting is.
    logical function fits(own, name, given, wanted)
        type(slot), intent(inout) :: own
        character(*), intent(in) :: name
        integer, intent(in) :: given(:), wanted(:)
        fits = size(given) == size(wanted)
        if (fits) fits = all(given == wanted)
        if (fits) return
        own%trouble = name//' has the wrong shape, '//shape_text(given)//'; it must be '//shape_text(wanted)
    end function

    type(c_ptr) function kept(self, place, name, array, wanted)
        class(hstar_solver), intent(in) :: self
        character(*), intent(in) :: name
        integer, intent(in) :: place, wanted(:)
        real(c_double), intent(in), optional, contiguous, target :: array(..)
        real(c_double), pointer, contiguous :: flat(:)
        kept = c_null_ptr
        self%slots(place)%trouble = ''
        if (.not. present(array)) return
        if (.not. fits(self%slots(place), name, shape(array), wanted)) return
        call c_f_pointer(c_loc(array), flat, [size(array, kind=c_size_t)])
        self%slots(place)%values = flat
        kept = c_loc(self%slots(place)%values)
    end function

    type(c_ptr) function kept_mask(self, place, name, array)
        class(hstar_solver), intent(in) :: self
        character(*), intent(in) :: name
        integer, intent(in) :: place
        logical, intent(in), contiguous, target :: array(..)
        logical, pointer, contiguous :: flat(:)
        kept_mask = c_null_ptr
        self%slots(place)%trouble = ''
        if (.not. fits(self%slots(place), name, shape(array), self%counts)) return
        call c_f_pointer(c_loc(array), flat, [size(array, kind=c_size_t)])
        self%slots(place)%flags = merge(1_c_signed_char, 0_c_signed_char, flat)
        kept_mask = c_loc(self%slots(place)%flags)
    end function

    subroutine set_coordinates(self, x, y, z)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: x(..), y(..), z(..)
        if (.not. can_set(self, 'set_coordinates')) return
        call c_set_coordinates(self%handle, &
            kept(self, LINES, 'x of set_coordinates', x, [self%intervals(1) + 1]), &
            kept(self, LINES + 1, 'y of set_coordinates', y, [self%intervals(2) + 1]), &
            kept(self, LINES + 2, 'z of set_coordinates', z, [self%intervals(3) + 1]))
    end subroutine

    ! What is absent goes back to its default.
    subroutine set_coefficients(self, a, c, d, g)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: a(..), c(..), d(..), g(..)
        if (.not. can_set(self, 'set_coefficients')) return
        call c_set_coefficients_3d(self%handle, &
            kept(self, COEFFICIENTS, 'a of set_coefficients', a, self%counts), &
            kept(self, COEFFICIENTS + 1, 'c of set_coefficients', c, self%counts), &
            kept(self, COEFFICIENTS + 2, 'd of set_coefficients', d, self%counts), &
            kept(self, COEFFICIENTS + 3, 'g of set_coefficients', g, self%counts))
    end subroutine

    subroutine set_faces(self, x, y, z)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: x(..), y(..), z(..)
        if (.not. can_set(self, 'set_faces')) return
        call c_set_faces(self%handle, &
            kept(self, FACES, 'x of set_faces', x, face_counts(self, 1)), &
            kept(self, FACES + 1, 'y of set_faces', y, face_counts(self, 2)), &
            kept(self, FACES + 2, 'z of set_faces', z, face_counts(self, 3)))
    end subroutine

    subroutine set_velocity(self, vx, vy, vz)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: vx(..), vy(..), vz(..)
        if (.not. can_set(self, 'set_velocity')) return
        call c_set_velocity(self%handle, &
            kept(self, VELOCITY, 'vx of set_velocity', vx, self%counts), &
            kept(self, VELOCITY + 1, 'vy of set_velocity', vy, self%counts), &
            kept(self, VELOCITY + 2, 'vz of set_velocity', vz, self%counts))
    end subroutine

    subroutine set_face_velocity(self, vx, vy, vz)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: vx(..), vy(..), vz(..)
        if (.not. can_set(self, 'set_face_velocity')) return
        call c_set_face_velocity(self%handle, &
            kept(self, FACE_VELOCITY, 'vx of set_face_velocity', vx, face_counts(self, 1)), &
            kept(self, FACE_VELOCITY + 1, 'vy of set_face_velocity', vy, face_counts(self, 2)), &
            kept(self, FACE_VELOCITY + 2, 'vz of set_face_velocity', vz, face_counts(self, 3)))
    end subroutine

    subroutine set_mixed(self, b)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: b(..)
        if (.not. can_set(self, 'set_mixed')) return
        call c_set_mixed(self%handle, &
            kept(self, MIXED, 'b of set_mixed', b, self%counts))
    end subroutine

    subroutine set_fitted_edge(self, level)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: level(..)
        if (.not. can_set(self, 'set_fitted_edge')) return
        call c_set_fitted_edge(self%handle, &
            kept(self, EDGE, 'level of set_fitted_edge', level, self%counts))
    end subroutine

    subroutine set_exchange(self, leak, inflow)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: leak(..), inflow(..)
        if (.not. can_set(self, 'set_exchange')) return
        call c_set_exchange(self%handle, &
            kept(self, EXCHANGES, 'leak of set_exchange', leak, self%counts), &
            kept(self, EXCHANGES + 1, 'inflow of set_exchange', inflow, self%counts))
    end subroutine

    subroutine set_cut_boxes(self, fill, leak, inflow)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), optional, contiguous, target :: fill(..), leak(..), inflow(..)
        if (.not. can_set(self, 'set_cut_boxes')) return
        call c_set_cut_boxes(self%handle, &
            kept(self, BOXES, 'fill of set_cut_boxes', fill, self%counts), &
            kept(self, BOXES + 1, 'leak of set_cut_boxes', leak, self%counts), &
            kept(self, BOXES + 2, 'inflow of set_cut_boxes', inflow, self%counts))
    end subroutine

    subroutine set_region(self, inside)
        class(hstar_solver), intent(inout) :: self
        logical, intent(in), contiguous, target :: inside(..)
        if (.not. can_set(self, 'set_region')) return
        call c_set_region(self%handle, kept_mask(self, MASKS, 'inside of set_region', inside))
    end subroutine

    subroutine set_fixed(self, fixed)
        class(hstar_solver), intent(inout) :: self
        logical, intent(in), contiguous, target :: fixed(..)
        if (.not. can_set(self, 'set_fixed')) return
        call c_set_fixed(self%handle, kept_mask(self, MASKS + 1, 'fixed of set_fixed', fixed))
    end subroutine

    subroutine set_insulated(self, sides)
        class(hstar_solver), intent(inout) :: self
        integer, intent(in) :: sides
        if (.not. can_set(self, 'set_insulated')) return
        call c_set_insulated(self%handle, int(sides, c_int))
    end subroutine

    subroutine set_periodic(self, sides)
        class(hstar_solver), intent(inout) :: self
        integer, intent(in) :: sides
        if (.not. can_set(self, 'set_periodic')) return
        call c_set_periodic(self%handle, int(sides, c_int))
    end subroutine

    subroutine set_axisymmetric(self, first_radius)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in) :: first_radius
        if (.not. can_set(self, 'set_axisymmetric')) return
        call c_set_axisymmetric(self%handle, first_radius)
    end subroutine

    subroutine set_threads(self, threads)
        class(hstar_solver), intent(inout) :: self
        integer, intent(in) :: threads
        if (.not. can_set(self, 'set_threads')) return
        call c_set_threads(self%handle, int(threads, c_size_t))
    end subroutine

    subroutine set_error_test(self, wanted)
        class(hstar_solver), intent(inout) :: self
        logical, intent(in) :: wanted
        if (.not. can_set(self, 'set_error_test')) return
        call c_set_error_test(self%handle, merge(1_c_int, 0_c_int, wanted))
    end subroutine

    subroutine set_stopping(self, tolerance, most_iterations)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in) :: tolerance
        integer, intent(in) :: most_iterations
        if (.not. can_set(self, 'set_stopping')) return
        call c_set_stopping(self%handle, tolerance, int(max(0, most_iterations), c_size_t))
    end subroutine

    ! Without a function, it removes the monitor. The context is c_null_ptr by default.
    subroutine set_monitor(self, monitor, context)
        class(hstar_solver), intent(inout) :: self
        procedure(hstar_monitor), optional :: monitor
        type(c_ptr), intent(in), optional :: context
        type(c_funptr) :: own_monitor
        type(c_ptr) :: own_context
        if (.not. can_set(self, 'set_monitor')) return
        own_monitor = c_null_funptr
        if (present(monitor)) own_monitor = c_funloc(monitor)
        own_context = c_null_ptr
        if (present(context)) own_context = context
        call c_set_monitor(self%handle, own_monitor, own_context)
    end subroutine

    subroutine set_kernel(self, name)
        class(hstar_solver), intent(inout) :: self
        character(*), intent(in) :: name
        character(len(name) + 1, c_char), target :: text
        if (.not. can_set(self, 'set_kernel')) return
        text = trim(name)//c_null_char
        call c_set_kernel(self%handle, c_loc(text))
    end subroutine

    subroutine set_side(self, sides, condition, values, h)
        class(hstar_solver), intent(inout) :: self
        integer, intent(in) :: sides, condition
        real(c_double), intent(in), optional, contiguous, target :: values(..), h(..)
        integer, allocatable :: wanted(:)
        character(*), parameter :: names(0:6) = ['west  ', 'east  ', 'south ', 'north ', 'bottom', 'top   ', 'cut   ']
        character(:), allocatable :: of_side
        integer :: side, axis
        if (.not. can_set(self, 'set_side')) return
        do side = 0, 6
            if (.not. btest(sides, side)) cycle
            wanted = pack(self%counts, [(axis /= side/2 + 1, axis=1, size(self%counts))])
            of_side = ' of set_side ('//trim(names(side))//')'
            call c_set_side(self%handle, int(2**side, c_int), int(condition, c_int), &
                kept(self, OF_SIDES + 2*side, 'h'//of_side, h, wanted), &
                kept(self, OF_SIDES + 2*side + 1, 'values'//of_side, values, wanted))
        end do
    end subroutine

    ! An assumed shape counts from 1, as an assumed rank need not.
    function corners_2d(a) result(corners)
        real(c_double), intent(in), target :: a(:, :)
        type(c_ptr) :: corners(4)
        corners = [c_loc(a(1, 1)), c_loc(a(2, 1)), c_loc(a(1, 2)), c_loc(a(1, 1))]
    end function

    function corners_3d(a) result(corners)
        real(c_double), intent(in), target :: a(:, :, :)
        type(c_ptr) :: corners(4)
        corners = [c_loc(a(1, 1, 1)), c_loc(a(2, 1, 1)), c_loc(a(1, 2, 1)), c_loc(a(1, 1, 2))]
    end function

    ! Tells the library the strides of the source or of u, which are 2 and 1 to it.
    type(c_ptr) function lent(self, which, name, array, strides)
        class(hstar_solver), intent(in) :: self
        character(*), intent(in) :: name
        integer(c_int), intent(in) :: which
        real(c_double), intent(in), target :: array(..)
        integer(c_intptr_t), intent(out), optional :: strides(2) ! From row to row, and from plane to plane.
        type(c_ptr) :: corners(4)
        integer(c_intptr_t) :: places(4)
        lent = c_null_ptr
        if (present(strides)) strides = 0
        if (.not. fits(self%slots(OF_CALL), name, shape(array), self%counts) .or. any(self%counts < 2)) return
        select rank (array)
        rank (2)
            corners = corners_2d(array)
        rank (3)
            corners = corners_3d(array)
        rank default
            return
        end select
        places = transfer(corners, places)
        places = (places - places(1))/8
        if (places(2) /= 1 .or. any(places < 0)) &
            self%slots(OF_CALL)%trouble = name//' must run forwards, with no gaps along x'
        call c_set_strides(self%handle, which, places(3), places(4))
        if (present(strides)) strides = places(3:4)
        lent = corners(1)
    end function

    logical function is_ready(self, source, u, pointers)
        class(hstar_solver), intent(in) :: self
        real(c_double), intent(in), target :: source(..), u(..)
        type(c_ptr), intent(out) :: pointers(2)
        is_ready = associated(self%slots)
        if (.not. is_ready) return
        self%slots(OF_CALL)%trouble = ''
        pointers(1) = lent(self, 2_c_int, 'the source', source)
        pointers(2) = lent(self, 1_c_int, 'u', u)
        is_ready = .not. has_trouble(self)
    end function

    integer function solve(self, source, u) result(status)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), target :: source(..)
        real(c_double), intent(inout), target :: u(..)
        type(c_ptr) :: at(2)
        status = HSTAR_BAD_INPUT
        if (is_ready(self, source, u, at)) status = c_solve(self%handle, at(1), at(2))
    end function

    integer function iterate(self, source, u, count) result(status)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), target :: source(..)
        real(c_double), intent(inout), target :: u(..)
        integer, intent(in) :: count
        type(c_ptr) :: at(2)
        status = HSTAR_BAD_INPUT
        if (is_ready(self, source, u, at)) status = c_iterate(self%handle, at(1), at(2), int(max(0, count), c_size_t))
    end function

    ! The library wants both arrays in one layout. It is kept that of u, since a new one costs a set-up.
    integer function multiply(self, u, product) result(status)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), target :: u(..)
        real(c_double), intent(inout), target :: product(..)
        real(c_double), allocatable, target :: scratch(:)
        integer(c_intptr_t) :: strides(2), j, k, first
        type(c_ptr) :: at
        status = HSTAR_BAD_INPUT
        if (.not. associated(self%slots)) return
        self%slots(OF_CALL)%trouble = ''
        if (.not. fits(self%slots(OF_CALL), 'the product', shape(product), self%counts)) return
        at = lent(self, 1_c_int, 'u', u, strides)
        if (has_trouble(self)) return
        allocate (scratch(strides(1)*self%counts(2) + strides(2)*self%intervals(3) + 1))
        status = c_multiply(self%handle, at, c_loc(scratch))
        if (status /= HSTAR_OK) return
        select rank (product)
        rank (2)
            do j = 1, self%counts(2)
                first = (j - 1)*strides(1)
                product(:, j) = scratch(first + 1:first + self%counts(1))
            end do
        rank (3)
            do k = 1, self%counts(3)
                do j = 1, self%counts(2)
                    first = (k - 1)*strides(2) + (j - 1)*strides(1)
                    product(:, j, k) = scratch(first + 1:first + self%counts(1))
                end do
            end do
        end select
    end function

    integer function fluxes(self, source, u, out) result(status)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), target :: source(..)
        real(c_double), intent(in), target :: u(..)
        real(c_double), intent(out), target :: out(7)
        type(c_ptr) :: at(2)
        status = HSTAR_BAD_INPUT
        if (is_ready(self, source, u, at)) status = c_fluxes(self%handle, at(1), at(2), c_loc(out))
    end function

    integer function integrals(self, source, u, out) result(status)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), target :: source(..)
        real(c_double), intent(in), target :: u(..)
        real(c_double), intent(out), target :: out(3)
        type(c_ptr) :: at(2)
        status = HSTAR_BAD_INPUT
        if (is_ready(self, source, u, at)) status = c_integrals(self%handle, at(1), at(2), c_loc(out))
    end function

    ! Each column is the flux of a piece, and its centre.
    integer function cut_fluxes(self, source, u, out) result(status)
        class(hstar_solver), intent(inout) :: self
        real(c_double), intent(in), target :: source(..)
        real(c_double), intent(in), target :: u(..)
        real(c_double), intent(out), allocatable, target :: out(:, :)
        integer(c_size_t), target :: count
        type(c_ptr) :: at(2)
        status = HSTAR_BAD_INPUT
        count = 0
        if (is_ready(self, source, u, at)) status = c_cut_fluxes(self%handle, at(1), at(2), c_null_ptr, c_loc(count))
        allocate (out(4, count))
        if (count > 0) status = c_cut_fluxes(self%handle, at(1), at(2), c_loc(out), c_loc(count))
    end function

    integer function iterations(self)
        class(hstar_solver), intent(in) :: self
        iterations = int(c_iterations(self%handle))
    end function

    integer function setups(self)
        class(hstar_solver), intent(in) :: self
        setups = int(c_setups(self%handle))
    end function

    real(c_double) function residual(self)
        class(hstar_solver), intent(in) :: self
        residual = c_residual(self%handle)
    end function

    real(c_double) function error(self)
        class(hstar_solver), intent(in) :: self
        error = c_error(self%handle)
    end function

    real(c_double) function removed_mean(self)
        class(hstar_solver), intent(in) :: self
        removed_mean = c_removed_mean(self%handle)
    end function

    function text_at(address) result(text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable :: text
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(address, letters, [huge(0)])
        text = ''
        do while (letters(len(text) + 1) /= c_null_char)
            text = text//letters(len(text) + 1)
        end do
    end function

    function message(self) result(text)
        class(hstar_solver), intent(in) :: self
        character(:), allocatable :: text
        text = 'the solver has not been created'
        if (self%lost_setters /= '') text = self%lost_setters(:index(self%lost_setters, ',') - 1)// &
            ' was called when the solver had not been created; call it after create'
        if (.not. associated(self%slots) .or. self%lost_setters /= '') return
        text = trim(self%slots(OF_CREATE)%trouble)
        if (text == '') text = trim(maxval(self%slots%trouble))
        if (text == '') text = text_at(c_message(self%handle))
    end function

    function kernel(self) result(text)
        class(hstar_solver), intent(in) :: self
        character(:), allocatable :: text
        text = text_at(c_kernel(self%handle))
    end function
end module
