
// Long tables sort and filter. Where the rows have charts, choosing a row shows its chart.

// The fewest rows that are worth sorting: in the opening table, and in any other.
const OPENING_ROWS = 5, OTHER_ROWS = 25;
const byName = new Intl.Collator("en", { numeric: true });

// A cell's value for sorting, or null if it is unknown.
function sortKey(text, numeric) {
  if (text === "" || text === "–") return null;
  if (!numeric) return text;
  const value = parseFloat(text.replace(/[,<>\s]/g, "").replace("∞", "Infinity"));
  return Number.isNaN(value) ? null : text.startsWith(">") ? value * (1 + 1e-9) : value;
}

// A header sorts upward, then downward, then gives back the report's own order.
function addSorting(table, rows) {
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    const numeric = header.classList.contains("number");
    const sort = () => {
      const sign = { ascending: -1, descending: 0 }[header.getAttribute("aria-sort")] ?? 1;
      for (const other of headers) other.removeAttribute("aria-sort");
      const keyed = rows.map((row) => [sortKey(row.cells[column].textContent, numeric), row]);
      if (sign) {
        header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        keyed.sort(([a], [b]) => a === null || b === null
          ? (a === null) - (b === null)
          : sign * (numeric ? (a > b) - (a < b) : byName.compare(a, b)));
      }
      table.tBodies[0].append(...keyed.map(([, row]) => row));
    };
    header.append(element("button", { type: "button", onclick: sort }, ...header.childNodes));
  });
}

function addFilter(box, rows, hint) {
  const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
  const input = element("input", { type: "search", placeholder: "Filter the rows", ariaLabel: "Filter the rows" });
  const count = element("output", {});
  const tools = element("div", { className: "tools" }, input, count, element("span", { className: "hint" }, hint));
  const absent = box.dataset.total - rows.length;
  input.oninput = () => {
    const phrase = input.value.trim().toLowerCase();
    // A name with spaces in it is looked for whole; failing that, each word is.
    const words = texts.some((text) => text.includes(phrase)) ? [phrase] : phrase.split(/\s+/);
    rows.forEach((row, i) => { row.hidden = !words.every((word) => texts[i].includes(word)); });
    const matching = phrase ? `${numberText(rows.filter((row) => !row.hidden).length)} of ` : "";
    const more = absent ? `; ${numberText(absent)} more are not in this report` : "";
    count.textContent = `${matching}${numberText(rows.length)} rows${phrase && ` match “${phrase}”`}${more}.`;
    tools.classList.toggle("filtered", Boolean(phrase));
  };
  input.oninput();
  box.prepend(tools);
}

function addCharts(box, rows, charts) {
  const figure = element("figure", { className: "chart" });
  let chosen = rows[0];
  const choose = (row) => {
    chosen.removeAttribute("aria-current");
    chosen = row;
    row.setAttribute("aria-current", "true");
    const chart = charts.rows[rows.indexOf(row)], width = Math.max(figure.clientWidth, 320);
    const parts = chart ? drawChart(charts, chart, width) : [element("p", {}, "There is nothing to draw.")];
    figure.replaceChildren(element("h3", {}, row.cells[0].textContent), ...parts);
  };
  for (const row of rows) {
    row.tabIndex = 0;
    row.onfocus = () => choose(row);
    row.onclick = () => { choose(row); figure.scrollIntoView({ block: "nearest" }); };
    row.onkeydown = (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      const shown = [...row.parentNode.rows].filter((other) => !other.hidden);
      shown[shown.indexOf(row) + step]?.focus();
      event.preventDefault();
    };
  }
  box.classList.add("charted");
  box.after(figure);
  choose(chosen);
  addEventListener("resize", () => choose(chosen));
}

for (const box of document.querySelectorAll(".table")) {
  const table = box.querySelector("table"), rows = [...table.tBodies[0].rows];
  const data = box.querySelector("script");
  if (!data && rows.length < (box.matches("main > *") ? OPENING_ROWS : OTHER_ROWS)) continue;
  box.classList.add("fleet");
  addSorting(table, rows);
  addFilter(box, rows, `Choose a heading to sort${data ? ", or a row to see its chart below" : ""}.`);
  if (data) addCharts(box, rows, JSON.parse(data.textContent));
}
