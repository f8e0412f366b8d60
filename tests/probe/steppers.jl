# The steppers of steppers.c. Usage: julia steppers.jl PROBE_FILE NAME...
using LinearAlgebra
include(abspath(ARGS[1]))

function butcher(t, y, h, fault)
    k1 = Probe.rhs(t, y)
    k2 = Probe.rhs(t + h / 2, y + h / 2 * k1)
    k3 = Probe.rhs(t + (fault == "time" ? 0.5 : 0.75) * h, y + h * (fault == "digit" ? 0.75001 : 0.75) * k2)
    y = y + h * (2k1 / 9 + (fault == "single" ? 1f0 / 3 : 1 / 3) * k2 + 4k3 / 9)
    return y, h * (-5k1 / 72 + k2 / 12 + k3 / 9 - Probe.rhs(t + h, y) / 8)
end

function two_registers(t, y, h, _)
    change, slope = zero(y), similar(y)
    for (a, b, c) in ((0.0, 1 / 3, 0.0), (-5 / 9, 15 / 16, 1 / 3), (-153 / 128, 8 / 15, 0.75))
        Probe.rhs!(slope, y, nothing, t + c * h)
        change .= a * change + h * slope
        y .+= b * change
    end
    return y
end

function pair(t, y, h, _)
    gamma = 1 - sqrt(0.5)
    delta = 1 - 1 / 2gamma
    first = Probe.rhs(t, y)
    stage = Probe.solve(t + gamma * h, gamma * h, y + h * gamma * first)
    slope = delta * first + (1 - delta) * Probe.rhs(t + gamma * h, stage) + (1 - gamma) * Probe.implicit(t + gamma * h, stage)
    return Probe.solve(t + h, gamma * h, y + h * slope)
end

function rosenbrock(t, y, h, fault)
    gamma = 0.5 + sqrt(3) / 6
    by_y, by_t = Probe.jacobian(t, y)
    fault == "autonomous" && (by_t .= 0)
    k = zeros(length(y), 3)
    for (s, alpha, g) in ((1, 0, [0.0, 0, 0]), (2, 1, [-1.0, 0, 0]), (3, 1, [-gamma, 0.5 - 2gamma, 0]))
        rhs = Probe.rhs(t + alpha * h, y + alpha * k[:, 1]) + (gamma + sum(g)) * h * by_t + by_y * (k * g)
        k[:, s] = LowerTriangular(I - h * gamma * by_y) \ (h * rhs)
    end
    return y + k * [2 / 3, 0, 1 / 3]
end

for name in ARGS[2:end]
    method, fault = split(name * "-", "-")
    step = Dict("butcher" => butcher, "2n" => two_registers, "pair" => pair, "rosenbrock" => rosenbrock)[method]
    Probe.run(name) do t, y, h
        println("a log line at t = $t")
        step(t, y, h, fault)
    end
end
