// Keeps the controls, the words and the charts on the chosen comparison.

const KEYS = ["enrollment", "cohort", "stratum"];
const SHORT_NAMES = { level: "Level", change: "Change" };
// As in paper.py: the letters of the longest cell that does not wrap.
const WIDEST = 20;
// In pixels: portrait A4, within its margins.
const PAPER_WIDTH = 680;
// The columns of figures that it holds beside a name.
const PAPER_COLUMNS = 7;
const byId = (id) => document.getElementById(id);
const everyRow = byId("every-row").querySelector("input");
const toTheEnd = byId("to-the-end").querySelector("input");
const state = { index: null, chosen: null, scale: null, lines: [], turn: 0 };

function element(tag, text) {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

/** Each list offers what exists under the lists before it. */
function showControls() {
  const { index, chosen } = state;
  let rows = ["head", "part", "mixed"].flatMap((role) =>
    index.comparisons.filter((row) => row.role === role),
  );
  for (const key of KEYS) {
    const options = new Map();
    for (const row of rows) {
      const remark = (row.role === "mixed" && "mixes ages") || (row.sparse && "few events");
      const text = {
        enrollment: row.enrollment,
        cohort: `${row.cohort} v ${row.reference}`,
        stratum: row.stratum + (remark ? ` (${remark})` : ""),
      };
      options.set(row[key], text[key]);
    }
    byId(key).replaceChildren(...[...options].map(([value, text]) => new Option(text, value)));
    byId(key).value = chosen[key];
    rows = rows.filter((row) => row[key] === chosen[key]);
  }
  byId("enrollment").parentElement.hidden = !index.comparisons.some((row) => row.enrollment);
}

/** Keeps as much of what the lists say as exists. */
function chooseFromControls() {
  let rows = state.index.comparisons;
  for (const key of KEYS) {
    const matching = rows.filter((row) => row[key] === byId(key).value);
    if (matching.length) rows = matching;
  }
  chooseAndRecord([...rows].sort(byPlace)[0]);
}

/** After the #, which no server is sent. It replaces the address, so Back still leaves the page. */
function recordChoice() {
  const labels = KEYS.filter((key) => state.chosen[key]).map((key) => [key, state.chosen[key]]);
  const address = new URL(location);
  address.hash = new URLSearchParams([...labels, ["scale", state.scale]]);
  history.replaceState(null, "", address);
}

function chooseAndRecord(row) {
  choose(row);
  recordChoice();
}

/** The comparison that the address names, if this report has it. Takes the scale from there too. */
function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  for (const input of byId("scale").querySelectorAll("input:enabled"))
    if (input.value === asked.get("scale")) input.checked = true;
  state.scale = byId("scale").querySelector(":checked").value;
  return state.index.comparisons.find((row) =>
    KEYS.every((key) => row[key] === (asked.get(key) ?? "")),
  );
}

function showWords(row, times) {
  for (const [id, text] of Object.entries({
    chosen: row.name,
    verdict: `Checks: ${row.verdict}`,
    people: row.people,
    // The first screen already has the leading comparison's sentences.
    finding: row.place ? row.finding : "",
    note: row.note,
    agreement: row.agreement,
  }))
    byId(id).textContent = text;
  byId("verdict").classList.toggle("refused", !row.identified);
  byId("note").classList.toggle("mixed", row.role === "mixed");
  for (const cell of document.querySelectorAll("[data-number]")) {
    cell.textContent = row.text[cell.dataset.number];
    cell.parentElement.hidden = cell.textContent === "–";
  }
  const checks = row.checks.map(({ name, asks, found, passed }) => {
    const line = document.createElement("tr");
    line.append(...[name, asks, found].map((text) => element("td", text)));
    if (passed !== null) line.lastChild.className = passed ? "passed" : "failed";
    return line;
  });
  byId("checks").tBodies[0].replaceChildren(...checks);
  byId("reasons").replaceChildren(...row.details.map((text) => element("li", text)));
  const windows = times.windows.map(
    ({ name, first, last }) => `${name} (${spanLabel(times, first, last)})`,
  );
  byId("windows").textContent = `Shaded: ${windows.join(", ")}.`;
}

