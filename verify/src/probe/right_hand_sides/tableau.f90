! The tableau test of tabopt, for Fortran. Compile this first, and let your stepper take its steps.
! These lines also do in fixed form:
!
!       use tabopt_probe
!       double precision t, h, y(probe_size)          ! 512 unknowns
!       do while (probe_next('my method', t, y, h))   ! sets t, y and h for each of nine steps
!         call my_step(probe_rhs, probe_size, t, y, h)  ! exactly one step, which is never rejected
!         call probe_result(y)                        ! or (y, error vector or embedded solution)
!       end do
!
! Then run:  ./a.out | tabopt verify -
!
! A pair takes probe_rhs as its explicit term. A pair or a DIRK takes probe_implicit, and probe_solve in
! place of its stage solver. Call none of them outside the loop. Repeat the loop for each further method.
module tabopt_probe
  implicit none
  private
  public :: probe_size, probe_next, probe_result, probe_rhs, probe_implicit, probe_solve

  integer, parameter :: dp = kind(1d0), probe_size = 512, steps = 9
  integer, save :: step = 0, calls = 0, left = 0
  real(dp), save :: next_time = 0, state(probe_size) = 0

contains

  include 'print.f90'

  ! Prints a call, and gives a new slope. The slope is constant in the last step, and after too many calls,
  ! so that an iteration ends.
  subroutine new_slope(word, t, y, v, gamma)
    character(*), intent(in) :: word
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: v(probe_size)
    real(dp), intent(in), optional :: gamma
    integer :: i, k
    k = calls
    calls = calls + 1
    if (left > 0) then
      call say_vector(word, t, y)
      if (present(gamma)) call say('gamma', 0, gamma)
      left = left - 1
      if (left == 0) call say('cut', 0, 0d0)
    end if
    if (left == 0 .or. step == steps) k = 0
    v = 0
    do i = 1, 15
      v(1 + i) = (mod(37*(mod(k, 101) + 1)*(mod(k, 101) + i), 101) - 50)*8d0**(i - 8)
    end do
    v(17 + mod(k, probe_size - 16)) = 1
  end subroutine new_slope

  subroutine probe_rhs(t, y, slope)
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: slope(probe_size)
    call new_slope('rhs', t, y, slope)
  end subroutine probe_rhs

  subroutine probe_implicit(t, y, slope)
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: slope(probe_size)
    call new_slope('implicit', t, y, slope)
  end subroutine probe_implicit

  ! Finds the y with y - gamma probe_implicit(t, y) = rhs.
  subroutine probe_solve(t, gamma, rhs, y)
    real(dp), intent(in) :: t, gamma, rhs(probe_size)
    real(dp), intent(out) :: y(probe_size)
    real(dp) :: v(probe_size)
    call new_slope('solve', t, rhs, v, gamma)
    y = rhs + gamma*v
  end subroutine probe_solve

  logical function probe_next(label, t, y, h)
    character(*), intent(in) :: label
    real(dp), intent(inout) :: t, y(probe_size), h
    probe_next = step == 0 .or. (step < steps .and. left > 0)
    if (.not. probe_next) then
      call say_vector('end', 0d0)
      step = 0
      left = 0
      return
    end if
    h = 0.375d0
    if (step == 0) then
      call print_line(.true., 'tableau', probe_size, label)
      calls = 0
      next_time = 0
      state = 0
      state(1) = 1
      h = 1
    end if
    t = next_time
    y = state
    next_time = t + h
    step = step + 1
    left = probe_size - 15
    if (step < steps) call say('step', 0, h)
    if (step == steps) call say('steady', 0, h)
    call say_vector('start', t, y)
  end function probe_next

  subroutine probe_result(y, estimate)
    real(dp), intent(in) :: y(probe_size)
    real(dp), intent(in), optional :: estimate(probe_size)
    state = y
    call say_vector('result', 0d0, y)
    if (present(estimate)) call say_vector('estimate', 0d0, estimate)
  end subroutine probe_result

end module tabopt_probe
