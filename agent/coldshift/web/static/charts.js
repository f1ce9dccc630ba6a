// Draws the history as SVG. Every label is set as text. A null is a gap, and no line crosses it.

const LEFT = 52;
const RIGHT = 8;
const TOP = 6;
const AXIS = 20;
const PLOT_HEIGHT = 120;
const ROOM_HEIGHT = 76;
const LANE_HEIGHT = 26;
const NAME_HEIGHT = 14;
const FEW_ROOMS = 6;
const SHORT_NAME = 5; // letters that fit left of a lane

const widths = new WeakMap();
let pointedAt = null; // the share of the time axis under the pointer, kept through a redraw

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function written(value, decimals) {
  if (value === null) return "—";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (value + 0).toLocaleString("en-US", digits).replace("-", "−");
}

// Each value holds over its own step. With `floor`, each unbroken run is closed down to it.
function steps(values, x, y, floor) {
  return values.map((value, n) => {
    if (value === null) return "";
    const [begins, ends] = [n - 1, n + 1].map((other) => (values[other] ?? null) === null);
    const level = y(value).toFixed(1);
    const [left, middle, right] = [n, n + 0.5, n + 1].map((at) => x(at / values.length).toFixed(1));
    if (floor !== undefined) return `${begins ? `M${left} ${floor}` : ""}V${level}H${right}${ends ? `V${floor}z` : ""}`;
    return `${begins ? `M${left} ${level}H` + middle : `L${middle} ${level}`}${ends ? `H${right}` : ""}`;
  }).join("");
}

function scaleOf(chart) {
  const values = [...chart.lines.flatMap((line) => line.values), ...chart.limits.map((limit) => limit.value)];
  const known = values.filter((value) => value !== null).concat(chart.from_zero ? [0] : []);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const range = Math.max(most - least, 10 * 10 ** -chart.decimals);
  const power = 10 ** Math.floor(Math.log10(range / 4));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= range / 4);
  const margin = (chart.limits.length ? 0.18 : 0.08) * range; // a limit's label stands outside it
  return { low: chart.from_zero ? least : least - margin, high: least + range + margin, step };
}

// A figure with its caption, its time axis and its cursor.
function frame(figure, title, height, history) {
  const caption = add(figure, "figcaption");
  add(caption, "strong", {}, title);
  const width = Math.max(widths.get(figure), 2 * LEFT);
  const svg = add(figure, "svg", { width, height: TOP + height + AXIS, role: "img", "aria-label": title });
  const x = (share) => LEFT + share * (width - LEFT - RIGHT);
  add(svg, "rect", { class: "plot", x: LEFT, y: TOP, width: x(1) - LEFT, height });
  const sparse = width < 420;
  history.ticks.forEach(({ at, label }, n) => {
    add(svg, "path", { class: "grid", d: `M${x(at)} ${TOP}v${height}` });
    if ((sparse && n % 2) || x(at) > width - 20) return;
    add(svg, "text", { x: x(at), y: TOP + height + 15, "text-anchor": "middle" }, label);
  });
  const cursor = add(svg, "path", { class: "cursor" });
  const mark = (share) => cursor.setAttribute("d", share === null ? "" : `M${x(share)} ${TOP}v${height}`);
  return { caption, svg, x, mark };
}

