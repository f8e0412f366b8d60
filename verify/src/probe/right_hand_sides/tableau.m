% The tableau test of tabopt, for MATLAB and Octave. Save this as probe.m, and let your stepper take its steps:
%
%     p = probe();                                               % p.size = 512 unknowns, in a column
%     p.run('my method', @(t, y, h) my_step(p.rhs, t, y, h));    % is called for each of nine steps
%
% Then run:  matlab -batch mine | tabopt verify -
%
% my_step takes exactly one step and returns the new y. If its second output is the error vector or the
% embedded solution, add the argument true to p.run. A pair takes p.rhs as its explicit term. A pair or a DIRK
% takes p.implicit, and in place of its stage solver p.solve(t, gamma, rhs), which finds the y with
% y - gamma p.implicit(t, y) = rhs. Call p.run for each further method.
function p = probe()
  n = 512; steps = 9; calls = 0; left = 0; steady = false; shown = [];
  p = struct('size', n, 'run', @run_steps, 'rhs', @rhs, 'implicit', @implicit, 'solve', @solve);

  % Prints a call, and gives a new slope. The slope is constant in the last step, and after too many calls,
  % so that an iteration ends.
  function v = new_slope(word, t, y, gamma)
    k = calls;
    calls = calls + 1;
    if left > 0
      shown = say_vector(word, t, y, shown);
      if ~isempty(gamma), say('gamma', gamma); end
      left = left - 1;
      if left == 0, say('cut', 0); end
    end
    if steady || left == 0, k = 0; end
    v = zeros(size(y));
    v(2:16) = (mod(37 * (mod(k, 101) + 1) * (mod(k, 101) + (1:15)), 101) - 50) .* 8 .^ (-7:7);
    v(17 + mod(k, n - 16)) = 1;
  end

  function v = rhs(t, y), v = new_slope('rhs', t, y, []); end
  function v = implicit(t, y), v = new_slope('implicit', t, y, []); end
  function y = solve(t, gamma, known), y = known + gamma * new_slope('solve', t, known, gamma); end

  function run_steps(label, step, has_estimate)
    print_line(true, 'tableau', n, label);
    t = 0; y = eye(n, 1); h = 1; calls = 0; shown = zeros(n, 1);
    outputs = cell(1, 1 + (nargin > 2 && has_estimate));
    for count = 1:steps
      left = n - 15;
      steady = count == steps;
      if steady, say('steady', h); else, say('step', h); end
      shown = say_vector('start', t, full(y), shown);
      [outputs{:}] = step(t, shown, h);
      shown = say_vector('result', 0, outputs{1}, shown);
      t = t + h; y = shown; h = 0.375;
      if numel(outputs) > 1, shown = say_vector('estimate', 0, outputs{2}, shown); end
      if left == 0, break; end
    end
    left = 0;
    say('end', 0);
  end
end

% include print.m
