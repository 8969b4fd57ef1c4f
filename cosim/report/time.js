// Draws the time series of one run or of several, and the search box that plots any variable.
const MIN_LABEL_GAP = 0.022; // the fraction of the time axis that an event's label takes
const LOG_DECADES = 7.5; // the span of a logarithmic axis
const LOG_HEADROOM = 0.3; // decades above its highest value
const DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot"];

// Merges events at nearly the same time, whose labels would overlap.
function grouped(events) {
  const span = DATA.runs[0].time.at(-1) - DATA.runs[0].time[0], groups = [];
  for (const event of events) {
    const last = groups.at(-1);
    if (last && event.time - last.time < MIN_LABEL_GAP * span) last.text += `, ${event.text}`;
    else groups.push({ ...event });
  }
  return groups;
}

// Returns the layout of a dotted line at each event, and of a red band over each breach of a limit.
function eventMarks() {
  const line = { color: "#aab3bf", width: 1, dash: "dot" };
  const upright = { yref: "paper", y0: 0, y1: 1, layer: "below" };
  const label = { yref: "paper", textangle: -90, showarrow: false, xanchor: "left" };
  const band = { type: "rect", fillcolor: "#c0302b", opacity: 0.15, line: { color: "#c0302b", width: 1 } };
  return {
    shapes: [
      ...DATA.events.map((e) => ({ ...upright, type: "line", x0: e.time, x1: e.time, line })),
      ...DATA.breaches.map((b) => ({ ...upright, ...band, x0: b.start, x1: b.end })),
    ],
    annotations: [
      ...grouped(DATA.events).map((e) => ({ ...label, x: e.time, y: 1, yanchor: "top", text: literal(e.text), font: { size: 9, color: "#66707d" } })),
      ...grouped(DATA.breaches.map((b) => ({ time: b.start, text: b.text })))
        .map((b) => ({ ...label, x: b.time, y: 0, yanchor: "bottom", text: literal(b.text), font: { size: 9, color: "#c0302b" } })),
    ],
  };
}

// Returns a plot's traces. `scales` gives each variable the factor and the offset to the plot's unit.
// Each variable has a colour and each run a dash pattern. With only one variable, each run has a colour too.
function linesOf(scales, withUnit = false) {
  const entries = Object.entries(scales);
  const keyed = entries.length > 1 && DATA.runs.length > 1; // the legend then lists variables and runs, not each pair
  const keys = keyed ? DATA.runs.map((run, number) => ({
    name: literal(run.label), x: [null], y: [null], mode: "lines", line: { color: "#1d2530", dash: DASHES[number % DASHES.length] },
  })) : [];
  const listed = new Set();
  return entries.flatMap(([name, [factor, offset]], index) => DATA.runs.flatMap((run, number) => {
    if (!Object.hasOwn(run.series, name)) return [];
    const { unit, values } = run.series[name];
    const numbers = unpack(run.arrays[values]);
    const color = COLOURS[(entries.length > 1 ? index : number) % COLOURS.length];
    const label = [name, withUnit && unit, run.label].filter(Boolean).map(literal);
    const showlegend = !keyed || !listed.has(name);
    listed.add(name);
    return {
      name: (keyed ? label.slice(0, -1) : label).join(", "), legendgroup: keyed ? name : "", showlegend,
      hovertemplate: `%{y:.5~g}<extra>%{meta}</extra>`, meta: label.join(", "),
      x: run.time, y: run.time.map((_, row) => (numbers[row] ?? numbers[0]) * factor + offset),
      mode: "lines", line: { width: 1.7, color, dash: DASHES[number % DASHES.length] },
      hoverlabel: { namelength: -1 },
    };
  })).concat(keys);
}

// Draws the scenario's plots, which share their zoom in time.
function drawTimePlots() {
  const boxes = DATA.plots.map(() => add(document.getElementById("plots"), "div"));
  let following = false; // true while the other plots follow a zoom, so that they do not pass it on
  DATA.plots.forEach(async (plot, index) => {
    const lines = linesOf(plot.scales);
    const yaxis = axis(plot.unit);
    if (plot.log) {
      const highest = Math.max(...lines.map((l) => l.y.reduce((a, b) => (b > a ? b : a), 1e-30)));
      const top = Math.log10(highest) + LOG_HEADROOM;
      Object.assign(yaxis, { type: "log", range: [top - LOG_DECADES, top], exponentformat: "power" });
    }
    const box = await Plotly.newPlot(boxes[index], lines, layout(plot.title, axis(TIME_TITLE), yaxis, eventMarks()), CONFIG);
    box.on("plotly_relayout", async (change) => {
      if (following || !Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
      following = true;
      const range = { "xaxis.range": [...box.layout.xaxis.range] };
      await Promise.all(boxes.filter((other) => other !== box).map((other) => Plotly.relayout(other, range)));
      following = false;
    });
  });
}

// Sets up the search box, which adds each chosen variable to one further plot.
function setUpExplorer() {
  const [search, box] = ["search", "explorer"].map((id) => document.getElementById(id));
  const chosen = new Set();
  const known = Object.assign({}, ...DATA.runs.map((run) => run.series));
  for (const value of Object.keys(known)) add(document.getElementById("variables"), "option", { value });
  const draw = () => {
    box.hidden = chosen.size === 0;
    const lines = linesOf(Object.fromEntries([...chosen].map((name) => [name, [1, 0]])), true);
    if (chosen.size) Plotly.react(box, lines, layout("", axis(TIME_TITLE), axis(""), eventMarks()), CONFIG);
  };
  search.addEventListener("change", () => {
    if (!Object.hasOwn(known, search.value)) return;
    chosen.add(search.value);
    search.value = "";
    draw();
  });
  document.getElementById("clear").addEventListener("click", () => { chosen.clear(); draw(); });
}

drawTimePlots();
setUpExplorer();
