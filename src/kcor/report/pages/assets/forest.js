// The forest plot: the pools, and beneath them the strata of the chosen comparison.

const ROW_HEIGHT = 24;

const sameContrast = (a, b) => a.enrollment === b.enrollment && a.cohort === b.cohort;
const beside = (row, scale) => (scale === "change" ? [...row.range, ...row.widened] : []);
const byPlace = (a, b) => a.place - b.place;

/** Those with the most events, in their own order. Sparse ones serve only if no other does. */
function largest(rows, most) {
  const dense = rows.filter((row) => !row.sparse);
  const kept = new Set([...(dense.length ? dense : rows)].sort(byPlace).slice(0, most));
  return rows.filter((row) => kept.has(row));
}

/**
 * The plot's lines, each a heading or a comparison, and how many comparisons could be added.
 * A label is a list of names, each of which starts a new line if they do not fit on one.
 */
function forestLines(index, chosen, showsAll) {
  const varies = (rows, name) => rows.some((row) => row[name] !== rows[0][name]);
  const enrollments = varies(index.comparisons, "enrollment");
  const contrast = (row) => [
    row.cohort,
    `v ${row.reference}${enrollments ? `, ${row.enrollment}` : ""}`,
  ];
  const heads = index.comparisons.filter((row) => row.role === "head");
  const parts = index.comparisons.filter((row) => row.role !== "head" && sameContrast(row, chosen));
  const strata = parts.filter((row) => row.role === "part");
  const room = innerWidth < NARROW ? 12 : 17;
  const firstHeads = largest(heads, strata.length ? Math.floor(room * 0.42) : room);
  const first = new Set([...firstHeads, ...largest(strata, room - firstHeads.length)]);
  const isShown = (row) =>
    showsAll ||
    first.has(row) ||
    row === chosen ||
    (row.stratum === "pooled" && sameContrast(row, chosen));

  const lines = [];
  function addGroup(heading, rows, label) {
    const shown = rows.filter(isShown);
    if (shown.length) lines.push({ heading }, ...shown.map((row) => ({ row, label: label(row) })));
  }
  const mixed = varies(heads, "stratum");
  const names = { pooled: "Pooled over strata", all: "Without strata" };
  const name = Object.hasOwn(names, heads[0].stratum)
    ? names[heads[0].stratum]
    : `Stratum ${heads[0].stratum}`;
  addGroup(
    `${mixed ? "Comparisons" : name}${enrollments ? ", by enrollment week" : ""}`,
    heads,
    (row) => (mixed ? [`${row.stratum}:`, ...contrast(row)] : contrast(row)),
  );
  addGroup(`Strata of ${contrast(chosen).join(" ")}`, strata, (row) => [row.stratum]);
  addGroup(
    "Strata added together: mixes ages",
    parts.filter((row) => row.role === "mixed"),
    () => ["all"],
  );
  return { lines, more: heads.length + parts.length - first.size };
}

function forestTraces(rows, scale, [low, high]) {
  const inside = (value) => clamp(value, low, high);
  const segments = (ends, line) => {
    const known = rows.filter(({ row }) => !ends(row).includes(null));
    return {
      x: known.flatMap(({ row }) => [...ends(row).map(inside), null]),
      y: known.flatMap(({ y }) => [y, y, null]),
      mode: "lines",
      line,
    };
  };
  const marks = [];
  for (const { row, y } of rows) {
    const [value, lower, upper] = row[scale];
    const reach = [value, lower, upper, ...beside(row, scale)].filter(
      (v) => v !== null,
    );
    const arrow = { y, size: 7, color: COLOUR.ink };
    if (reach.some((end) => end < low)) marks.push({ ...arrow, x: low, symbol: "triangle-left" });
    if (reach.some((end) => end > high))
      marks.push({ ...arrow, x: high, symbol: "triangle-right" });
    if (value === null || value !== inside(value)) continue;
    const [symbol, size] = row.stratum === "pooled" ? ["diamond", 10] : ["circle", 8];
    marks.push({ x: value, y, symbol, size, color: row.identified ? COLOUR.ink : "#fff" });
  }
  const each = (name) => marks.map((mark) => mark[name]);
  const outline = { color: COLOUR.ink, width: 1.3 };
  return [
    ...(scale === "change"
      ? [
          segments((row) => row.range, { color: COLOUR.range, width: 11 }),
          segments((row) => row.widened, { color: COLOUR.ink, width: 1 }),
        ]
      : []),
    segments((row) => row[scale].slice(1), { color: COLOUR.ink, width: 2.5 }),
    {
      x: each("x"),
      y: each("y"),
      mode: "markers",
      cliponaxis: false,
      marker: {
        symbol: each("symbol"),
        size: each("size"),
        color: each("color"),
        opacity: 1,
        line: outline,
      },
    },
  ];
}