// This and `drawLanes` return what to call when the pointer moves.
function drawLines(figure, chart, history, height) {
  const { caption, svg, x, mark } = frame(figure, `${chart.title}, ${chart.unit}`, height, history);
  const { low, high, step } = scaleOf(chart);
  const y = (value) => TOP + (height * (high - value)) / (high - low);
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    add(svg, "path", { class: "grid", d: `M${LEFT} ${y(n * step)}H${x(1)}` });
    const label = written(n * step, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
    add(svg, "text", { x: LEFT - 6, y: y(n * step) + 4, "text-anchor": "end" }, label);
  }
  for (const { label, value } of chart.limits) {
    const upper = chart.limits.every((other) => other.value <= value);
    add(svg, "path", { class: "limit", d: `M${LEFT} ${y(value)}H${x(1)}` });
    if (height >= PLOT_HEIGHT) add(svg, "text", { x: LEFT + 4, y: y(value) + (upper ? -4 : 12) }, `${label} limit`);
  }
  const keys = chart.lines.map(({ label, values }, n) => {
    const style = n === chart.lines.length - 1 ? "line front" : "line back";
    add(svg, "path", { class: style, d: steps(values, x, y) });
    const key = add(caption, "span");
    add(add(key, "svg", { width: 22, height: 8 }), "path", { class: style, d: "M0 4h18" });
    return add(key, "span", {}, label);
  });
  return (share) => {
    mark(share);
    chart.lines.forEach(({ label, values }, n) => {
      const place = Math.floor(share * values.length);
      keys[n].textContent = share === null ? label : `${label} ${written(values[place], chart.decimals)}`;
    });
  };
}

function drawLanes(figure, history) {
  const title = "Machines, share of full cooling";
  const above = history.lanes.some(({ label }) => label.length > SHORT_NAME);
  const pitch = LANE_HEIGHT + (above ? NAME_HEIGHT : 0);
  const { caption, svg, x, mark } = frame(figure, title, pitch * history.lanes.length, history);
  const labels = history.lanes.map(({ label, shares }, n) => {
    const floor = TOP + pitch * (n + 1);
    const y = (percent) => floor - 1 - (percent / 100) * (LANE_HEIGHT - 6);
    add(svg, "path", { class: "grid", d: `M${LEFT} ${floor}H${x(1)}` });
    add(svg, "path", { class: "lane", d: steps(shares, x, y, floor) });
    const at = above ? { x: LEFT + 4, y: floor - LANE_HEIGHT + 1 } : { x: 0, y: floor - 8 };
    return add(svg, "text", { class: "name", ...at }, label);
  });
  const time = add(caption, "span");
  return (share, place) => {
    mark(share);
    time.textContent = share === null ? "" : history.times[place];
    history.lanes.forEach(({ label, shares }, n) => {
      labels[n].textContent = share === null ? label : `${label} ${written(shares[place], 0)} %`;
    });
  };
}

export function drawCharts(holder, history) {
  // The old charts stand until the new ones are drawn, so that the page keeps its scroll position.
  const old = [...holder.children];
  if (!history?.charts.length) return holder.replaceChildren();
  const sheet = add(holder, "div");
  const lanes = add(sheet, "figure", { class: "lanes" });
  const figures = history.charts.map(() => add(sheet, "figure"));
  const few = history.rooms.length <= FEW_ROOMS; // then each is as large as the plant's charts
  const wall = few ? sheet : add(sheet, "div", { class: "wall" });
  const rooms = history.rooms.map(() => add(wall, "figure"));
  // Measured before any is drawn: a layout for each of 64 rooms would stall a phone.
  for (const figure of sheet.querySelectorAll("figure")) widths.set(figure, figure.clientWidth);
  const roomHeight = few ? PLOT_HEIGHT : ROOM_HEIGHT;
  const followers = [
    drawLanes(lanes, history),
    ...history.charts.map((chart, n) => drawLines(figures[n], chart, history, PLOT_HEIGHT)),
    ...history.rooms.map((chart, n) => drawLines(rooms[n], chart, history, roomHeight)),
  ];
  for (const each of old) each.remove();

  const point = (share) => {
    pointedAt = share !== null && share >= 0 && share < 1 ? share : null;
    for (const follow of followers) follow(pointedAt, Math.floor(pointedAt * history.times.length));
  };
  for (const figure of sheet.querySelectorAll("figure")) {
    figure.onpointermove = figure.onpointerdown = (event) => {
      const { left, width } = figure.getBoundingClientRect();
      point((event.clientX - left - LEFT) / (width - LEFT - RIGHT));
    };
  }
  holder.onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  point(pointedAt);
}
