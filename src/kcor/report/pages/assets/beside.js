// The charts beside KCOR, which make no allowance for frailty: risks, and rates through a rollout.

const DOSE_COLOURS = ["#0072B2", "#009E73", "#D55E00", "#CC79A7", "#E69F00", "#56B4E9"];

/** `risks` has the curves `cohort` and `reference`. */
function riskChart(times, row, risks, width) {
  const data = cohortTraces(row, [risks.cohort, risks.reference], (risk, color, name) => {
    const percent = risk.map((one) => (one === null ? null : 100 * one));
    return [{ ...runningLine(times, percent, "risk, %", { color, width: 2, shape: "hv" }), name }];
  });
  return overTime(times, row, width, data, linearAxis("Risk, %", row, data), { atRisk: true });
}

function rolloutChart({ first, last, dates, names }, rates, width) {
  const x = first.map((t, i) => (t + last[i]) / 2);
  const lines = rates.map((rate, i) => {
    const y = rate.map((one) => (one ? HAZARD_PER * one : null));
    const name = names[i];
    const color = i ? DOSE_COLOURS[(i - 1) % DOSE_COLOURS.length] : COLOUR.ink;
    const whose = hoverName(name);
    const text = y.map((value, at) => `${whose}, from ${dates[at]}<br>${threeDigits(value)}`);
    return { x, y, name, mode: "lines", line: { color, width: i ? 1.3 : 2.2 }, ...hover(text) };
  });
  const data = [...lines.slice(1), lines[0]].filter(({ y }) => y.some((one) => one !== null));
  // A few people's rate must not flatten everyone's.
  const limits = ratioLimits(lines[0].y, data.flatMap(({ y }) => y), 4, false);
  const every = Math.ceil((x.length * TICK_ROOM * 1.3) / (width - 90));
  const ticks = [...x.keys()].filter((i) => (i - first.indexOf(0)) % every === 0);
  const above = { x: -0.5, yref: "paper", y: 1, yanchor: "bottom", showarrow: false };
  const side = (text, xanchor) => ({ text, xanchor, ...above });
  const layout = {
    height: CHART_HEIGHT + 20,
    xaxis: axis("Weeks since enrollment, and ISO week", {
      showgrid: false,
      showline: true,
      linecolor: COLOUR.guide,
      ticks: "outside",
      tickangle: 0,
      tickvals: ticks.map((i) => first[i]),
      ticktext: ticks.map((i) => `${first[i]}<br>${dates[i]}`),
    }),
    yaxis: { ...ratioAxis("Per 100,000 a week (log scale)", limits), automargin: true },
    shapes: [uprightLine(-0.5, { dash: "dot" })],
    annotations: [side("rollout ", "right"), side(" follow-up", "left")],
  };
  return { data, layout };
}
