// The pictures of how far to trust a result: the share check, other settings, and the controls.

const Z_95 = 1.959964;
const SETTING_HEIGHT = 15;
const FUNNEL_POINTS = 40;
const KIND_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "x"];

/** Unjoined strokes, each from its first point to its second. */
const strokes = (pairs, line) => ({
  x: pairs.flatMap(([from, to]) => [from[0], to[0], null]),
  y: pairs.flatMap(([from, to]) => [from[1], to[1], null]),
  mode: "lines",
  line,
  hoverinfo: "skip",
});

function shareChart(times, row, blocks, width) {
  const x = blocks.t.map((first, i) => (first + blocks.t_last[i]) / 2);
  const ends = [...blocks.lower, ...blocks.upper];
  const limits = ratioLimits([...blocks.ratio, ...blocks.fitted_ratio], ends, 1.5, false);
  const intervals = [...x.keys()]
    .filter((i) => blocks.lower[i] !== null && blocks.upper[i] !== null)
    .map((i) => [blocks.lower[i], blocks.upper[i]].map((end) => [x[i], clamp(end, ...limits)]));
  const text = [...x.keys()].map(
    (i) =>
      `${spanLabel(times, blocks.t[i], blocks.t_last[i])}<br>observed ` +
      `${threeDigits(blocks.ratio[i])}, fitted ${threeDigits(blocks.fitted_ratio[i])}`,
  );
  const line = { color: COLOUR.widened, width: 2 };
  const data = [
    strokes(intervals, { color: COLOUR.ink, width: 1 }),
    { x, y: blocks.fitted_ratio, mode: "lines", line, name: "level and frailty", ...hover(text) },
    {
      x,
      y: blocks.ratio.map((ratio) => (ratio === null ? null : clamp(ratio, ...limits))),
      mode: "markers",
      marker: { color: COLOUR.ink, size: 6 },
      name: "observed",
      ...hover(text),
    },
  ];
  // This check uses the whole follow-up, so it has no quiet window to shade.
  const windows = times.windows.filter(({ kind }) => kind === "skip");
  const yaxis = ratioAxis("Ratio of event rates (log scale)", limits);
  return overTime({ ...times, windows }, row, width, data, yaxis);
}

function sensitivityChart(row, width) {
  const settings = [["as given", row.level[0], row.change[0]], ...row.others];
  const names = settings.map(([name]) => wrapped(name, width / 2.4, 11));
  const places = stacked(names, SETTING_HEIGHT, 11);
  const y = places.map((place) => place.y);
  const left = widest(names.flat(), 11) + 12;
  const panels = [
    { title: "Level", column: 1, interval: row.level.slice(1) },
    { title: "Change", column: 2, interval: row.change.slice(1) },
  ].filter(({ column }) => settings.some((one) => isRatio(one[column])));
  const layout = {
    height: Math.max(places.at(-1).end + 56, 160),
    margin: { l: left, r: 14, t: 8, b: 44 },
    yaxis: axis("", {
      range: [places.at(-1).end + 2, -2],
      tickvals: y,
      ticktext: names.map(block),
    }),
    shapes: [],
  };
  const data = panels.flatMap(({ title, column, interval }, place) => {
    const values = settings.map((one) => (isRatio(one[column]) ? one[column] : null));
    const limits = ratioLimits(values, interval, 1.5);
    const xaxis = place ? "x2" : "x";
    const domain = panels.length === 1 ? [0, 1] : [0.54 * place, 0.46 + 0.54 * place];
    const gap = 30 / ((width - left) * (domain[1] - domain[0]));
    layout[place ? "xaxis2" : "xaxis"] = { ...ratioAxis(title, limits, gap), domain, tickangle: 0 };
    layout.shapes.push(uprightLine(1, {}, xaxis));
    const given = interval.includes(null) ? [] : [interval.map((x) => [clamp(x, ...limits), y[0]])];
    const dots = {
      x: values,
      y,
      mode: "markers",
      marker: { size: 7, color: names.map((_, i) => (i ? COLOUR.ink : COLOUR.cohort)) },
      ...hover(names.map((name, i) => `${block(name)}<br>${threeDigits(values[i])}`)),
    };
    const line = { color: COLOUR.cohort, width: 2 };
    return [strokes(given, line), dots].map((trace) => ({ ...trace, xaxis }));
  });
  return { data, layout };
}

function funnelChart(controls, sigma, title, floor) {
  const errorOf = ({ change: [, lower, upper] }) => Math.log(upper / lower) / (2 * Z_95);
  const top = 1.08 * Math.max(...controls.map(errorOf));
  const errors = Array.from({ length: FUNNEL_POINTS + 1 }, (_, i) => (top * i) / FUNNEL_POINTS);
  function funnel(extra, name, line) {
    const side = (sign) => errors.map((error) => Math.exp(sign * Z_95 * Math.hypot(error, extra)));
    const [x, y] = [
      [...side(-1), null, ...side(1)],
      [...errors, null, ...errors],
    ];
    return { x, y, name, mode: "lines", line, hoverinfo: "skip" };
  }
  const lines = [funnel(0, "chance", { color: COLOUR.muted, width: 1.2, dash: "5px,3px" })];
  if (sigma !== null)
    lines.push(funnel(sigma, `widened, ${floor}`, { color: COLOUR.widened, width: 1.8 }));
  const kinds = [...new Set(controls.map(({ kind }) => kind))].map((kind, i) => {
    const own = controls.filter((control) => control.kind === kind);
    const place = i % KIND_SYMBOLS.length;
    return {
      x: own.map(({ change }) => change[0]),
      y: own.map(errorOf),
      name: kind,
      mode: "markers",
      marker: { color: STRATUM_COLOURS[place], symbol: KIND_SYMBOLS[place], size: 6, opacity: 0.8 },
      ...hover(own.map(({ name, change }) => `${hoverName(name)}<br>${threeDigits(change[0])}`)),
    };
  });
  const limits = ratioLimits(
    kinds.flatMap(({ x }) => x),
    lines.flatMap(({ x }) => x),
    1.3,
  );
  const layout = {
    height: 370,
    margin: { l: 58, r: 22, t: 8, b: 48 },
    xaxis: ratioAxis(`${title} (log scale)`, limits),
    yaxis: axis("Standard error of its logarithm", { range: [top, 0] }),
    shapes: [uprightLine(1)],
  };
  return { data: [...kinds, ...lines], layout };
}
