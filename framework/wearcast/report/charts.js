"use strict";
// The chart of one asset. Text enters the page as text nodes alone, never as markup.

const BLUE = "#0072b2", GREY = "#9aa3ad", RED = "#d5350b", AMBER = "#e69f00", GREEN = "#007a59";
const DAY = 864e5;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const numberText = (x) => x.toLocaleString("en", { maximumSignificantDigits: 8 });
const dateText = (day) => new Date(day * DAY).toISOString().slice(0, 10);

function roundTicks(low, high, most, least = 0) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const size = [1, 2, 5, 10].find((n) => (high - low) / (n * decade) <= most) ?? 10;
  const step = Math.max(size * decade, least), first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step + 0);
}

// Pairs of a day and its label: whole years, whole months, or else days.
function dateTicks(low, high, most) {
  const months = (high - low) / 30.44, year = (day) => 1970 + day / 365.2425;
  if (months > 6 * most) {
    return roundTicks(year(low), year(high), most, 1).map((y) => [(y - 1970) * 365.2425, `${y}`]);
  }
  if (months < 3) return roundTicks(low, high, most - 1, 1).map((day) => [day, dateText(day)]);
  const step = [1, 2, 3, 6].find((n) => months / n <= most), start = Math.floor(year(low)) - 1;
  return Array.from({ length: (months + 36) / step }, (_, i) => Date.UTC(start, i * step) / DAY)
    .filter((day) => low <= day && day <= high)
    .map((day) => [day, dateText(day).slice(0, 7)]);
}

function padded(values, share) {
  const low = Math.min(...values), high = Math.max(...values);
  const margin = share * (high - low) || 0.1 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}

// Gives the picture and its legend.
function drawChart(charts, chart, width) {
  const height = 280, left = 68, right = width - 14, top = 8, bottom = height - 42;
  const [x0, x1] = padded([...chart.lines.map(([x]) => x[0]), chart.due ?? chart.end, chart.end], 0.03);
  const levels = chart.lines.flatMap(([, y]) => y);
  const [y0, y1] = padded([...levels, chart.limit ?? levels[0]], 0.08);
  const X = (x) => left + ((right - left) * (x - x0)) / (x1 - x0);
  const Y = (y) => bottom - ((bottom - top) * (y - y0)) / (y1 - y0);
  const svg = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": charts.y });
  const line = (d, stroke, more) => svg.append(shape("path", { d, stroke, fill: "none", ...more }));
  const write = (text, x, y, more) =>
    svg.append(shape("text", { x, y, "text-anchor": "middle", fill: "#1d2730", ...more }, text));
  // A bare age would be mistaken for the remaining life in the table.
  const keys = [], scale = charts.dated ? "" : `${charts.x.split(" [")[0]} `;
  const key = (sign, colour, text) => keys.push(
    element("span", { className: "key" }, element("b", { style: `color:${colour}` }, sign), ` ${text}`), " ");
  const when = (x) => x === null ? "beyond the horizon" : charts.dated ? dateText(x) : numberText(+x.toPrecision(4));

  const most = Math.max(Math.floor((right - left) / 90), 3);
  const ticks = charts.dated ? dateTicks(x0, x1, most) : roundTicks(x0, x1, most).map((x) => [x, numberText(x)]);
  for (const [x, label] of ticks) {
    line(`M${X(x)} ${top}V${bottom}`, "#e8ebee");
    if (X(x) + 4 * label.length < width) write(label, X(x), bottom + 16);
  }
  for (const y of roundTicks(y0, y1, 6)) {
    line(`M${left} ${Y(y)}H${right}`, "#e8ebee");
    write(numberText(y), left - 6, Y(y) + 4, { "text-anchor": "end" });
  }
  line(`M${left} ${top}V${bottom}H${right}`, "#1d2730");
  write(charts.x, (left + right) / 2, height - 6);
  write(charts.y, -(top + bottom) / 2, 13, { transform: "rotate(-90)" });

  for (const [position, [x, y]] of [...chart.lines.entries()].reverse()) {
    const colour = position ? GREY : BLUE, points = x.map((_, i) => `${X(x[i])} ${Y(y[i])}`);
    line(`M${points.join("L")}`, colour, { "stroke-width": 1.5, class: "readings" });
    if (x.length <= 80) line(`M${points.join("h0M")}h0`, colour, { "stroke-width": 6, "stroke-linecap": "round" });
  }
  key("●", BLUE, charts.names[0] + (chart.of ? ` (${levels.length} of ${numberText(chart.of)} shown)` : ""));
  if (chart.lines.length > 1) key("●", GREY, "its other points");
  if ("limit" in chart) {
    line(`M${left} ${Y(chart.limit)}H${right}`, RED, { "stroke-width": 1.5 });
    key("―", RED, `${charts.names[1]}: ${numberText(+chart.limit.toPrecision(4))}`);
  }
  if (chart.life) {
    const [early, median, late] = chart.life.map((x) => X(Math.min(x ?? Infinity, chart.end)));
    const [x, y] = chart.lines[0].map((values) => values.at(-1)), level = Y(chart.limit);
    line(`M${early} ${level}H${late}`, AMBER, { "stroke-width": 8, class: "life" });
    if ((chart.life[2] ?? Infinity) > chart.end) line(`M${late} ${level - 8}l11 8l-11 8z`, AMBER, { fill: AMBER });
    if ((chart.life[1] ?? Infinity) <= chart.end) {
      if (chart.life[1] > x) line(`M${X(x)} ${Y(y)}L${median} ${level}`, BLUE, { "stroke-dasharray": "2 4" });
      line(`M${median} ${level - 8}v16`, "#1d2730", { "stroke-width": 2 });
    }
    key("▬", AMBER, `reached, 5 to 95 %: ${scale}${when(chart.life[0])} to ${when(chart.life[2])}`);
    key("|", "#1d2730", `median: ${scale}${when(chart.life[1])}`);
  }
  if ("due" in chart) {
    line(`M${X(chart.due)} ${top}V${bottom}`, GREEN, { "stroke-width": 1.5, "stroke-dasharray": "6 4" });
    key("¦", GREEN, `${charts.names[2]}: ${scale}${when(chart.due)}`);
  }
  return [svg, element("figcaption", {}, ...keys)];
}
