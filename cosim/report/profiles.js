// Draws, for each unit, a heat map of one profile over the whole run. Beside it are all the unit's profiles and
// two-dimensional fields (those with `rows`) at the time that the slider selects.
function drawProfiles() {
  const [section, slider, logarithmic] = ["profiles", "moment", "logarithmic"].map((id) => document.getElementById(id));
  if (!section) return;
  const position = (profile) => Array.from({ length: profile.cells }, (_, i) => (i + 0.5) / profile.cells);
  const frame = (profile, k) => Array.from(profile.numbers.subarray(k * profile.cells, (k + 1) * profile.cells));
  const positionAxis = () => axis("Relative position, z/L", { range: [0, 1] });
  const updates = []; // each redraws one plot for the frame of a given number
  for (const [unit, arrays] of Object.entries(DATA.profiles)) {
    arrays.forEach((profile) => { profile.numbers = unpack(profile.values); });
    const profiles = arrays.filter((profile) => !profile.rows);
    const choice = add(add(section, "h3", { textContent: `${unit} ` }), "select", { ariaLabel: `Profile of ${unit}` });
    profiles.forEach((profile) => add(choice, "option", { textContent: `${profile.label} (${profile.axis})` }));
    const row = add(section, "div", { className: "grid three", id: `profiles-${unit}` });
    const map = add(row, "div");
    const linePlots = [...new Set(profiles.map((profile) => profile.axis))].map((title) => [title, add(row, "div")]);
    const drawMap = () => {
      const profile = profiles[choice.selectedIndex];
      const z = DATA.profileTime.map((_, k) => frame(profile, k));
      const heatmap = { type: "heatmap", x: DATA.profileTime, y: position(profile), z, transpose: true, colorscale: "Viridis", colorbar: { thickness: 10 } };
      Plotly.react(map, [heatmap], layout("", axis(TIME_TITLE), positionAxis(), { height: 290, hovermode: "closest", showlegend: false }), CONFIG);
    };
    choice.addEventListener("change", drawMap);
    if (profiles.length) drawMap();
    for (const field of arrays.filter((profile) => profile.rows)) {
      const [box, width] = [add(row, "div"), field.cells / field.rows];
      updates.push((k) => {
        const numbers = frame(field, k);
        const z = Array.from({ length: field.rows }, (_, i) => numbers.slice(i * width, (i + 1) * width));
        const heatmap = { type: "heatmap", z, x0: 1, y0: 1, colorscale: "Viridis", colorbar: { thickness: 10 } };
        Plotly.react(box, [heatmap], layout(field.title, axis("Cell"), axis(field.label), { height: 290, hovermode: "closest", showlegend: false }), CONFIG);
      });
    }
    for (const [title, box] of linePlots) {
      const own = profiles.filter((profile) => profile.axis === title);
      updates.push((k) => {
        const lines = own.map((profile) => ({ name: literal(profile.label), x: position(profile), y: frame(profile, k), mode: "lines" }));
        const scale = logarithmic.checked && title.includes("fraction") ? { type: "log", range: [-8, 0], exponentformat: "power" } : {};
        Plotly.react(box, lines, layout("", positionAxis(), axis(title, scale), { height: 290 }), CONFIG);
      });
    }
  }
  const show = () => {
    document.getElementById("moment-text").value = `${+DATA.profileTime[slider.value].toPrecision(4)} ${DATA.timeUnit}`;
    updates.forEach((update) => update(+slider.value));
  };
  slider.max = DATA.profileTime.length - 1;
  slider.value = slider.max;
  slider.addEventListener("input", show);
  logarithmic.addEventListener("change", show);
  show();
}

drawProfiles();
