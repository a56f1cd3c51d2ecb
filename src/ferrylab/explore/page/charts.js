// The three charts, drawn by Plotly from the assessment's own tables.

const [BLUE, VERMILION, INK, GREY] = ["#0072b2", "#d55e00", "#1c232b", "#8a939d"];
const PINNED = { name: "pinned", mode: "lines", line: { color: GREY, width: 2, dash: "dash" } };

// The library is large, so the verdict does not wait for it.
const loaded = new Promise((onload) => {
  document.head.append(Object.assign(document.createElement("script"), { src: "plotly.min.js", onload }));
});

export async function drawCharts(view, pinned) {
  await loaded;
  await Promise.all([drawPower(view, pinned), drawMargin(view, pinned), drawBody(view.body, pinned?.body)]);
}

function draw(id, traces, { xaxis, yaxis, ...layout }) {
  const axis = { gridcolor: "#eceff2", zeroline: false, fixedrange: true, automargin: true };
  const look = {
    margin: { l: 44, r: 6, t: 8, b: 38 },
    font: { family: "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", size: 11.5, color: "#56606b" },
    legend: { x: 0, y: 1.03, font: { size: 10.5 }, bgcolor: "rgba(255,255,255,0)", itemclick: false, itemdoubleclick: false, traceorder: "normal" },
    dragmode: false,
    xaxis: { ...axis, nticks: 8, ...xaxis },
    yaxis: { ...axis, ticksuffix: " ", ...yaxis },
  };
  return Plotly.react(id, traces, { ...look, ...layout }, { displayModeBar: false, responsive: true });
}

const titled = (text) => ({ title: { text, standoff: 6, font: { size: 12 } } });
const megawatts = (kilowatts = []) => kilowatts.map((value) => (value === null ? null : value / 1000));
const line = (x0, x1, y0, y1, color, reference) => ({ type: "line", x0, x1, y0, y1, line: { color, width: 1 }, ...reference });
const designSpeed = (view) => line(view.speed_kn, view.speed_kn, 0, 1, GREY, { yref: "paper" });
// Plotly reads markup in labels.
const escaped = (text) => String(text).replace(/[&<>]/g, (sign) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[sign]);

function designPoint(view, y, color, hovertemplate) {
  const marker = { size: 11, color, line: { color: "#fff", width: 2 } };
  return { x: [view.speed_kn], y: [y], mode: "markers", marker, showlegend: false, hovertemplate };
}

function drawPower(view, pinned) {
  const { curve, nearest } = view;
  const hovertemplate = "%{y:.1f} MW at %{x:.1f} kn<extra></extra>";
  const of = (name, table = curve) => ({ x: table.speed_kn, y: megawatts(table[name]), mode: "lines", hovertemplate });
  const edge = { line: { width: 0 }, hoverinfo: "skip" };
  const traces = [
    curve.power_kw && { ...of("power_lower_kw"), ...edge, showlegend: false },
    curve.power_kw && { ...of("power_upper_kw"), ...edge, name: "fleet, 90 %", fill: "tonexty", fillcolor: "rgba(0,114,178,0.11)" },
    { ...of("required_power_kw"), name: "needed", line: { color: BLUE, width: 2.5 } },
    { ...of("brake_power_kw"), name: "calm water", line: { color: BLUE, width: 1.2, dash: "dot" } },
    pinned && { ...of("required_power_kw", pinned.curve), ...PINNED },
    nearest.name && {
      ...of("main_power_kw", nearest),
      name: "nearest ships",
      mode: "markers",
      marker: { color: VERMILION, size: 7, symbol: "diamond" },
      text: nearest.name.map(escaped),
      hovertemplate: `%{text}<br>${hovertemplate}`,
    },
    designPoint(view, megawatts([view.figures.required_power_kw])[0], BLUE, hovertemplate),
  ];
  return draw("power-chart", traces.filter(Boolean), {
    xaxis: titled("speed, kn"),
    yaxis: { ...titled("power, MW"), rangemode: "tozero" },
    shapes: [designSpeed(view)],
  });
}

function drawMargin(view, pinned) {
  const hovertemplate = "%{y:+.1f} % at %{x:.1f} kn<extra></extra>";
  const of = (curve) => ({ x: curve.speed_kn, y: curve.compliance_margin_pct, mode: "lines", hovertemplate });
  const margin = view.figures.compliance_margin_pct;
  const all = [0, margin, ...view.curve.compliance_margin_pct, ...(pinned?.curve.compliance_margin_pct ?? [])];
  const [low, high] = [Math.min(...all) - 7, Math.max(...all) + 7];
  const zone = (y1, fillcolor, text, textposition) => ({
    type: "rect", xref: "paper", x0: 0, x1: 1, y0: 0, y1, fillcolor, layer: "below", line: { width: 0 }, label: { text, textposition },
  });
  const traces = [
    { ...of(view.curve), line: { color: INK, width: 2.5 } },
    pinned && { ...of(pinned.curve), ...PINNED },
    designPoint(view, margin, margin < 0 ? VERMILION : "#009e73", hovertemplate),
  ];
  return draw("margin-chart", traces.filter(Boolean), {
    xaxis: titled("design speed, kn"),
    yaxis: { ...titled("margin, %"), range: [low, high] },
    showlegend: false,
    shapes: [
      zone(high, "rgba(0,158,115,0.10)", "complies", "top left"),
      zone(low, "rgba(213,94,0,0.07)", "fails", "bottom left"),
      designSpeed(view),
    ],
  });
}

function drawBody(body, pinned) {
  const trace = ({ sections }, color) => ({
    x: sections.flatMap(({ y }) => [...y, null]),
    y: sections.flatMap(({ z }) => [...z, null]),
    mode: "lines",
    line: { color, width: 1, simplify: false },
    hoverinfo: "skip",
  });
  return draw("body-chart", [pinned && trace(pinned, "#ccd2d8"), body && trace(body, BLUE)].filter(Boolean), {
    xaxis: titled("aft ← half-breadth, m → fore"),
    yaxis: { ...titled("height, m"), scaleanchor: "x", constrain: "domain" },
    showlegend: false,
    shapes: body ? [line(0, 1, body.draught_m, body.draught_m, VERMILION, { xref: "paper" }), line(0, 0, 0, body.draught_m, INK)] : [],
  });
}
