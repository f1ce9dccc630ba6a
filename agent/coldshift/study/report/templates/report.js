"use strict";

const DAY_MS = 864e5;
const HOUR_MS = 36e5;
const MOST_POINTS = 2100;
const CONFIG = {
  responsive: true,
  displayModeBar: false,
  showSendToCloud: false,
  showTips: false,
  typesetMath: false,
  doubleClick: false,
};

function unpack(text, Type) {
  return new Type(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

// The rows between two times, in groups that are few enough to draw. An empty group is a gap.
function groupRows(times, binMs, from, to) {
  const width = binMs * Math.ceil((to - from) / binMs / MOST_POINTS);
  const groups = [];
  times.forEach((time, row) => {
    if (time < from - 2 * width || time > to + 2 * width) return;
    const start = times[0] + width * Math.floor((time - times[0]) / width + 1e-6);
    const last = groups.at(-1);
    if (last && start - last.start > 1.5 * width + HOUR_MS) {
      groups.push({ start: last.start + width, rows: [] });
    }
    if (last?.start === start) last.rows.push(row);
    else groups.push({ start, rows: [row] });
  });
  return { groups, width };
}

async function drawTimeline({ figure, width_ms, times_ms, methods }) {
  const chart = document.getElementById("timeline");
  const times = unpack(times_ms, Float64Array);
  for (const each of Object.values(methods).flat()) each.levels = unpack(each.levels, Uint16Array);
  const choice = () => document.querySelector("nav input:checked").value;
  const [first, last] = [times[0], times.at(-1) + width_ms];
  let middle = times[times.length >> 1];
  let span;

  function mean(trace, { least, unit, levels }, rows) {
    if (!rows.length) return trace.stackgroup ? 0 : null;
    return least + (unit * rows.reduce((total, row) => total + levels[row], 0)) / rows.length;
  }

  function show(wantedMiddle, wantedSpan) {
    span = Math.min(Math.max(wantedSpan, 4 * width_ms), last - first);
    middle = Math.min(Math.max(wantedMiddle, first + span / 2), last - span / 2);
    const range = [middle - span / 2, middle + span / 2];
    const { groups, width } = groupRows(times, width_ms, ...range);
    const x = groups.map((group) => clockText(group.start));
    const series = methods[choice()];
    const data = figure.data.map((trace, at) => ({
      ...trace,
      visible: chart.data?.[at].visible,
      // Over many days, a full line would black out the machines.
      line: { ...trace.line, width: trace.line.width * (span > 45 * DAY_MS ? 0.3 : 1) },
      x,
      y: groups.map((group) => mean(trace, series[at], group.rows)),
    }));
    const layout = structuredClone(figure.layout);
    layout.xaxis.range = range.map(clockText);
    document.getElementById("grain").textContent =
      width < 2 * HOUR_MS ? `${+(width / 6e4).toFixed(2)} min` : `${+(width / HOUR_MS).toFixed(1)} h`;
    return Plotly.react(chart, data, layout, CONFIG);
  }

  await show(middle, 7 * DAY_MS);
  chart.on("plotly_relayout", (change) => {
    if (!("xaxis.range[0]" in change || "xaxis.range[1]" in change)) return;
    const [from, to] = chart.layout.xaxis.range.map(clockTime);
    show((from + to) / 2, to - from);
  });
  chart.on("plotly_doubleclick", () => show(middle, Infinity));
  document.querySelector("nav").addEventListener("change", () => show(middle, span));
  for (const button of document.querySelectorAll("nav button")) {
    const { days, move = 0 } = button.dataset;
    button.addEventListener("click", () => show(middle + move * span, days ? days * DAY_MS : span));
  }
}

// As text, a time is safe from the zone of the reader's own computer.
function clockText(time) {
  return new Date(time).toISOString().slice(0, -1).replace("T", " ");
}

function clockTime(text) {
  const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = text.split(/[- :]/);
  return Date.UTC(year, month - 1, day, hour, minute, second);
}

function draw([id, { data, layout }]) {
  if (layout.xaxis.type === "date") for (const trace of data) trace.x = trace.x.map(clockText);
  return Plotly.newPlot(id, data, layout, CONFIG);
}

const report = JSON.parse(document.getElementById("data").textContent);
Promise.all([...Object.entries(report.figures).map(draw), drawTimeline(report.timeline)]).then(() =>
  document.body.classList.add("drawn"),
);