/** Fills the table in `id` from rows of text, or hides it. A column with no text is left out. */
function showTable(id, rows, isMarked = () => false) {
  byId(id).hidden = !rows.length;
  const columns = Object.keys(rows[0] ?? {}).filter((name) => rows.some((cells) => cells[name]));
  function line(tag, texts, marked) {
    const node = document.createElement("tr");
    node.append(...texts.map((text) => element(tag, text)));
    for (const cell of node.cells) cell.classList.toggle("wraps", cell.textContent.length > WIDEST);
    node.classList.toggle("compared", marked);
    return node;
  }
  function table(names) {
    const node = document.createElement("table");
    node.className = "figures";
    node.createTHead().append(line("th", names, false));
    const texts = (cells) => names.map((name) => cells[name]);
    node.createTBody().append(...rows.map((cells, i) => line("td", texts(cells), isMarked(i))));
    return node;
  }
  const [first, ...others] = columns;
  const parts = [];
  while (others.length) parts.push([first, ...others.splice(0, PAPER_COLUMNS)]);
  byId(id).querySelector(".on-screen").replaceChildren(table(columns));
  byId(id).querySelector(".on-paper").replaceChildren(...parts.map(table));
}

function showTables(row, fits) {
  const isCompared = (i) => [row.cohort, row.reference].includes(fits[i].cohort);
  showTable("fits", fits.map(({ cells }) => cells), isCompared);
  showTable("periods", row.periods);
  showTable("subgroups", row.subgroups);
}

function showForest() {
  const { index, chosen, scale } = state;
  const { lines, more } = forestLines(index, chosen, everyRow.checked);
  state.lines = lines;
  byId("every-row").hidden = !more;
  byId("every-row").querySelector("span").textContent =
    `Show the other ${more === 1 ? "row" : `${more} rows`}`;
  const build = (width) => forestChart(index, lines, chosen, scale, width);
  return draw(byId("forest"), build, [`${index.scales[scale]}, ${index.fit} fit`], {
    staticPlot: true,
  });
}

function showFunnel() {
  const { controls, sigma, scales, floor } = state.index;
  byId("funnel").hidden = !controls.length;
  const build = () => funnelChart(controls, sigma, scales.change, floor);
  if (controls.length) return draw(byId("funnel"), build, ["Negative controls"]);
}

/** For each figure that the comparison has, what builds its chart. */
async function chartsOf(row, times, fits) {
  const { index, scale } = state;
  const charts = {};
  const unpacked = (curves) =>
    Promise.all(
      curves.map(async (one, i) => ({
        color: STRATUM_COLOURS[i],
        ...one,
        series: await unpackSeries(one.series, index.columns.kcor),
      })),
    );
  const ratios = (curves, on, options) => (width) =>
    ratioChart(times, row, curves, on, width, { title: SHORT_NAMES[on], ...options });

  const own = await unpacked([{ series: row.series, color: COLOUR.ink }]);
  const causes = await unpacked(row.causes.map((one, i) => ({ ...one, color: CAUSE_COLOURS[i] })));
  const widened = row.widened[0] !== null && `Widened interval, ${index.floor}`;
  for (const on of ["level", "change"].filter((one) => one === "change" || hasScale(one))) {
    charts[on] = ratios(own, on, { bands: true, widened: on === "change" && widened });
    if (causes.length) charts[`causes-${on}`] = ratios(causes, on, { bands: true });
  }
  if (row.risks !== null) {
    const risks = await unpackSeries(row.risks, ["cohort", "reference"]);
    charts.risks = (width) => riskChart(times, row, risks, width);
  }
  const rollout = index.rollouts[row.enrollment];
  for (const [i, kind] of rollout?.kinds.entries() ?? []) {
    const id = i ? "rollout-others" : "rollout";
    charts[id] = (width) => rolloutChart(rollout, kind.rates, width);
    charts[id].about = `Enrollment ${row.enrollment}: ${kind.name}, standardised over strata`;
  }
  const parts = index.comparisons.filter((one) => one.role === "part" && sameContrast(one, row));
  if (fits.length) {
    const cohorts = await Promise.all(
      [row.cohort, row.reference].map((label) =>
        unpackSeries(fits.find(({ cohort }) => cohort === label).series, index.columns.hazards),
      ),
    );
    charts.hazards = (width) => hazardChart(times, row, cohorts, width);
    charts.cumulative = (width) => cumulativeChart(times, row, cohorts, width);
    charts.residuals = (width) => residualChart(times, row, cohorts, width);
  } else {
    const strata = largest(parts, STRATUM_COLOURS.length).map((one) => ({
      row: one,
      name: one.stratum,
      series: one.series,
    }));
    charts.strata = ratios(await unpacked(strata), scale, {});
  }
  // A pool's check adds up those of its strata, so its picture is that of the largest.
  const [pictured] = (fits.length ? [row] : parts).filter((one) => one.share !== null).sort(byPlace);
  if (pictured) {
    const blocks = await unpackSeries(pictured.share, index.columns.share);
    charts.share = (width) => shareChart(times, pictured, blocks, width);
    charts.share.subject = pictured;
    byId("share-of").textContent =
      pictured === row ? "" : `This is the pool’s largest stratum, ${pictured.stratum}.`;
  }
  if (row.others.length) charts.sensitivity = (width) => sensitivityChart(row, width);
  return charts;
}

