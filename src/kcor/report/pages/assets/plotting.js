// What the charts share: colours, safe text, axes, drawing and saving.

const COLOUR = {
  ink: "#1b2430",
  muted: "#586372",
  grid: "#e9ecf0",
  guide: "#8792a0",
  cohort: "#D55E00",
  reference: "#0072B2",
  range: "#f6d9a0",
  widened: "#71409c",
  chosen: "#e8f1fa",
};
const FONT = getComputedStyle(document.body).fontFamily;
const SAVED_FONT = 'Helvetica, Arial, "Liberation Sans", sans-serif';
const NARROW = 560;
const CHART_HEIGHT = 300;
// Plotly's own: the step between lines as a multiple of their size, and a key's room for a mark.
const LEADING = 1.3;
const KEY_MARK = 46;

/** Plotly reads tags, entities and %{…} in any text, so each label must pass through here. */
function plain(label) {
  return label
    .replace(/[\p{Cc}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

const ruler = document.createElement("canvas").getContext("2d");
let rulerFamily = FONT;

function textWidth(text, size) {
  ruler.font = `${size}px ${rulerFamily}`;
  return ruler.measureText(text).width;
}

/** The lines of a text. None of it is cut, since two names may differ anywhere. */
function wrapped(text, width, size = 12) {
  const fits = (line) => textWidth(line.trimEnd(), size) <= width;
  const lines = [""];
  for (const word of text.split(/(?<=[ _])/)) {
    for (const piece of fits(word) ? [word] : word.match(/\P{M}\p{M}*|\p{M}+/gu)) {
      if (lines.at(-1) && !fits(lines.at(-1) + piece)) lines.push("");
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map((line) => line.trimEnd());
}

const block = (lines) => lines.map(plain).join("<br>");
const widest = (lines, size) => Math.max(...lines.map((line) => textWidth(line, size)));
const hoverName = (name) => block(wrapped(name, 200));

/** Places rows of text one beneath another, in pixels. A row of one line is `least` high. */
function stacked(rows, least, size) {
  let end = 0;
  return rows.map((lines) => {
    const top = end;
    end += least + (lines.length - 1) * LEADING * size;
    return { top, y: (top + end) / 2, end };
  });
}

const threeDigits = (value) =>
  value === null ? "–" : value >= 1e6 ? "∞" : `${+value.toPrecision(3)}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const isRatio = (value) => value !== null && value > 0 && value < 1e6;

/** Limits that hold 1 with some room, every estimate, and the intervals up to `reach` beyond. */
function ratioLimits(estimates, limits, reach = 2, holdsOne = true) {
  const ratios = estimates.filter(isRatio);
  const held = holdsOne || !ratios.length ? [0.95, 1.05, ...ratios] : ratios;
  const least = held.reduce((a, b) => Math.min(a, b));
  const most = held.reduce((a, b) => Math.max(a, b));
  const ends = limits.filter((value) => value !== null);
  const low = Math.max(
    ends.reduce((a, b) => Math.min(a, b), least),
    least / reach,
  );
  const high = Math.min(
    ends.reduce((a, b) => Math.max(a, b), most),
    most * reach,
  );
  const margin = Math.max((high / low) ** 0.05, 1.005);
  return [low / margin, high * margin];
}

/** The finest round values that keep `gap` apart, as a share of a logarithmic axis. */
function ratioTicks([low, high], gap) {
  const even = (step) => Array.from({ length: 60 }, (_, i) => +(1 + (i - 30) * step).toFixed(3));
  const decades = (steps, every = 1) =>
    [-6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6]
      .filter((power) => power % every === 0)
      .flatMap((power) => steps.map((step) => Number(`${step}e${power}`)));
  const sets = high / low < 2.5 ? [0.01, 0.02, 0.05, 0.1, 0.2].map(even) : [];
  sets.push(decades([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]), decades([1, 1.5, 2, 3, 4, 5, 7]));
  sets.push(...[[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]].map((steps) => decades(steps)));
  const least = (high / low) ** gap;
  return [...sets, decades([1], 3), [1]]
    .map((ticks) => ticks.filter((tick) => tick >= low && tick <= high))
    .find((ticks) => ticks.every((tick, i) => !i || tick / ticks[i - 1] >= least));
}

function axis(title, more) {
  return {
    title: { text: title, standoff: 6, font: { size: 12 } },
    fixedrange: true,
    zeroline: false,
    gridcolor: COLOUR.grid,
    tickfont: { size: 11 },
    ...more,
  };
}

function ratioAxis(title, limits, gap = 0.09) {
  const tickvals = ratioTicks(limits, gap);
  return axis(title, {
    type: "log",
    range: limits.map(Math.log10),
    tickvals,
    ticktext: tickvals.map(String),
  });
}

const levelLine = (y) => ({
  type: "line",
  xref: "paper",
  x0: 0,
  x1: 1,
  y0: y,
  y1: y,
  line: { color: COLOUR.muted, width: 1 },
});

const uprightLine = (x, line, xref = "x") => ({
  type: "line",
  xref,
  yref: "paper",
  x0: x,
  x1: x,
  y0: 0,
  y1: 1,
  line: { color: COLOUR.muted, width: 1, ...line },
});

/** Traces come with their names as plain text. This wraps them, and makes room for the key. */
function addKey(data, layout) {
  const named = data.filter(({ name }) => name);
  for (const trace of data) trace.showlegend = named.includes(trace);
  if (!named.length) return;
  const { margin } = layout;
  const room = layout.width - margin.l - margin.r - 12;
  const names = named.map(({ name }) => wrapped(name, room - KEY_MARK));
  named.forEach((trace, i) => (trace.name = block(names[i])));
  // Plotly sets them in one row if they fit, and else in columns as wide as the widest.
  const widths = names.map((lines) => widest(lines, 12) + KEY_MARK);
  const inOneRow = widths.reduce((a, b) => a + b) <= room;
  const columns = inOneRow ? names.length : Math.max(Math.floor(room / Math.max(...widths)), 1);
  let height = 10;
  for (let i = 0; i < names.length; i += columns)
    height += 4 + 12 * LEADING * Math.max(...names.slice(i, i + columns).map((one) => one.length));
  layout.showlegend = true;
  layout.legend = {
    orientation: "h",
    x: 1,
    xanchor: "right",
    y: 1 + (margin.t - 4) / (layout.height - margin.t - margin.b),
    yanchor: "bottom",
    maxheight: layout.height + height,
    itemclick: false,
    itemdoubleclick: false,
  };
  layout.height += height;
  layout.margin = { ...margin, t: margin.t + height };
}

const notice = (text) => ({ text, xref: "paper", yref: "paper", x: 0.5, y: 0.7, showarrow: false });
const hover = (text) => ({ text, hovertemplate: "%{text}<extra></extra>" });

const drawn = new Map();

/** A chart that is folded away is drawn too, so that it is there at once when it is opened. */
function widthOf(chart) {
  const fold = chart.closest("details:not([open])");
  if (fold) fold.open = true;
  const width = chart.clientWidth;
  if (fold) fold.open = false;
  return width;
}

/** `build` makes the traces and layout for a width; `titles` head the chart when it is saved. */
function draw(figure, build, titles, config, width) {
  const chart = figure.querySelector(".chart");
  drawn.set(figure, { build, titles, config });
  const { data, layout } = styled(build, width ?? widthOf(chart));
  // In an update, Plotly would place the key by the old margin.
  const plot = chart.layout?.margin.t === layout.margin.t ? Plotly.react : Plotly.newPlot;
  return plot(chart, data, layout, {
    displayModeBar: false,
    showTips: false,
    doubleClick: false,
    typesetMath: false,
    ...config,
  });
}

/** Every chart that shows, at once, since printing does not wait. */
function redraw(width) {
  for (const [figure, { build, titles, config }] of drawn)
    if (!figure.hidden) draw(figure, build, titles, config, width);
}

function styled(build, width, family = FONT) {
  rulerFamily = family;
  const { data, layout: own } = build(width);
  const layout = {
    width,
    height: CHART_HEIGHT,
    font: { family, size: 12, color: COLOUR.muted },
    margin: { l: 58, r: 22, t: 20, b: 62 },
    showlegend: false,
    dragmode: false,
    hovermode: "closest",
    hoverdistance: 60,
    hoverlabel: { bgcolor: "#fff", font: { color: COLOUR.ink } },
    ...own,
  };
  addKey(data, layout);
  return { data, layout };
}

/** A saved chart travels alone, so it says what it shows, and is wide even from a phone. */
async function save(figure, format) {
  const { build, titles } = drawn.get(figure);
  const width = 860;
  const family = format === "pdf" ? await loadPdfFont() : SAVED_FONT;
  const { data, layout } = styled(build, width, family);
  const heading = titles.flatMap((line) => wrapped(line, width - 24, 14));
  const headroom = 20 * heading.length + 28;
  layout.height += headroom;
  layout.margin = { ...layout.margin, t: layout.margin.t + headroom };
  layout.title = {
    text: block(heading),
    x: 0.01,
    y: 1,
    yanchor: "top",
    pad: { t: 20 },
    font: { size: 14, color: COLOUR.ink },
  };
  const words = `kcor ${titles.join(" ").split(". Checks")[0]}`.toLowerCase().match(/[\p{L}\p{N}]+/gu);
  const filename = [...words.join("-")].slice(0, 120).join("");
  const size = { width, height: layout.height };
  if (format !== "pdf") {
    const scale = format === "png" ? 2 : 1;
    return Plotly.downloadImage({ data, layout }, { format, filename, scale, ...size });
  }
  const options = { format: "svg", imageDataOnly: true, ...size };
  const pdf = pdfOf(await Plotly.toImage({ data, layout }, options));
  const href = `data:application/pdf;base64,${btoa(pdf)}`;
  Object.assign(document.createElement("a"), { href, download: `${filename}.pdf` }).click();
}
