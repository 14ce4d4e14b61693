// The charts over time. `times` is an enrollment of the index, with one of its frames.

const WINDOWS = {
  skip: { fill: "rgba(90,100,115,0.22)", text: "#586372" },
  anchor: { fill: "rgba(150,90,200,0.20)", text: "#71409c" },
  quiet: { fill: "rgba(0,158,115,0.10)", text: "#00664a" },
  wave: { fill: "rgba(230,159,0,0.16)", text: "#855c00" },
};
const KCOR_COLUMNS = {
  change: ["kcor_anchored", "anchored_lower", "anchored_upper"],
  level: ["kcor", "lower", "upper"],
};
const STRATUM_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];
const CAUSE_COLOURS = ["#B8338A", "#007A5A"];
const HAZARD_PER = 100000;
const TICK_ROOM = 66;
const RISK_LINE = 11 * LEADING;

const timeLabel = (times, t) => times.dates?.[t] ?? `${times.step} ${t}`;
const spanLabel = (times, first, last) =>
  first === last
    ? timeLabel(times, first)
    : times.dates
      ? `${times.dates[first]} to ${times.dates[last]}`
      : `${times.step}s ${first} to ${last}`;

/** The ticks that there is room for. */
function shownTicks(times, width) {
  const pixels = ((width - 90) * (times.ticks[1] - times.ticks[0])) / times.end;
  const every = Math.ceil(TICK_ROOM / pixels) || 1;
  return times.ticks.filter((_, place) => place % every === 0);
}

function timeAxis(times, width) {
  const tickvals = shownTicks(times, width);
  const calendar = times.step === "week" ? ", and ISO week" : ", and date";
  const steps = `${times.step[0].toUpperCase()}${times.step.slice(1)}s`;
  return axis(`${steps} since enrollment${times.dates ? calendar : ""}`, {
    range: [times.first[0] - 0.5, times.end + 0.5],
    showgrid: false,
    showline: true,
    linecolor: COLOUR.guide,
    ticks: "outside",
    ticklen: 3,
    tickvals,
    ticktext: tickvals.map((t) => (times.dates ? `${t}<br>${times.dates[t]}` : `${t}`)),
    tickangle: 0,
  });
}

/** For each cohort its name, and then its numbers beneath the ticks. Tells their height too. */
function numbersAtRisk(times, row, width, top) {
  let height = 0;
  const texts = row.risk.flatMap((people, i) => {
    const name = wrapped(`At risk, ${row.names[i]}`, width - 60, 11);
    const start = top + height;
    height += RISK_LINE * (name.length + 1);
    const write = (text, line, place) => ({
      text,
      yref: "paper",
      y: 0,
      yanchor: "top",
      yshift: -start - RISK_LINE * line,
      showarrow: false,
      borderpad: 0,
      align: "left",
      font: { size: 11, color: i ? COLOUR.reference : COLOUR.cohort },
      ...place,
    });
    return [
      write(block(name), 0, { xref: "paper", x: 0, xanchor: "left", xshift: -26 }),
      ...shownTicks(times, width).map((t) =>
        write(people[times.counted.indexOf(t)], name.length, { x: t, xanchor: "center" }),
      ),
    ];
  });
  return [texts, height && Math.ceil(height) + 4];
}

/** The skip and the anchor are narrow and meet, so their names point away from each other. */
function windowName({ kind, name, first, last }) {
  const middle = { x: (first + last) / 2, yanchor: "top" };
  const place = {
    skip: { x: last + 0.5, xanchor: "right", yanchor: "bottom" },
    anchor: { x: first - 0.5, xanchor: "left", yanchor: "bottom" },
    quiet: middle,
    wave: { ...middle, yshift: -12 },
  };
  return {
    text: name,
    yref: "paper",
    y: 1,
    showarrow: false,
    font: { size: 11, color: WINDOWS[kind].text },
    ...place[kind],
  };
}

