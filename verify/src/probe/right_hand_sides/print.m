% Prints a line with its number and a checksum, by which tabopt notices lost, mixed or edited lines.
function print_line(first, word, index, text)
  persistent number checksum
  if first, number = 0; checksum = 0; end
  number = number + 1;
  line = sprintf('%d %s %d %s', number, word, index, text);
  codes = double(line);
  for code = codes(codes > 32 & codes < 127)
    checksum = mod(31 * checksum + code, 99991);
  end
  fprintf('tabopt-probe/1 %s %d\n', line, checksum);
end

function say(word, value)
  print_line(false, word, 0, sprintf('%.16e', value));
end

% Prints the components that differ from those of the vector before it, which is `shown`.
function y = say_vector(word, t, y, shown)
  if numel(y) ~= numel(shown), error('the probe has %d unknowns, not %d', numel(shown), numel(y)); end
  y = double(y(:));
  for i = find(y ~= shown)'
    print_line(false, 'y', i - 1, sprintf('%.16e', y(i)));
  end
  say(word, t);
end
