# The tableau test of tabopt, for Julia. Let your stepper take its steps, on Probe.SIZE = 512 unknowns:
#
#     include("probe.jl")
#     Probe.run("my method") do t, y, h    # is called for each of nine steps
#         my_step(Probe.rhs, t, y, h)      # exactly one step; gives the new y, or (y, estimate)
#     end
#
# Then run:  julia mine.jl | tabopt verify -
#
# The estimate is the error vector or the embedded solution. Probe.rhs(t, y) returns the slope, and
# Probe.rhs!(slope, y, p, t) stores it. A pair takes that as its explicit term. A pair or a DIRK takes
# Probe.implicit, and Probe.solve in place of its stage solver. Call Probe.run for each further method.
module Probe

const SIZE, STEPS = 512, 9

include("print.jl")

const calls, left, steady = Ref(0), Ref(0), Ref(false)

# Prints a call, and gives a new slope. The slope is constant in the last step, and after too many calls, so
# that an iteration ends.
function new_slope(word, t, y, gamma = nothing)
    k = (calls[] += 1) - 1
    if left[] > 0
        say_vector(word, t, y)
        gamma === nothing || say("gamma", gamma)
        (left[] -= 1) == 0 && say("cut", 0)
    end
    (steady[] || left[] == 0) && (k = 0)
    v = zeros(SIZE)
    v[2:16] = [(37 * (k % 101 + 1) * (k % 101 + i) % 101 - 50) * 8.0^(i - 8) for i in 1:15]
    v[17 + k % (SIZE - 16)] = 1
    return v
end

rhs(t, y) = new_slope("rhs", t, y)
implicit(t, y) = new_slope("implicit", t, y)
rhs!(slope, y, p, t) = (slope .= rhs(t, y); nothing)
implicit!(slope, y, p, t) = (slope .= implicit(t, y); nothing)

"The y with y - gamma implicit(t, y) = known."
solve(t, gamma, known) = known + gamma * new_slope("solve", t, known, gamma)

function run(step, label)
    begin_run("tableau", label)
    t, y, h = 0.0, [1.0; zeros(SIZE - 1)], 1.0
    calls[] = 0
    for count in 1:STEPS
        left[], steady[] = SIZE - 15, count == STEPS
        say(steady[] ? "steady" : "step", h)
        say_vector("start", t, y)
        result = step(t, y, h)
        t, y, h = t + h, collect(Float64, result isa Tuple ? result[1] : result), 0.375
        say_vector("result", 0, y)
        result isa Tuple && say_vector("estimate", 0, result[2])
        left[] == 0 && break
    end
    left[] = 0
    say("end", 0)
end

end
