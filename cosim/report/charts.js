// Draws a study's charts. DATA holds a list of them for each section of the page, as charts.py made them.
for (const [section, charts] of Object.entries(DATA)) {
  const boxes = charts.map(() => add(document.getElementById(section), "div"));
  charts.forEach((chart, index) => {
    const more = { hovermode: "closest", showlegend: chart.traces.length > 1, height: 380 };
    const traces = chart.traces.map((trace) => ({ ...trace, name: literal(trace.name) }));
    Plotly.newPlot(boxes[index], traces, layout(chart.title, axis(chart.x, chart.xAxis), axis(chart.y, chart.yAxis), more), CONFIG);
  });
}
