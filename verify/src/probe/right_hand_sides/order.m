% The order test of tabopt, for MATLAB and Octave. Save this as probe.m, and let your stepper take its steps:
%
%     p = probe();                                               % p.size unknowns, in a column
%     p.run('my method', @(t, y, h) my_step(p.rhs, t, y, h));    % is called for each of six steps
%
% Then run:  matlab -batch mine | tabopt verify -
%
% my_step takes exactly one step, from a fresh start, and returns the new y, or [] if it failed. A pair needs
% the text that --pair prints, and takes p.rhs and p.implicit. Any method may use p.solve(t, gamma, rhs), which
% finds the y with y - gamma p.implicit(t, y) = rhs, or [by_y, by_t] = p.jacobian(t, y), the derivatives of
% the only or the implicit term. Call p.run for each further method.
function p = probe()
  probe_size = 498; probe_terms = 1;
  start = 0; span = 1; offset = 0; unit = []; last = {};
  p = struct('size', probe_size, 'run', @run_steps, 'rhs', @rhs, 'implicit', @implicit, 'solve', @solve, ...
             'jacobian', @jacobian);

  % Each unknown stands for a rooted tree. Its slope is a product: that of its stem, times one more factor.
  % Factor 1 is the time, and factor 1 + i is unknown i.
  order = 1; stem = 0; factor = 1;
  while probe_terms * numel(order) < probe_size
    q = order(end) + 1;
    factor_order = [1, repelem(order, probe_terms)];
    for old = 1:numel(order)
      new = find(order(old) + factor_order == q & (1:numel(factor_order)) >= factor(old));
      order = [order, q + 0 * new]; stem = [stem, old + 0 * new]; factor = [factor, new]; %#ok<AGROW>
    end
  end
  product_of = ceil((1:probe_size) / probe_terms);

  % One term at y; or, to solve, y + gamma times the term at the result. Then the factors and the products.
  function [out, x, product] = sweep(word, term, t, y, gamma)
    if ~isempty(word) && ~isequal(last, {word, t}), say(word, t); end
    last = {word, t};
    out = zeros(size(y)); product = ones(size(order));
    x = [(t - start) / span, y(:).' ./ unit - offset];
    for level = 1:order(end)
      m = find(order == level);
      if level > 1, product(m) = product(stem(m)) .* x(factor(m)); end
      i = probe_terms * (m - 1) + term;
      out(i) = unit(i) / span .* product(m);
      if ~isempty(gamma), x(1 + i) = reshape(y(i) + gamma * out(i), 1, []) ./ unit(i) - offset; end
    end
    if ~isempty(gamma), out = y + gamma * out; end
  end

  function v = rhs(t, y), v = sweep('rhs', 1, t, y, []); end
  function v = implicit(t, y), v = sweep('implicit', probe_terms, t, y, []); end
  function y = solve(t, gamma, known), y = sweep('solve', probe_terms, t, known, gamma); end

  function [by_y, by_t] = jacobian(t, y)
    [~, x, product] = sweep('', 1, t, y, []);
    by_x = zeros(probe_size, 1 + probe_size);
    for i = probe_terms:probe_terms:probe_size
      m = product_of(i); outer = unit(i) / span;
      while m > 1
        by_x(i, factor(m)) = by_x(i, factor(m)) + outer * product(stem(m));
        outer = outer * x(factor(m)); m = stem(m);
      end
    end
    by_y = by_x(:, 2:end) ./ unit; by_t = by_x(:, 1) / span;
  end

  function run_steps(label, step, ~)
    tests = {'order', 'pair-order'};
    print_line(true, tests{probe_terms}, probe_size, label);
    shown = zeros(probe_size, 1);
    % h, the scale of y, t and the offset of y. The first step is taken again, to expose a memory.
    for s = [1 1 0 0; 0.7 1.3 0.4 0.6; 1.9 1.1e6 0 0; 3.1 1.7e10 0 0; 0.3 1.3e-2 0 0; 1 1 0 0]'
      say('step', s(1)); say('scale', s(2)); say('start', s(3)); say('offset', s(4));
      span = s(1); start = s(3); offset = s(4); unit = s(2) * span .^ order(product_of); last = {};
      y = step(start, offset * unit', span);
      if ~isempty(y), shown = say_vector('result', 0, y, shown); end
    end
    say('end', 0);
  end
end

% include print.m
