// The table of all rows, or of the selected ones, a page at a time.
const PAGE = 10, MOST_TABLE_COLUMNS = 50;

const tableColumns = (data, most) => [data.labels, ...data.columns.slice(0, most), ...data.measures];

function downloadRows(data, rows) {
  const columns = tableColumns(data);
  downloadCsv("rows", [columns.map(column => column.key ?? column.name), ...rows.map(row => columns.map(column => cellText(column, row, true)))]);
}

// Returns the rows in the order of a column. Missing cells come last either way.
function sortedRows(data, rows, column, direction) {
  const values = valuesOf(column, data.count), ranks = [];
  // The levels of a category have an order, but labels are in that of the rows.
  const codes = column.levels ? [...column.levels.keys()] : [];
  if (!column.test) codes.sort((a, b) => ALPHABET.compare(column.levels[a], column.levels[b]));
  codes.forEach((code, rank) => { ranks[code] = rank; });
  const keys = Float64Array.from(values, value => (isMissing(column, value) ? Infinity : direction * (column.levels ? ranks[value] : value)));
  return rows.toSorted((a, b) => keys[a] - keys[b] || 0);
}

// Returns the element, and the function that brings it up to date with the state.
function rowTable(explorer) {
  const { data } = explorer.state, columns = tableColumns(data, MOST_TABLE_COLUMNS), all = [...Array(data.count).keys()];
  const element = html("figure", { class: "table row-table" }), title = html("figcaption"), table = html("table"), pages = html("p", { class: "on-screen" });
  element.append(title, html("div", { class: "scroll" }, table), pages);
  let rows = all, page = 0, sorting = null;

  const header = column => {
    const direction = sorting?.column === column ? sorting.direction : 0;
    const sort = () => { sorting = { column, direction: -direction || 1 }; update(true); };
    return html("th", { scope: "col", class: !column.levels && "number", "aria-sort": SORTED[direction] },
      button(column.name, sort, { class: "bare", "data-key": `sort ${columns.indexOf(column)}` }));
  };
  const line = row => html("tr", { class: row === explorer.state.current && "current", click: () => explorer.showRow(row) },
    columns.map((column, k) => html("td", { class: !column.levels && "number" },
      k ? cellText(column, row) : button(cellText(column, row), () => {}, { class: "link", "data-key": `row ${row}`, title: "Show on the map" }))));
  const turn = (text, by, can) => button(text, () => { page += by; draw(); }, { "data-key": text, disabled: !can });

  function draw() {
    const first = page * PAGE, shown = rows.slice(first, first + PAGE), more = tableColumns(data).length - columns.length;
    refill(title, html("span", { class: "title" }, explorer.state.selection ? "Selected rows" : "Rows"), " ",
      more > 0 && html("span", { class: "quiet" }, `The download has ${counted(more, "more column")}. `),
      button("Download CSV", () => downloadRows(data, rows), { class: "link on-screen", "data-key": "download" }));
    refill(table, html("thead", {}, html("tr", {}, columns.map(header))), html("tbody", {}, shown.map(line)));
    refill(pages, turn("Previous", -1, page > 0), " ", turn("Next", 1, first + PAGE < rows.length), " ",
      html("span", { class: "quiet" }, `${fixed(first + 1, 0)} to ${fixed(first + shown.length, 0)} of ${fixed(rows.length, 0)}`));
  }

  function update(reordered) {
    const { selection, current } = explorer.state;
    if (reordered) {
      rows = selection?.rows ?? all;
      if (sorting) rows = sortedRows(data, rows, sorting.column, sorting.direction);
      page = 0;
    } else if (rows.includes(current)) {
      page = Math.floor(rows.indexOf(current) / PAGE);
    }
    draw();
  }
  return { element, update };
}
