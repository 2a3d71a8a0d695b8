// Draws the map in the plane and the colours that the reader chose. `choices` is from chooser.py.
const OF_ROWS = ["rows", "pies", "hull", "bag", "spread", "confidence", "se", "spider", "spider centres", "paths"];
const planeList = document.getElementById("plane"), colourList = document.getElementById("colour");
const hovers = [];
for (const trace of choices.planes[0].figure.data) {
  trace.customdata?.forEach((row, k) => { hovers[row] = trace.hovertext[k]; });
}

// Rows that share a place are a pie of their colours, as in stacks.py.
function pies(plane, colour) {
  const places = new Map(), shapes = new Map();
  colour.codes.forEach((code, row) => {
    const place = `${plane.x[row]} ${plane.y[row]}`;
    if (!places.has(place)) places.set(place, { row, total: 0, counts: [] });
    const own = places.get(place);
    own.total += 1;
    own.counts[code] = (own.counts[code] ?? 0) + 1;
  });
  for (const { row, total, counts } of places.values()) {
    let start = 0;
    counts.forEach((count, code) => {
      if (!shapes.has(code)) shapes.set(code, { x: [], y: [] });
      const { x, y } = shapes.get(code), share = count / total, steps = 2 + Math.floor(24 * share);
      if (share < 1) { x.push(plane.x[row]); y.push(plane.y[row]); }
      for (let step = 0; step <= steps; step++) {
        const angle = 2 * Math.PI * (start + share * step / steps);
        x.push(plane.x[row] + plane.radii[row] * Math.sin(angle));
        y.push(plane.y[row] + plane.radii[row] * Math.cos(angle));
      }
      x.push(null); y.push(null);
      start += share;
    });
  }
  return [...shapes].map(([code, shape]) => ({
    ...shape, type: "scatter", mode: "lines", meta: "pies", fill: "toself", showlegend: false,
    legendgroup: `colour ${colour.keyOf[code]}`, hoverinfo: "skip", opacity: 0.7,
    fillcolor: colour.looks[code], line: { width: 0 },
  }));
}

function colouredRows(plane, colour) {
  const members = new Map(), stacked = plane.radii.length > 0;
  colour.codes.forEach((code, row) => {
    const key = colour.keyOf[code];
    if (!members.has(key)) members.set(key, []);
    members.get(key).push(row);
  });
  const points = [...members].map(([key, rows]) => ({
    type: "scatter", mode: "markers", meta: "rows", showlegend: false, legendgroup: `colour ${key}`,
    x: rows.map(row => plane.x[row]),
    y: rows.map(row => plane.y[row]),
    hovertext: rows.map(row => hovers[row]),
    hoverinfo: hovers.length ? "text" : "skip",
    marker: { size: choices.size, opacity: stacked ? 0 : 0.85, color: rows.map(row => colour.looks[colour.codes[row]]) },
  }));
  const keys = colour.keys.map(([name, color, opacity], key) => ({
    type: "scatter", mode: "markers", meta: "key", x: [null], y: [null], name,
    legendgroup: `colour ${key}`, legendrank: key / 1000, marker: { size: 8, color, opacity },
    legendgrouptitle: key ? undefined : { text: `<b>${colour.title}</b>` },
  }));
  return [...(stacked ? pies(plane, colour) : []), ...points, ...keys];
}

function draw() {
  const plane = choices.planes[planeList?.selectedIndex ?? 0];
  const colour = choices.colours[(colourList?.selectedIndex ?? 0) - 1];
  let { data, layout } = structuredClone(plane.figure);
  for (const trace of data) {
    if (trace.customdata) trace.hovertext = trace.customdata.map(row => hovers[row]);
  }
  if (colour) {
    const groups = new Set(data.filter(t => OF_ROWS.includes(t.meta)).map(t => t.legendgroup));
    const explainsRows = t => t.meta === "key" && (groups.has(t.legendgroup) || /^key /.test(t.legendgroup));
    data = [...colouredRows(plane, colour), ...data.filter(t => !OF_ROWS.includes(t.meta) && !explainsRows(t))];
    const room = Math.max(0, 190 - layout.margin.r);
    layout = { ...layout, images: [], showlegend: true, width: layout.width + room };
    layout.margin.r += room;
  }
  document.getElementById("sampled")?.toggleAttribute("hidden", !colour);
  Plotly.react("map", data, layout, {
    displaylogo: false,
    doubleClick: "reset",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { filename: "biplot", scale: 3 },
  });
}

document.body.classList.add("drawn");
for (const list of [planeList, colourList]) list?.addEventListener("change", draw);
draw();
