// Keeps the page up to date. The agent writes every section, and this only puts them in place.
// Nothing here reads the browser's date or time zone.

import { drawCharts } from "./charts.js";

const LIVE_MS = 1000;
const HISTORY_MS = 5000;
const SILENT_MS = 5000;
const byId = (id) => document.getElementById(id);
const buttons = [...document.querySelectorAll("[data-span]")];

const shown = new Map();
let live = { notice: byId("stale-why").textContent, as_of: "", title: document.title };
let heardMs = performance.now();
let span = "day";
let chosenYet = false;
let history = null;

async function get(path) {
  // A page that was opened with a password in its address may not fetch relative to that address.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(2 * SILENT_MS) });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

function showFreshness() {
  const silent = performance.now() - heardMs > SILENT_MS;
  const why = silent ? "coldshift does not answer." : live.notice;
  const asOf = live.as_of && ` What you see is from ${live.as_of}. Look at the panels instead.`;
  if (byId("stale-why").textContent !== why + asOf) byId("stale-why").textContent = why + asOf;
  byId("stale").hidden = !why;
  document.body.classList.toggle("stale", Boolean(why));
  document.title = why ? `STALE · ${live.title}` : live.title;
}

async function updateLive() {
  try {
    live = await get("page/live");
  } catch {
    return; // the stale notice tells of it
  }
  heardMs = performance.now();
  for (const [id, html] of Object.entries(live.sections)) {
    const section = byId(id);
    if (!section) return location.reload(); // the agent has been upgraded
    if (shown.get(id) !== html) section.innerHTML = html; // escaped by the agent's templates
    shown.set(id, html);
  }
  showFreshness();
}

async function updateHistory() {
  const asked = span;
  let note = "";
  let answer = null;
  try {
    answer = await get(`page/history?span=${asked}`);
    if (!answer.charts.length) note = "Nothing has been recorded in this span yet.";
  } catch (error) {
    note = `The charts are not up to date. ${error.name === "Error" ? error.message : ""}`;
  }
  if (asked !== span) return;
  if (answer && !chosenYet) {
    choose(withinLastHour(answer) ? "hour" : "day");
    if (span !== asked) return updateHistory();
  }
  history = answer ?? history;
  byId("history-note").textContent = note;
  byId("history-note").hidden = !note;
  drawCharts(byId("charts"), history);
}

// A young journal would be a speck at the edge of a day.
function withinLastHour(day) {
  const steps = Math.ceil(day.times.length / 24);
  return day.lanes.every(({ shares }) => shares.slice(0, -steps).every((share) => share === null));
}

function choose(chosen) {
  span = chosen;
  chosenYet = true;
  history = null;
  for (const button of buttons) button.setAttribute("aria-pressed", button.dataset.span === span);
}

async function repeat(job, pauseMs) {
  try {
    await job();
  } finally {
    setTimeout(repeat, pauseMs, job, pauseMs);
  }
}

for (const button of buttons) {
  button.addEventListener("click", () => {
    choose(button.dataset.span);
    location.replace(`#${span}`);
    updateHistory();
  });
}
if (buttons.some((button) => location.hash === `#${button.dataset.span}`)) choose(location.hash.slice(1));
addEventListener("resize", () => drawCharts(byId("charts"), history));
setInterval(showFreshness, 500);
repeat(updateLive, LIVE_MS);
repeat(updateHistory, HISTORY_MS);
