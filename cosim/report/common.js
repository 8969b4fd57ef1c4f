// The settings and helpers that all pages share. frame.html defines DATA.
const CONFIG = { responsive: true, displaylogo: false };
const TIME_TITLE = `Time, ${DATA.timeUnit}`;
const COLOURS = ["#2f7fbf", "#e2711d", "#2e9d64", "#c0302b", "#8360b5", "#8c6239", "#d65fa6", "#66707d"];

// Decodes base64 text into an array of 32-bit floats.
const unpack = (text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
// Appends a new element to a parent, and returns it.
const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));
// Escapes a name, because Plotly reads HTML tags in every text.
const literal = (text) => String(text ?? "").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const axis = (text, more = {}) => ({ title: { text: literal(text), standoff: 6 }, gridcolor: "#e8ecf1", zeroline: false, automargin: true, ...more });

// Returns the Plotly layout that all plots start from.
function layout(title, xaxis, yaxis, more = {}) {
  return {
    title: { text: literal(title), x: 0, xref: "paper", font: { size: 15 } },
    xaxis, yaxis, height: 340, colorway: COLOURS, showlegend: true, hovermode: "x unified",
    margin: { l: 56, r: 10, t: title ? 40 : 12, b: 40 },
    legend: { orientation: "h", x: 0, y: -0.22, yanchor: "top", font: { size: 11 }, tracegroupgap: 0 },
    font: { family: "system-ui, sans-serif", size: 12 },
    ...more,
  };
}