/** Gives way between charts, so that the page answers at once and a newer choice takes over. */
async function choose(row) {
  const turn = ++state.turn;
  const enrollment = state.index.enrollments[row.enrollment];
  const times = { ...enrollment, ...enrollment.frames.at(toTheEnd.checked ? -1 : 0) };
  byId("to-the-end").hidden = enrollment.frames.length === 1;
  const fits = state.index.fits.filter(
    (fit) => fit.enrollment === row.enrollment && fit.stratum === row.stratum,
  );
  state.chosen = row;
  byId("comparison").setAttribute("aria-busy", "true");
  showControls();
  showWords(row, times);
  showTables(row, fits);
  await showForest();
  const charts = await chartsOf(row, times, fits);
  for (const figure of document.querySelectorAll("#comparison figure, #selection figure")) {
    await new Promise((resume) => setTimeout(resume));
    if (turn !== state.turn) return;
    figure.hidden = !charts[figure.id];
    if (figure.hidden) continue;
    const { name, verdict } = charts[figure.id].subject ?? row;
    const heading = figure.querySelector("h3").textContent;
    const about = charts[figure.id].about ?? `${name}. Checks: ${verdict}`;
    await draw(figure, charts[figure.id], [heading, about]);
  }
  await showFunnel();
  byId("comparison").setAttribute("aria-busy", "false");
}

const hasScale = (scale) => state.index.comparisons.some((row) => row[scale][0] !== null);

function listen() {
  byId("controls").addEventListener("change", chooseFromControls);
  toTheEnd.addEventListener("change", () => choose(state.chosen));
  everyRow.addEventListener("change", showForest);
  byId("scale").addEventListener("change", ({ target }) => {
    state.scale = target.value;
    chooseAndRecord(state.chosen);
  });
  // A link to a section has scrolled by now, and must not take the choice out of the address.
  addEventListener("hashchange", () => chooseAndRecord(readAddress() ?? state.chosen));
  // The whole line is the target, labels and all, which a finger needs.
  byId("forest")
    .querySelector(".chart")
    .addEventListener("click", ({ clientY, currentTarget }) => {
      const y = clientY - currentTarget.getBoundingClientRect().top;
      const line = state.lines[currentTarget.layout?.meta.findIndex((end) => y < end)];
      if (line?.row) chooseAndRecord(line.row);
    });
  for (const button of document.querySelectorAll(".save button")) {
    button.addEventListener("click", () => save(button.closest("figure"), button.value));
  }
  document.querySelector('nav [href="#methods"]').addEventListener("click", () => {
    byId("methods").open = true;
  });
  // Paper cannot be unfolded, and has a width of its own.
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("main details[id]:not([open])")];
    for (const fold of folded) fold.open = true;
    redraw(PAPER_WIDTH);
  });
  addEventListener("afterprint", () => {
    for (const fold of folded) fold.open = false;
    redraw();
  });
  let width = document.body.clientWidth;
  new ResizeObserver(() => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    requestAnimationFrame(() => choose(state.chosen));
  }).observe(document.body);
}

async function start() {
  state.index = await unpackIndex();
  const lead = state.index.comparisons.find((row) => row.place === 0);
  state.scale = lead.level[0] === null ? "change" : "level";
  for (const input of byId("scale").querySelectorAll("input")) {
    input.checked = input.value === state.scale;
    input.disabled = !input.checked && !hasScale(input.value);
  }
  listen();
  const asked = readAddress();
  await choose(asked ?? lead);
  // A reload keeps its own place on the page.
  const isNew = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  if (asked && isNew && !scrollY) byId("comparison").scrollIntoView();
}

start();
