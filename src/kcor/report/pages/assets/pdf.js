// A drawn chart as a one-page vector PDF. Browsers have no such export, and plotly.js none offline.
// It knows only what these charts hold: paths, rectangles, rectangular clips and text.

// These share the widths of the Helvetica that every PDF reader has.
const PDF_FONT = 'Helvetica, Arial, "Liberation Sans", sans-serif';
const POINTS_PER_PIXEL = 0.75;
const GLYPH_OVERSAMPLING = 10;
const CURVE_POINTS = 32;
const WIN_ANSI = {
  "…": 0x85, "†": 0x86, "‡": 0x87, "‘": 0x91, "’": 0x92, "“": 0x93, "”": 0x94, "–": 0x96,
  "−": 0x96, "—": 0x97,
}; // prettier-ignore

const decimals = (...values) => values.map((value) => +value.toFixed(3)).join(" ");
const hexadecimal = (bytes) => [...bytes].map((one) => one.toString(16).padStart(2, "0")).join("");
const isLatin = (letter) => /^[ -~\xa0-\xff]$/.test(letter) || Object.hasOwn(WIN_ANSI, letter);

/** Straight paths are copied. Curves, which only markers have, are followed in short steps. */
function outline(node) {
  if (node.tagName === "rect") {
    const sides = ["x", "y", "width", "height"].map((name) => node[name].baseVal.value);
    return `${decimals(...sides)} re`;
  }
  const path = node.getAttribute("d") ?? "";
  if (/[ACQST]/i.test(path)) {
    const step = node.getTotalLength() / CURVE_POINTS;
    const points = Array.from({ length: CURVE_POINTS }, (_, i) => node.getPointAtLength(i * step));
    return `${points.map(({ x, y }, i) => `${decimals(x, y)} ${i ? "l" : "m"}`).join(" ")} h`;
  }
  let [x, y] = [0, 0];
  const steps = [...path.matchAll(/([MLHVZ])([^MLHVZ]*)/gi)].flatMap(([, command, rest]) => {
    const kind = command.toUpperCase();
    if (kind === "Z") return "h";
    const numbers = (rest.match(/-?[\d.]+(?:e[-+]?\d+)?/g) ?? []).map(Number);
    const moved = (from) => numbers.shift() + (kind === command ? 0 : from);
    const points = [];
    while (numbers.length) {
      if (kind !== "V") x = moved(x);
      if (kind !== "H") y = moved(y);
      points.push(`${decimals(x, y)} ${kind === "M" && !points.length ? "m" : "l"}`);
    }
    return points;
  });
  return steps.join(" ");
}

class PdfPage {
  constructor(svg) {
    this.box = svg.getBoundingClientRect();
    this.commands = [];
    this.alphas = new Set();
    this.masks = [];
    this.add(svg, 1);
  }

  add(node, inherited) {
    const style = getComputedStyle(node);
    if (style.display === "none" || node.tagName === "defs") return;
    const opacity = inherited * style.opacity;
    this.commands.push("q");
    if (node.hasAttribute("clip-path")) this.clip(node);
    if (node.tagName === "text") this.text(node, opacity);
    else if (["path", "rect"].includes(node.tagName)) this.shape(node, style, opacity);
    else for (const child of node.children) this.add(child, opacity);
    this.commands.push("Q");
  }

  enter(node) {
    const { a, b, c, d, e, f } = node.getCTM();
    this.commands.push(`${decimals(a, b, c, d, e, f)} cm`);
  }

