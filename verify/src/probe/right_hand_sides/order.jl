# The order test of tabopt, for Julia. Let your stepper take its steps, on Probe.SIZE unknowns:
#
#     include("probe.jl")
#     Probe.run("my method") do t, y, h    # is called for each of six steps
#         my_step(Probe.rhs, t, y, h)      # exactly one step, from a fresh start; gives the new y, or nothing
#     end
#
# Then run:  julia mine.jl | tabopt verify -
#
# Probe.rhs(t, y) returns the slope, and Probe.rhs!(slope, y, p, t) stores it. A pair needs the text that
# --pair prints, and takes Probe.rhs and Probe.implicit. Any method may use Probe.jacobian or Probe.solve.
# Call Probe.run for each further method.
module Probe

const SIZE = 498
const TERMS = 1

include("print.jl")

# Each unknown stands for a rooted tree. Its slope is a product: that of its stem, times one more factor.
# Factor 1 is the time, and factor 1 + i is unknown i.
const order, stem, factor = [1], [0], [1]
while TERMS * length(order) < SIZE
    q, known = order[end] + 1, length(order)
    for m in 1:known, k in factor[m]:(1 + known * TERMS)
        order[m] + order[cld(max(k - 1, 1), TERMS)] == q || continue
        push!(order, q); push!(stem, m); push!(factor, k)
    end
end

const start, span, offset, unit, times = Ref(0.0), Ref(1.0), Ref(0.0), ones(SIZE), Set{Tuple{String,Float64}}()

# One term at y; or, to solve, y + gamma times the term at the result. Then the factors and the products.
function sweep(word, term, t, y, gamma = nothing)
    if !isempty(word) && t isa Union{AbstractFloat,Integer} && !((word, t) in times)
        push!(times, (word, t))
        say(word, t)
    end
    T = promote_type(Float64, typeof(t), eltype(y))  # Dual numbers pass.
    out, x, product = zeros(T, SIZE), zeros(T, 1 + SIZE), ones(T, length(order))
    x[1] = (t - start[]) / span[]
    for i in 1:SIZE
        m = cld(i, TERMS)
        m > 1 && (product[m] = product[stem[m]] * x[factor[m]])
        mod1(i, TERMS) == term && (out[i] = unit[i] / span[] * product[m])
        gamma === nothing || (out[i] = y[i] + gamma * out[i])
        x[1 + i] = (gamma === nothing ? y[i] : out[i]) / unit[i] - offset[]
    end
    return out, x, product
end

rhs(t, y) = sweep("rhs", 1, t, y)[1]
implicit(t, y) = sweep("implicit", TERMS, t, y)[1]
rhs!(slope, y, p, t) = (slope .= rhs(t, y); nothing)
implicit!(slope, y, p, t) = (slope .= implicit(t, y); nothing)

"The y with y - gamma implicit(t, y) = known."
solve(t, gamma, known) = sweep("solve", TERMS, t, known, gamma)[1]

"The derivatives of the only or the implicit term by y and by t. The matrix is strictly lower triangular."
function jacobian(t, y)
    _, x, product = sweep("", 1, t, y)
    by_x = zeros(SIZE, 1 + SIZE)
    for i in TERMS:TERMS:SIZE
        m, outer = cld(i, TERMS), unit[i] / span[]
        while m > 1
            by_x[i, factor[m]] += outer * product[stem[m]]
            m, outer = stem[m], outer * x[factor[m]]
        end
    end
    return by_x[:, 2:end] ./ unit', by_x[:, 1] / span[]
end

function run(step, label)
    begin_run(TERMS == 1 ? "order" : "pair-order", label)
    # h, the scale of y, t and the offset of y. The first step is taken again, to expose a memory.
    for (h, scale, t, shift) in NTuple{4,Float64}[(1, 1, 0, 0), (0.7, 1.3, 0.4, 0.6), (1.9, 1.1e6, 0, 0),
                                                  (3.1, 1.7e10, 0, 0), (0.3, 1.3e-2, 0, 0), (1, 1, 0, 0)]
        foreach(say, ("step", "scale", "start", "offset"), (h, scale, t, shift))
        start[], span[], offset[] = t, h, shift
        unit .= [scale * h^order[cld(i, TERMS)] for i in 1:SIZE]
        empty!(times)
        result = step(t, shift * unit, h)
        result === nothing || say_vector("result", 0, result isa Tuple ? result[1] : result)
    end
    say("end", 0)
end

end
