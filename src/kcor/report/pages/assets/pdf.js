// A drawn chart as a one-page vector PDF. Browsers have no such export, and plotly.js none offline.
// It knows only what these charts hold: paths, rectangles, rectangular clips and text.

const PDF_FONT = "kcor-pdf";
const POINTS_PER_PIXEL = 0.75;
const GLYPH_OVERSAMPLING = 10;
const CURVE_POINTS = 32;
// As a share of the size: the outline that makes a letter bold, as the browser does it.
const BOLD_STROKE = 0.04;

const decimals = (...values) => values.map((value) => +value.toFixed(3)).join(" ");
const hexadecimal = (bytes) => [...bytes].map((one) => one.toString(16).padStart(2, "0")).join("");
const fourDigits = (code) => code.toString(16).padStart(4, "0");
const isInFont = (letter) => Object.hasOwn(packed.font.glyphs, letter);
const glyphCode = (letter) => fourDigits(packed.font.glyphs[letter]);
const stream = (keys, body) => `<<${keys} /Length ${body.length}>>\nstream\n${body}\nendstream`;

/** The browser must lay a chart out in the font that the file embeds. Gives the family's name. */
async function loadPdfFont() {
  const face = new FontFace(PDF_FONT, await inflate(packed.font.file).arrayBuffer());
  document.fonts.add(await face.load());
  return `${PDF_FONT}, sans-serif`;
}

/** Objects 5 to 9 of the file. The last tells a reader which letter each glyph is. */
function fontObjects() {
  const { name, file, length, box, widths, glyphs } = packed.font;
  const meanings = Object.keys(glyphs).map((letter) => {
    const units = letter.split("").map((unit) => fourDigits(unit.charCodeAt(0)));
    return `1 beginbfchar\n<${glyphCode(letter)}> <${units.join("")}>\nendbfchar`;
  });
  return [
    `<</Type/Font/Subtype/Type0/BaseFont/${name}/Encoding/Identity-H` +
      "/DescendantFonts[6 0 R]/ToUnicode 9 0 R>>",
    `<</Type/Font/Subtype/CIDFontType2/BaseFont/${name}/FontDescriptor 7 0 R/CIDToGIDMap/Identity` +
      `/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/W[0[${widths.join(" ")}]]>>`,
    `<</Type/FontDescriptor/FontName/${name}/Flags 4/FontBBox[${box.join(" ")}]/ItalicAngle 0` +
      "/Ascent 928/Descent -236/CapHeight 729/StemV 80/FontFile2 8 0 R>>",
    stream(`/Filter/FlateDecode/Length1 ${length}`, atob(file)),
    stream(
      "",
      [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CMapName /Letters def /CMapType 2 def",
        "1 begincodespacerange <0000> <ffff> endcodespacerange",
        ...meanings,
        "endcmap CMapName currentdict /CMap defineresource pop end end",
      ].join("\n"),
    ),
  ];
}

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

  /** The browser has placed each letter. One that the font lacks becomes a small picture. */
  text(node, opacity) {
    this.enter(node);
    const leaves = document.createTreeWalker(node, NodeFilter.SHOW_TEXT);
    const count = node.getNumberOfChars();
    for (let place = 0; leaves.nextNode(); ) {
      const style = getComputedStyle(leaves.currentNode.parentNode);
      for (const operator of ["rg", "RG"])
        this.commands.push(this.paint(style.fill, opacity * style.fillOpacity, operator));
      for (const run of runsOfOneKind(leaves.currentNode.data)) {
        if (place >= count) return;
        const start = node.getStartPositionOfChar(place);
        if (isInFont([...run][0])) this.letters(run, start, style);
        else this.picture(run, start, node.getEndPositionOfChar(place + run.length - 1), style);
        place += run.length;
      }
    }
  }

  letters(run, { x, y }, style) {
    const size = parseFloat(style.fontSize);
    const weight = style.fontWeight > 500 ? `2 Tr ${decimals(BOLD_STROKE * size)} w` : "0 Tr";
    const codes = [...run].map(glyphCode).join("");
    this.commands.push(`BT /F ${size} Tf ${weight} 1 0 0 -1 ${decimals(x, y)} Tm <${codes}> Tj ET`);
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

  /** Each letter of it stands for one byte. */
  file() {
    const [width, height] = [this.box.width, this.box.height].map((one) => one * POINTS_PER_PIXEL);
    const alphas = [...this.alphas].map((one) => `/A${one}<</ca ${one / 100}/CA ${one / 100}>>`);
    const masks = this.masks.map((_, i) => `/M${i} ${i + 10} 0 R`);
    const downward = `${POINTS_PER_PIXEL} 0 0 ${-POINTS_PER_PIXEL} 0 ${height} cm`;
    const objects = [
      "<</Type/Catalog/Pages 2 0 R>>",
      "<</Type/Pages/Kids[3 0 R]/Count 1>>",
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 ${width} ${height}]/Contents 4 0 R/Resources<<` +
        `/Font<</F 5 0 R>>/ExtGState<<${alphas.join("")}>>` +
        `/XObject<<${masks.join("")}>>>>>>`,
      stream("", [downward, ...this.commands].join("\n")),
      ...fontObjects(),
      ...this.masks.map((mask) =>
        stream(
          `/Subtype/Image/Width ${mask.width}/Height ${mask.height}/ImageMask true/Decode[1 0]` +
            "/Filter/ASCIIHexDecode",
          `${hexadecimal(mask.bits)}>`,
        ),
      ),
    ];
    let file = "%PDF-1.4\n%\xe2\xe3\xcf\xd3\n";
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
    if (runs.length && isInFont(letter) === isInFont([...runs.at(-1)][0]))
      runs[runs.length - 1] += letter;
    else runs.push(letter);
  }
  return runs;
}

/** `image` is the text of an SVG file. It is laid out off the page, so that it can be measured. */
function pdfOf(image) {
  const svg = new DOMParser().parseFromString(image, "image/svg+xml").documentElement;
  svg.style.cssText = "position: fixed; top: 0; left: -9999px";
  svg.style.textRendering = "geometricPrecision";
  document.body.append(svg);
  try {
    return new PdfPage(svg).file();
  } finally {
    svg.remove();
  }
}