  clip(node) {
    const [, id] = node.getAttribute("clip-path").match(/#([\w-]+)/);
    const { e, f } = node.getCTM();
    const area = outline(node.ownerSVGElement.getElementById(id).firstElementChild);
    this.commands.push(`1 0 0 1 ${decimals(e, f)} cm ${area} W n 1 0 0 1 ${decimals(-e, -f)} cm`);
  }

  /** The commands that set a colour, or none if it would not show. */
  paint(colour, opacity, operator) {
    const [red, green, blue, alpha = 1] = colour.match(/[\d.]+/g) ?? [0, 0, 0, 0];
    const percent = Math.round(100 * alpha * opacity);
    if (!percent) return "";
    this.alphas.add(percent);
    return `/A${percent} gs ${decimals(red / 255, green / 255, blue / 255)} ${operator}`;
  }

  shape(node, style, opacity) {
    const path = outline(node);
    if (!path) return;
    const fill = this.paint(style.fill, opacity * style.fillOpacity, "rg");
    const stroke = this.paint(style.stroke, opacity * style.strokeOpacity, "RG");
    const width = parseFloat(style.strokeWidth);
    const dashes = style.strokeDasharray.match(/[\d.]+/g) ?? [];
    this.enter(node);
    if (fill) this.commands.push(`${fill} ${path} f`);
    if (stroke && width)
      this.commands.push(`${stroke} ${decimals(width)} w 1 j [${dashes.join(" ")}] 0 d ${path} S`);
  }

  /** The browser has placed each letter. One that Helvetica lacks becomes a small picture. */
  text(node, opacity) {
    this.enter(node);
    const leaves = document.createTreeWalker(node, NodeFilter.SHOW_TEXT);
    const count = node.getNumberOfChars();
    for (let place = 0; leaves.nextNode(); ) {
      const style = getComputedStyle(leaves.currentNode.parentNode);
      this.commands.push(this.paint(style.fill, opacity * style.fillOpacity, "rg"));
      for (const run of runsOfOneKind(leaves.currentNode.data)) {
        if (place >= count) return;
        const start = node.getStartPositionOfChar(place);
        if (isLatin(run[0])) this.letters(run, start, style);
        else this.picture(run, start, node.getEndPositionOfChar(place + run.length - 1), style);
        place += run.length;
      }
    }
  }

  letters(run, { x, y }, style) {
    const codes = [...run].map((letter) => WIN_ANSI[letter] ?? letter.charCodeAt(0));
    const font = `/${style.fontWeight > 500 ? "Bold" : "Plain"} ${parseFloat(style.fontSize)} Tf`;
    this.commands.push(`BT ${font} 1 0 0 -1 ${decimals(x, y)} Tm <${hexadecimal(codes)}> Tj ET`);
  }

  picture(run, start, end, style) {
    const size = parseFloat(style.fontSize);
    const pen = document.createElement("canvas").getContext("2d");
    const font = `${style.fontWeight} ${size * GLYPH_OVERSAMPLING}px ${style.fontFamily}`;
    pen.font = font;
    const width = Math.ceil(pen.measureText(run).width) + 1;
    const height = Math.ceil(1.5 * size * GLYPH_OVERSAMPLING);
    Object.assign(pen.canvas, { width, height });
    pen.font = font;
    pen.fillText(run, 0, 1.1 * size * GLYPH_OVERSAMPLING);
    const pixels = pen.getImageData(0, 0, width, height).data;
    const stride = Math.ceil(width / 8);
    const bits = new Uint8Array(stride * height);
    for (let i = 0; i < width * height; i++) {
      const [row, column] = [Math.floor(i / width), i % width];
      if (pixels[4 * i + 3] > 127) bits[row * stride + (column >> 3)] |= 0x80 >> column % 8;
    }
    const left = Math.min(start.x, end.x);
    const frame = decimals(width / GLYPH_OVERSAMPLING, 0, 0, -1.5 * size, left, start.y + 0.4 * size);
    this.commands.push(`q ${frame} cm /M${this.masks.length} Do Q`);
    this.masks.push({ width, height, bits });
  }

  /** All of it is ASCII, so a length in letters is one in bytes. */
  file() {
    const [width, height] = [this.box.width, this.box.height].map((one) => one * POINTS_PER_PIXEL);
    const stream = (keys, body) => `<<${keys} /Length ${body.length}>>\nstream\n${body}\nendstream`;
    const font = (name) => `<</Type/Font/Subtype/Type1/BaseFont/${name}/Encoding/WinAnsiEncoding>>`;
    const alphas = [...this.alphas].map((one) => `/A${one}<</ca ${one / 100}/CA ${one / 100}>>`);
    const masks = this.masks.map((_, i) => `/M${i} ${i + 7} 0 R`);
    const downward = `${POINTS_PER_PIXEL} 0 0 ${-POINTS_PER_PIXEL} 0 ${height} cm`;
    const objects = [
      "<</Type/Catalog/Pages 2 0 R>>",
      "<</Type/Pages/Kids[3 0 R]/Count 1>>",
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 ${width} ${height}]/Contents 4 0 R/Resources<<` +
        `/Font<</Plain 5 0 R/Bold 6 0 R>>/ExtGState<<${alphas.join("")}>>` +
        `/XObject<<${masks.join("")}>>>>>>`,
      stream("", [downward, ...this.commands].join("\n")),
      font("Helvetica"),
      font("Helvetica-Bold"),
      ...this.masks.map((mask) =>
        stream(
          `/Subtype/Image/Width ${mask.width}/Height ${mask.height}/ImageMask true/Decode[1 0]` +
            "/Filter/ASCIIHexDecode",
          `${hexadecimal(mask.bits)}>`,
        ),
      ),
    ];
    let file = "%PDF-1.4\n";
    let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
    objects.forEach((object, i) => {
      table += `${String(file.length).padStart(10, "0")} 00000 n \n`;
      file += `${i + 1} 0 obj\n${object}\nendobj\n`;
    });
    const trailer = `trailer\n<</Size ${objects.length + 1}/Root 1 0 R>>`;
    return `${file}${table}${trailer}\nstartxref\n${file.length}\n%%EOF\n`;
  }
}

function runsOfOneKind(text) {
  const runs = [];
  for (const letter of text) {
    if (runs.length && isLatin(letter) === isLatin(runs.at(-1)[0])) runs[runs.length - 1] += letter;
    else runs.push(letter);
  }
  return runs;
}

/** `image` is the text of an SVG file. It is laid out off the page, so that it can be measured. */
function pdfOf(image) {
  const svg = new DOMParser().parseFromString(image, "image/svg+xml").documentElement;
  svg.style.cssText = "position: fixed; top: 0; left: -9999px; font-kerning: none";
  svg.style.textRendering = "geometricPrecision";
  document.body.append(svg);
  try {
    return new PdfPage(svg).file();
  } finally {
    svg.remove();
  }
}
