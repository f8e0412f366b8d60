  ! Prints a line with its number and a checksum, by which tabopt notices lost, mixed or edited lines.
  subroutine print_line(first, word, place, text)
    logical, intent(in) :: first
    character(*), intent(in) :: word, text
    integer, intent(in) :: place
    integer, save :: number = 0, total = 0
    character(120) :: line
    integer :: i, code
    if (first) number = 0
    if (first) total = 0
    number = number + 1
    write (line, '(i8, 1x, a, i7, 1x, a)') number, word, place, text(1:min(len(text), 80))
    do i = 1, len_trim(line)
      code = iachar(line(i:i))
      if (code > 32 .and. code < 127) total = mod(31*total + code, 99991)
    end do
    write (*, '(3a, i6)') 'tabopt-probe/1', ' ', trim(adjustl(line)), total
  end subroutine print_line

  subroutine say(word, place, x)
    character(*), intent(in) :: word
    integer, intent(in) :: place
    real(dp), intent(in) :: x
    character(24) :: text
    write (text, '(es24.16e3)') x
    call print_line(.false., word, place, text)
  end subroutine say

  ! Prints the components that differ from those of the vector before it.
  subroutine say_vector(word, t, y)
    character(*), intent(in) :: word
    real(dp), intent(in) :: t
    real(dp), intent(in), optional :: y(probe_size)
    real(dp), save :: shown(probe_size) = 0
    integer :: i
    if (present(y)) then
      do i = 1, probe_size
        if (.not. abs(y(i) - shown(i)) <= 0) call say('y', i - 1, y(i))
      end do
      shown = y
    else
      shown = 0
    end if
    call say(word, 0, t)
  end subroutine say_vector
