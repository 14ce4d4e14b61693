// Undoes packing.py.
"use strict";

const packed = JSON.parse(document.getElementById("data").textContent);

function inflate(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")));
}

const unpackIndex = () => inflate(packed.index).json();

/** An array for each of `columns`, with null where a value is undefined. */
async function unpackSeries(place, columns) {
  const bytes = new Uint8Array(await inflate(packed.series[place]).arrayBuffer());
  const count = bytes.length / 3;
  const bits = new Uint32Array(count);
  for (let i = 0, sum = 0; i < count; i++) {
    sum = (sum + bytes[i] + (bytes[count + i] << 8) + (bytes[2 * count + i] << 16)) & 0xffffff;
    bits[i] = sum << 8;
  }
  const values = Array.from(new Float32Array(bits.buffer), (v) => (Number.isNaN(v) ? null : v));
  const rows = count / columns.length;
  return Object.fromEntries(
    columns.map((name, i) => [name, values.slice(i * rows, (i + 1) * rows)]),
  );
}
