! The order test of tabopt, for Fortran. Compile this first, and let your stepper take its steps.
! These lines also do in fixed form:
!
!       use tabopt_probe
!       double precision t, h, y(probe_size)          ! the unknowns
!       do while (probe_next('my method', t, y, h))   ! sets t, y and h for each of six steps
!         call my_step(probe_rhs, probe_size, t, y, h)  ! exactly one step, from a fresh start
!         call probe_result(y)                        ! leave it out if the step failed
!       end do
!
! Then run:  ./a.out | tabopt verify -
!
! A pair needs the text that --pair prints, and takes probe_rhs and probe_implicit. Any method may use
! probe_jacobian or probe_solve. Call none of them outside the loop. Repeat the loop for each further method.
module tabopt_probe
  implicit none
  private
  public :: probe_size, probe_next, probe_result, probe_rhs, probe_implicit, probe_solve, probe_jacobian

  integer, parameter :: probe_size = 498, probe_terms = 1
  integer, parameter :: dp = kind(1d0), products = probe_size/probe_terms

  ! Each unknown stands for a rooted tree. Its slope is a product: that of its stem, times one more factor.
  integer, save :: step = 0, order(0:products - 1), stem(0:products - 1), factor(0:products - 1)
  real(dp), save :: start, length, offset, unit(probe_size), x(0:probe_size), p(0:products - 1), last_time
  character(8), save :: last_word

contains

  include 'print.f90'

  subroutine plant_trees()
    integer :: q, m, k, known, made, total
    order(0) = 1
    factor(0) = 0
    made = 1
    q = 1
    do while (made < products)
      q = q + 1
      known = made
      do m = 0, known - 1
        do k = factor(m), known*probe_terms
          total = order(m) + order(max(k - 1, 0)/probe_terms)
          if (total > q .or. made == products) exit
          if (total < q) cycle
          order(made) = q
          stem(made) = m
          factor(made) = k
          made = made + 1
        end do
      end do
    end do
  end subroutine plant_trees

  ! One term at y; or, to solve, y + gamma times the term at the result.
  subroutine sweep(word, term, t, y, output, gamma)
    character(*), intent(in) :: word
    integer, intent(in) :: term
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: output(probe_size)
    real(dp), intent(in), optional :: gamma
    real(dp) :: slope, state
    integer :: i, m
    if (word /= '' .and. (word /= last_word .or. .not. abs(t - last_time) <= 0)) call say(word, 0, t)
    last_word = word
    last_time = t
    x(0) = (t - start)/length
    p(0) = 1
    do i = 1, probe_size
      m = (i - 1)/probe_terms
      if (m > 0) p(m) = p(stem(m))*x(factor(m))
      slope = 0
      if (mod(i - 1, probe_terms) == term) slope = unit(i)/length*p(m)
      state = y(i)
      if (present(gamma)) state = state + gamma*slope
      x(i) = state/unit(i) - offset
      output(i) = merge(state, slope, present(gamma))
    end do
  end subroutine sweep

  subroutine probe_rhs(t, y, slope)
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: slope(probe_size)
    call sweep('rhs', 0, t, y, slope)
  end subroutine probe_rhs

  subroutine probe_implicit(t, y, slope)
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: slope(probe_size)
    call sweep('implicit', probe_terms - 1, t, y, slope)
  end subroutine probe_implicit

  ! Finds the y with y - gamma probe_implicit(t, y) = rhs.
  subroutine probe_solve(t, gamma, rhs, y)
    real(dp), intent(in) :: t, gamma, rhs(probe_size)
    real(dp), intent(out) :: y(probe_size)
    call sweep('solve', probe_terms - 1, t, rhs, y, gamma)
  end subroutine probe_solve

  ! The derivatives of the only or the implicit term by y and by t. The matrix is strictly lower triangular.
  subroutine probe_jacobian(t, y, by_y, by_t)
    real(dp), intent(in) :: t, y(probe_size)
    real(dp), intent(out) :: by_y(probe_size, probe_size), by_t(probe_size)
    real(dp) :: outer
    integer :: i, k, m
    call sweep('', 0, t, y, by_t)
    by_y = 0
    by_t = 0
    do i = probe_terms, probe_size, probe_terms
      outer = unit(i)/length
      m = (i - 1)/probe_terms
      do while (m > 0)
        k = factor(m)
        m = stem(m)
        if (k > 0) by_y(i, k) = by_y(i, k) + outer*p(m)/unit(k)
        if (k == 0) by_t(i) = by_t(i) + outer*p(m)/length
        outer = outer*x(k)
      end do
    end do
  end subroutine probe_jacobian

  logical function probe_next(label, t, y, h)
    character(*), intent(in) :: label
    real(dp), intent(inout) :: t, y(probe_size), h
    ! h, the scale of y, t and the offset of y. The first step is taken again, to expose a memory.
    real(dp), parameter :: steps(4, 6) = reshape((/1d0, 1d0, 0d0, 0d0, 0.7d0, 1.3d0, 0.4d0, 0.6d0, &
      1.9d0, 1.1d6, 0d0, 0d0, 3.1d0, 1.7d10, 0d0, 0d0, 0.3d0, 1.3d-2, 0d0, 0d0, 1d0, 1d0, 0d0, 0d0/), (/4, 6/))
    integer :: i
    step = mod(step + 1, 7)
    probe_next = step > 0
    if (.not. probe_next) then
      call say_vector('end', 0d0)
      return
    end if
    if (step == 1) then
      call plant_trees()
      call print_line(.true., merge('order     ', 'pair-order', probe_terms == 1), probe_size, label)
    end if
    length = steps(1, step)
    start = steps(3, step)
    offset = steps(4, step)
    do i = 1, probe_terms
      unit(i::probe_terms) = steps(2, step)*length**order
    end do
    call say('step', 0, length)
    call say('scale', 0, steps(2, step))
    call say('start', 0, start)
    call say('offset', 0, offset)
    last_word = ''
    t = start
    y = offset*unit
    h = length
  end function probe_next

  ! `estimate` is ignored; it lets one program serve both tests.
  subroutine probe_result(y, estimate)
    real(dp), intent(in) :: y(probe_size)
    real(dp), intent(in), optional :: estimate(probe_size)
    if (present(estimate)) continue
    call say_vector('result', 0d0, y)
  end subroutine probe_result

end module tabopt_probe
