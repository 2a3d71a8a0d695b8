// The v-tests of a description, as in _tools/description.
const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI), LOG_HALF = Math.log(0.5);

const ratio = (above, below) => (below ? above / below : 0);
const rint = value => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

// Stirling's series, from where it is accurate to the last digit.
function logFactorial(count) {
  let x = count + 1, product = 1;
  for (; x < 20; x++) product *= x;
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5) - 1 / (1680 * x ** 7);
  return (x - 0.5) * Math.log(x) - x + LOG_ROOT_TWO_PI + series - Math.log(product);
}

// Returns the normal distribution's upper tail over its density, for z from 0 up.
function millsRatio(z) {
  let sum = 0;
  if (z > 2.5) {
    for (let k = 120; k > 0; k--) sum = k / (z + sum);
    return 1 / (z + sum);
  }
  for (let term = z, k = 3; Math.abs(term) > 1e-18; term *= (z * z) / k, k += 2) sum += term;
  return Math.exp(LOG_HALF + LOG_ROOT_TWO_PI + (z * z) / 2) - sum;
}

// Returns the z whose upper tail has this logarithm, by Newton's method.
function normalDeviate(logTail) {
  let z = Math.sqrt(-2 * logTail);
  for (let k = 0, step = 1; k < 50 && Math.abs(step) > 1e-12; k++) {
    const mills = millsRatio(z);
    z += step = (Math.log(mills) - (z * z) / 2 - LOG_ROOT_TWO_PI - logTail) * mills;
  }
  return z;
}

// Returns the v-test of finding so many marked cases among those drawn from a total.
// A `mid` test counts half of the chance of the count itself.
function countTest(found, drawn, marked, total, mid) {
  const sign = found * total > drawn * marked ? 1 : -1;
  [found, drawn, marked, total] = [found, drawn, marked, total].map(rint);
  found = clamp(found, Math.max(drawn + marked - total, 0), Math.min(drawn, marked));
  // Too few marked cases are too many of the others, so every tail is an upper one.
  if (found * total <= drawn * marked) [found, marked] = [drawn - found, total - marked];
  const cells = [found, drawn - found, marked - found, total - drawn - marked + found], [a, b, c, d] = cells;
  const margins = [drawn, total - drawn, marked, total - marked];
  const deviation = Math.sqrt(margins.reduce((product, own) => product * own) / total ** 3);
  if (!deviation) return 0;
  if (deviation > 1000) {
    const expected = cells.map((_, k) => (margins[k >> 1] * margins[2 + (k & 1)]) / total);
    const terms = cells.map((cell, k) => (cell && cell * Math.log(cell / expected[k])) - cell + expected[k]);
    return sign * Math.sqrt(Math.max(2 * terms.reduce((sum, own) => sum + own), 0));
  }
  let tail = mid ? 0.5 : 1;
  for (let k = 0, term = 1; k < Math.min(b, c) && term > 1e-17 * tail; k++) {
    tail += term *= ((b - k) * (c - k)) / ((a + 1 + k) * (d + 1 + k));
  }
  const logs = counts => counts.reduce((sum, own) => sum + logFactorial(own), 0);
  const logTail = logs(margins) - logs([...cells, total]) + Math.log(tail);
  return sign * normalDeviate(logTail > LOG_HALF ? Math.log(-Math.expm1(Math.min(logTail, -1e-300))) : logTail);
}

// Returns the mean of the `chosen` rows, that of all, the v-test of the difference and its skewness.
function meanTest(values, weights, chosen) {
  let total = 0, size = 0, sum = 0, offset = 0, squares = 0, cubes = 0;
  const pivot = values.find(value => !Number.isNaN(value));
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    total += weights[row];
    size += weights[row] * chosen[row];
    sum += weights[row] * (values[row] - pivot);
  }
  const shift = sum / total;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const centred = values[row] - pivot - shift;
    squares += weights[row] * centred * centred;
    cubes += weights[row] * centred * centred * centred;
    offset += weights[row] * chosen[row] * centred;
  }
  const variance = (squares / total) * ratio(total - size, size * (total - 1));
  const v = size ? ratio(offset / size, Math.sqrt(Math.max(variance, 0))) : NaN;
  const spread = Math.sqrt(Math.max((size * (total - size)) / total, 0)) * (squares / total) ** 1.5;
  const skew = ratio((cubes / total) * (1 - (2 * size) / total), spread);
  return { inside: pivot + shift + offset / size, overall: pivot + shift, v, skew };
}

// Returns the size of a v-test, made less where chance has a long tail on its side.
function deviateOf({ v, skew = 0 }) {
  const excess = Math.max((v * skew) / 2, 1e-6);
  return (Math.abs(v) * Math.sqrt(2 * (excess - Math.log1p(excess)))) / excess;
}