function overTime(times, row, width, data, yaxis, { level, empty, atRisk } = {}) {
  const shades = times.windows.map(({ kind, first, last }) => ({
    type: "rect",
    yref: "paper",
    x0: first - 0.5,
    x1: last + 0.5,
    y0: 0,
    y1: 1,
    layer: "below",
    fillcolor: WINDOWS[kind].fill,
    line: { width: 0 },
  }));
  const isEmpty = data.every((trace) => trace.y.every((value) => value === null));
  const endsEarly = row.t_last < times.last.at(-1);
  const readOut = { x: row.t_last, yref: "paper", y: 1, xanchor: "left", yanchor: "top" };
  const below = times.dates ? 62 : 48;
  const [risk, more] = atRisk ? numbersAtRisk(times, row, width, below) : [[], 0];
  const layout = {
    height: CHART_HEIGHT + more,
    margin: { l: 58, r: 32, t: 20, b: below + more },
    xaxis: timeAxis(times, width),
    yaxis: { ...yaxis, automargin: true },
    shapes: [
      ...shades,
      ...(level === undefined ? [] : [levelLine(level)]),
      ...(endsEarly ? [uprightLine(row.t_last, { dash: "dot" })] : []),
    ],
    annotations: [
      ...times.windows.filter(({ first }) => first <= times.end).map(windowName),
      ...risk,
      ...(endsEarly ? [{ ...readOut, text: "read-out", showarrow: false, font: { size: 11 } }] : []),
      ...(isEmpty ? [notice(empty ?? "Too few events, or a failed fit")] : []),
    ],
  };
  return { data, layout };
}

/** The first weeks swing widely, and would flatten the rest of a curve. */
const settled = (values) => values.slice(Math.min(6, values.length >> 2));

/** The few who are followed past the read-out must not set a chart's scale. */
const untilReadOut = (row, x, values) => values.filter((_, i) => x[i] <= row.t_last);

function linearAxis(title, row, data) {
  const values = data.flatMap(({ x, y }) => untilReadOut(row, x, y)).filter((y) => y < 1e29);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), 0));
  const range = high > low ? { range: [1.08 * low, 1.08 * high] } : {};
  return axis(title, { exponentformat: "e", ...range });
}

/** One outline for each unbroken stretch, since a fill would bridge the gaps. */
function bandTrace(x, lower, upper, fillcolor) {
  const stretches = [[]];
  x.forEach((_, i) =>
    lower[i] === null || upper[i] === null ? stretches.push([]) : stretches.at(-1).push(i),
  );
  const around = (there, back) =>
    stretches
      .filter((rows) => rows.length)
      .flatMap((rows) => [...rows.map(there), ...rows.map(back).reverse(), null]);
  const bounded = (values) => (i) => clamp(values[i], 1e-7, 1e7);
  return {
    x: around(
      (i) => x[i],
      (i) => x[i],
    ),
    y: around(bounded(lower), bounded(upper)),
    mode: "none",
    fill: "toself",
    fillcolor,
    hoverinfo: "skip",
  };
}

function kcorLine(times, row, series, scale, line) {
  const [value, lower, upper] = KCOR_COLUMNS[scale].map((name) => series[name]);
  const x = times.last.slice(times.skipped);
  const interval = (i) =>
    lower[i] === null ? "" : ` [${threeDigits(lower[i])}, ${threeDigits(upper[i])}]`;
  return {
    x,
    y: value.map((one) => (isRatio(one) ? one : null)),
    mode: "lines",
    line: { dash: row.identified ? "solid" : "5px,2px", ...line },
    ...hover(x.map((t, i) => `${timeLabel(times, t)}<br>${threeDigits(value[i])}${interval(i)}`)),
  };
}