function forestKey(rows, scale, endsEarly, width, floor) {
  const any = (test) => rows.some(({ row }) => test(row));
  const isChange = scale === "change";
  const marks = [
    "● passes the checks",
    "○ does not",
    any((row) => row[scale][1] !== null) && "— 95% interval",
  ];
  const more = [
    isChange &&
      any((row) => row.range[0] !== null) &&
      `<span style="color:${COLOUR.range}">██</span> other settings`,
    isChange && any((row) => row.unsettled) && "‡ still moving at first",
    any(endsEarly) && "† read earlier",
  ];
  const lines = [];
  for (const mark of [...marks, ...more].filter(Boolean)) {
    const longer = `${lines.at(-1)}\u2003${mark}`;
    if (lines.length && textWidth(longer.replace(/<.*?>/g, ""), 12) < width - 4)
      lines[lines.length - 1] = longer;
    else lines.push(mark);
  }
  const widened = isChange && any((row) => row.widened[0] !== null);
  if (widened) lines.push(block(wrapped(`Thin line: widened interval, ${floor}`, width - 4)));
  return lines.join("<br>");
}

function forestChart(index, lines, chosen, scale, width) {
  const narrow = width < NARROW,
    size = narrow ? 11.5 : 13;
  const room = 0.36 * width - 18;
  const texts = lines.map(({ heading, label }) => {
    if (heading) return wrapped(heading, 0.85 * width, size);
    const whole = wrapped(label.join(" "), room, size);
    return whole.length === 1 ? whole : label.flatMap((name) => wrapped(name, room, size));
  });
  const placed = stacked(texts, ROW_HEIGHT, size).map((place, i) => ({
    ...lines[i],
    ...place,
    text: texts[i],
  }));
  const rows = placed.filter(({ row }) => row);
  const endsEarly = (row) =>
    rows.some((one) => one.row.enrollment === row.enrollment && one.row.t_last > row.t_last);
  const value = (row) =>
    row.text[scale] +
    (scale === "change" && row.unsettled ? "‡" : "") +
    (endsEarly(row) ? "†" : "");
  const column = (texts) => widest(rows.flatMap(texts), size);
  const left = column(({ text }) => text) + 18;
  const numbers = column(({ row }) => value(row)) + 14;
  const right = numbers + (narrow ? 0 : column(({ row }) => row.verdict) + 18);
  const plotWidth = width - left - right;

  const dense = rows.filter(({ row }) => !row.sparse);
  const framed = (dense.length ? dense : rows).map(({ row }) => row);
  const limits = ratioLimits(
    framed.map((row) => row[scale][0]),
    framed.flatMap((row) => [...row[scale], ...beside(row, scale)]),
    1.6,
  );

  const write = (text, y, pixels, color) => ({
    text,
    y,
    xref: "paper",
    x: 0,
    xanchor: "left",
    xshift: pixels - left,
    showarrow: false,
    borderpad: 0,
    align: "left",
    font: { size, color },
  });
  const annotations = placed.flatMap(({ heading, row, text, top, y, end }) => {
    if (heading) {
      return [
        {
          ...write(`<b>${block(text)}</b>`, y, 0, COLOUR.ink),
          bgcolor: "#fff",
          width: width - 2,
          height: end - top - 2,
        },
      ];
    }
    const cells = [
      write(block(text), y, 6, COLOUR.ink),
      write(plain(value(row)), y, width - right + 10, COLOUR.ink),
    ];
    const verdict = write(
      row.verdict,
      y,
      width - right + numbers + 10,
      row.identified ? "#00664a" : COLOUR.muted,
    );
    return narrow ? cells : [...cells, verdict];
  });
  const key = forestKey(rows, scale, endsEarly, width, index.floor);
  annotations.push({
    ...write(key, 0, 0, COLOUR.muted),
    yref: "paper",
    yanchor: "top",
    yshift: -44,
    font: { size: 12 },
  });

  const at = rows.find(({ row }) => row === chosen);
  const bottom = 50 + Math.ceil(12 * LEADING * key.split("<br>").length);
  const height = placed.at(-1).end;
  const weeks = new Set(rows.filter(({ row }) => !endsEarly(row)).map(({ row }) => row.when));
  const title = `${index.scales[scale]}, at ${weeks.size === 1 ? [...weeks][0] : "the read-out"}`;
  const layout = {
    height: height + bottom,
    // Where each line ends, for a click.
    meta: placed.map(({ end }) => end),
    margin: { l: left, r: right, t: 0, b: bottom, autoexpand: false },
    xaxis: {
      ...ratioAxis(title, limits, (narrow ? 30 : 45) / plotWidth),
      showline: true,
      linecolor: COLOUR.guide,
      tickangle: 0,
    },
    yaxis: { range: [height, 0], visible: false, fixedrange: true },
    annotations,
    shapes: [
      {
        type: "rect",
        xref: "paper",
        x0: -left / plotWidth,
        x1: 1 + right / plotWidth,
        y0: at.top,
        y1: at.end,
        layer: "below",
        fillcolor: COLOUR.chosen,
        line: { width: 0 },
      },
      uprightLine(1),
    ],
  };
  return { data: forestTraces(rows, scale, limits), layout };
}
