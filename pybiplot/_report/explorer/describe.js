// Says what sets some rows apart, by the rules of _tools/description/sentences.py.
const MOST_TRAITS = 4;
const CHANCE = 0.05; // a trait with a larger adjusted p-value is left unsaid
const MINOR = 0.25; // and so is one under this share of the strongest
const EXTREMES = { date: ["early", "late"], duration: ["short", "long"], share: ["less", "more"] };

// Returns a line for each number, level or column of counts. `chosen` has 1 for the rows to describe.
function descriptionOf(data, chosen) {
  const { count, weights, totals } = data, counts = weights.map(weight => (weight > 0 ? 1 : 0));
  const sums = (values, factors) => {
    let inside = 0, all = 0;
    for (let row = 0; row < count; row++) {
      all += values[row] * factors[row];
      inside += values[row] * factors[row] * chosen[row];
    }
    return [inside, all];
  };
  const share = ([found, marked], [drawn, total], mid) => (
    { inside: ratio(found, drawn), overall: marked / total, v: countTest(found, drawn, marked, total, mid) }
  );
  const cases = sums(weights, counts), individuals = totals && sums(totals, counts);
  return data.columns.filter(column => column.test).flatMap(column => {
    const values = valuesOf(column, count);
    if (column.test === "mean") return { column, kind: column.kind, ...meanTest(values, weights, chosen) };
    if (column.test === "count") return { column, kind: "share", ...share(sums(values, counts), individuals, false) };
    if (column.test === "amount") {
      const shares = Float64Array.from(values, (value, row) => ratio(value, totals[row]));
      return { column, kind: "share", ...meanTest(shares, weights, chosen) };
    }
    const sizes = column.levels.map(() => [0, 0]);
    values.forEach((code, row) => {
      sizes[code][0] += weights[row] * chosen[row];
      sizes[code][1] += weights[row];
    });
    return sizes.map((own, level) => ({ column, level, kind: "level", ...share(own, cases, true) }));
  });
}

// Returns the telling lines: one for each column, the strongest first.
function traitsOf(lines) {
  const rounded = value => Math.round(1e9 * value), said = new Set();
  // What the rows have says more than what they lack, so that speaks for a column if it can.
  const strength = ({ kind, v }) => Math.abs(v) * (v < 0 && ["level", "share"].includes(kind) ? 0.5 : 1);
  // Bonferroni's adjustment, except for the columns that shaped the map: their v-tests only rank.
  const count = lines.filter(({ column, v }) => !column.shaped && !Number.isNaN(v)).length;
  const [ranked, tested] = [1, count || 1].map(tests => normalDeviate(Math.log(CHANCE / 2 / tests)));
  const strong = lines.filter(line => (line.column.shaped ? Math.abs(line.v) >= ranked : deviateOf(line) >= tested));
  strong.sort((a, b) => rounded(strength(b)) - rounded(strength(a)) || rounded(b.v) - rounded(a.v));
  return strong
    .filter(line => strength(line) >= MINOR * strength(strong[0]))
    .filter(({ column }) => !said.has(column) && said.add(column));
}

// Returns a line's value in the rows and overall, with the digits that tell the two apart.
function figureTexts({ kind, inside, overall }) {
  if (kind === "date" || kind === "duration") {
    const unit = [DAY, HOUR, MINUTE, SECOND].find(own => Math.abs(inside - overall) > 3 * own) ?? 1;
    return (kind === "date" ? dateTexts : durationTexts)([inside, overall].map(time => unit * rint(time / unit)));
  }
  const shares = kind !== "number", magnitude = value => (value > 0 ? Math.floor(Math.log10(value)) : 0);
  const values = [inside, overall].map(value => +((shares ? 100 : 1) * value).toPrecision(13));
  const gap = Math.abs(values[0] - values[1]), size = Math.max(...values.map(Math.abs));
  if (!shares && !(size > 1e-4 && size < 1e15)) return values.map(value => general(value, 3));
  const decimals = Math.max((shares ? 0 : 2) - magnitude(size), (shares ? 0 : 1) - magnitude(gap));
  return values.map(value => fixed(value, clamp(decimals, 0, 9)) + (shares ? "%" : ""));
}

function phraseOf(line) {
  const { column, kind, v } = line, figures = `(${figureTexts(line).join(" against ")})`;
  if (kind === "level") return `${v > 0 ? "" : "less often "}${column.said} = ${column.saidLevels[line.level]} ${figures}`;
  return `${(EXTREMES[kind] ?? ["low", "high"])[+(v > 0)]} ${column.said} ${figures}`;
}

function sentenceAbout(data, { rows, chosen }) {
  const total = data.weights.reduce((sum, weight) => sum + weight, 0);
  const share = rows.reduce((sum, row) => sum + data.weights[row], 0) / total;
  const among = data.sampled ? " of the sample" : "";
  const subject = `The selection (${counted(rows.length, "row")}, ${fixed(100 * share, 0)}%${among})`;
  if (!data.columns.some(column => column.test)) return `${subject} has no columns here to describe it by.`;
  const phrases = traitsOf(descriptionOf(data, chosen)).slice(0, MOST_TRAITS).map(phraseOf), last = phrases.pop();
  if (!last) return `${subject} differs from the rest in no one column.`;
  return `${subject} has ${phrases.length ? `${phrases.join(", ")} and ` : ""}${last}.`;
}
