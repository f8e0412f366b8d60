using Printf

const number, checksum, shown = Ref(0), Ref(0), zeros(SIZE)

# Prints a line with its number and a checksum, by which tabopt notices lost, mixed or edited lines.
function print_line(word, index, text)
    line = "$(number[] += 1) $word $index $text"
    for code in codeunits(line)
        32 < code < 127 && (checksum[] = (31 * checksum[] + code) % 99991)
    end
    print("tabopt-probe/1 $line $(checksum[])\n")
end

function begin_run(test, label)
    number[] = checksum[] = 0
    shown .= 0
    print_line(test, SIZE, label)
end

say(word, value, index = 0) = print_line(word, index, @sprintf("%.16e", value))

# Prints the components that differ from those of the vector before it.
function say_vector(word, t, y)
    length(y) == SIZE || error("the probe has $SIZE unknowns, not $(length(y))")
    for i in 1:SIZE
        y[i] == shown[i] || say("y", y[i], i - 1)
        shown[i] = y[i]
    end
    say(word, t)
end