/** `curves` each have a `series` and a `color`, and may have a `name` and a `row` of their own. */
function ratioChart(times, row, curves, scale, width, { title, bands, widened }) {
  const x = times.last.slice(times.skipped);
  const shown = (values) => settled(untilReadOut(row, x, values));
  const [estimates, ends, data] = [[], [], []];
  for (const { series, color, name, row: own = row } of curves) {
    const [value, lower, upper] = KCOR_COLUMNS[scale].map((column) => series[column]);
    estimates.push(...shown(value));
    if (bands) {
      ends.push(...untilReadOut(row, x, value), ...shown(lower), ...shown(upper));
      data.push(bandTrace(x, lower, upper, `${color}24`));
    }
    const line = kcorLine(times, own, series, scale, { color, width: bands ? 2 : 1.5 });
    const remark = value.some(isRatio) ? "" : " (too few events)";
    data.push({ ...line, name: name && name + remark });
  }
  if (widened) {
    estimates.push(...row.widened);
    data.push({
      x: [row.t_last, row.t_last],
      y: row.widened,
      name: widened,
      mode: "lines+markers",
      cliponaxis: false,
      line: { color: COLOUR.widened, width: 2.5 },
      marker: { symbol: "line-ew-open", size: 8, line: { width: 2 } },
      ...hover(row.widened.map(threeDigits)),
    });
  }
  const yaxis = ratioAxis(`${title} (log scale)`, ratioLimits(estimates, ends, 1.5));
  return overTime(times, row, width, data, yaxis, { level: 1, atRisk: bands });
}

/** `cohorts` holds the series of the cohort and then of the reference. */
function cohortTraces(row, cohorts, traces) {
  return cohorts.flatMap((series, i) => {
    const name = `${row.names[i]}${i ? " (reference)" : ""}`;
    return traces(series, i ? COLOUR.reference : COLOUR.cohort, name);
  });
}

function hazardChart(times, row, cohorts, width) {
  const x = times.first.map((first, i) => (first + times.last[i]) / 2);
  function rates(hazards, kind) {
    const y = hazards.map((h, i) =>
      h === null ? null : (HAZARD_PER * h) / (times.last[i] - times.first[i] + 1),
    );
    const text = y.map(
      (rate, i) =>
        `${spanLabel(times, times.first[i], times.last[i])}<br>${kind} ${threeDigits(rate)}`,
    );
    return { x, y, ...hover(text) };
  }
  const data = cohortTraces(row, cohorts, (series, color, name) => [
    {
      ...rates(series.hazard, "observed"),
      mode: "markers",
      marker: { color, size: 4, opacity: 0.5 },
    },
    { ...rates(series.fitted_hazard, "fitted"), mode: "lines", line: { color, width: 2 }, name },
  ]);
  const yaxis = linearAxis(`Hazard per 100,000 a ${times.step}`, row, data);
  return overTime(times, row, width, data, { ...yaxis, exponentformat: "none" });
}

const runningLine = (times, y, kind, line) => ({
  x: times.last,
  y,
  mode: "lines",
  line,
  ...hover(
    y.map((value, i) => `${timeLabel(times, times.last[i])}<br>${kind} ${threeDigits(value)}`),
  ),
});

function cumulativeChart(times, row, cohorts, width) {
  const data = cohortTraces(row, cohorts, (series, color, name) => [
    runningLine(times, series.cumulative_hazard, "raw", { color, width: 1.5, dash: "2px,3px" }),
    {
      ...runningLine(times, series.adjusted_cumulative_hazard, "adjusted", { color, width: 2 }),
      name,
    },
  ]);
  const yaxis = linearAxis("Raw (dotted) and adjusted", row, data);
  return overTime(times, row, width, data, yaxis, { atRisk: true });
}

function residualChart(times, row, cohorts, width) {
  const data = cohortTraces(row, cohorts, (series, color, name) => [
    { ...runningLine(times, series.residual, "residual", { color, width: 1.8 }), name },
  ]);
  const yaxis = linearAxis("Observed less fitted", row, data);
  return overTime(times, row, width, data, yaxis, { level: 0, empty: "Neither cohort has a fit" });
}
