% The steppers of steppers.c, for the probe.m on the path. Each argument names one to run.
function steppers(varargin)
  p = probe();
  for name = varargin
    [method, fault] = strtok(name{1}, '-');
    switch method
      case 'butcher', p.run(name{1}, @(t, y, h) butcher(p.rhs, t, y, h, fault), true);
      case '2n', p.run(name{1}, @(t, y, h) two_registers(p.rhs, t, y, h));
      case 'pair', p.run(name{1}, @(t, y, h) pair(p, t, y, h));
      case 'rosenbrock', p.run(name{1}, @(t, y, h) rosenbrock(p, t, y, h, fault));
    end
  end
end

function [y, estimate] = butcher(f, t, y, h, fault)
  a32 = 0.75; c3 = 0.75; b2 = 1 / 3;
  if strcmp(fault, '-digit'), a32 = 0.75001; end
  if strcmp(fault, '-time'), c3 = 0.5; end
  if strcmp(fault, '-single'), b2 = double(single(b2)); end
  k1 = f(t, y);
  k2 = f(t + h / 2, y + h / 2 * k1);
  k3 = f(t + c3 * h, y + h * a32 * k2);
  y = y + h * (2 * k1 / 9 + b2 * k2 + 4 * k3 / 9);
  estimate = h * (-5 * k1 / 72 + k2 / 12 + k3 / 9 - f(t + h, y) / 8);
end

function y = two_registers(f, t, y, h)
  change = 0;
  for s = [0, -5 / 9, -153 / 128; 1 / 3, 15 / 16, 8 / 15; 0, 1 / 3, 0.75]
    change = s(1) * change + h * f(t + s(3) * h, y);
    y = y + s(2) * change;
  end
end

function y = pair(p, t, y, h)
  g = 1 - sqrt(0.5); d = 1 - 1 / (2 * g);
  first = p.rhs(t, y);
  stage = p.solve(t + g * h, g * h, y + h * g * first);
  slope = d * first + (1 - d) * p.rhs(t + g * h, stage) + (1 - g) * p.implicit(t + g * h, stage);
  y = p.solve(t + h, g * h, y + h * slope);
end

function y = rosenbrock(p, t, y, h, fault)
  g = 0.5 + sqrt(3) / 6; alpha = [0, 1, 1]; coupling = [0, -1, -g; 0, 0, 0.5 - 2 * g; 0, 0, 0];
  [by_y, by_t] = p.jacobian(t, y);
  if strcmp(fault, '-autonomous'), by_t = 0; end
  k = zeros(p.size, 3);
  for s = 1:3
    rhs = p.rhs(t + alpha(s) * h, y + alpha(s) * k(:, 1)) + (g + sum(coupling(:, s))) * h * by_t;
    k(:, s) = (eye(p.size) - h * g * by_y) \ (h * (rhs + by_y * (k * coupling(:, s))));
  end
  y = y + k * [2 / 3; 0; 1 / 3];
end
