// Unpacks the parcels of report.html, and puts a period's columns, ranges and texts into a figure's drawing.
// Each figure starts from a fresh copy of its drawing, so nothing is left over from an earlier choice.
"use strict";

const ARRAYS = { float64: Float64Array, int32: Int32Array, uint8: Uint8Array };
const CELL_STEPS = 1000;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const whole = new Uint8Array(await new Response(stream).arrayBuffer());
  let at = 4 + new DataView(whole.buffer).getUint32(0, true);
  const parcel = JSON.parse(new TextDecoder().decode(whole.subarray(4, at)));
  parcel.columns = parcel.columns.map((column) => {
    if (Array.isArray(column)) return column;
    const values = new ARRAYS[column.type](column.count);
    const size = values.BYTES_PER_ELEMENT, target = new Uint8Array(values.buffer);
    for (let byte = 0; byte < size; byte++) {
      for (let row = 0; row < column.count; row++) target[row * size + byte] = whole[at++];
    }
    return values;
  });
  return parcel;
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const lengthOf = (table) => Object.values(table)[0]?.length ?? 0;

// The rows that `where` allows and, with a reach, that lie so near to the country's. As Layer.shown in chart.py.
function rowsOf(table, where, country, reach) {
  let rows = Array.from({ length: lengthOf(table) }, (_, row) => row);
  if (reach !== null && table.country) {
    const own = rows.filter((row) => table.country[row] === country);
    rows = rows.filter((row) => own.some((other) => Math.abs(row - other) <= reach));
  }
  if (where) rows = rows.filter((row) => where[row]);
  return mapValues(table, (column) => rows.map((row) => column[row]));
}

// A layer's rows as its Bokeh glyph takes them.
function sourceData(kind, rows, named) {
  if (kind === "band") return { x: [...rows.x, ...rows.x.toReversed()], y: [...rows.y0, ...rows.y1.toReversed()] };
  if (kind === "shapes") {
    const land = named("outlines").data, at = rows.code.map((code) => land.code.indexOf(code));
    return { ...rows, xs: at.map((row) => land.xs[row]), ys: at.map((row) => land.ys[row]) };
  }
  if (kind !== "cells") return rows;
  const side = rows.names.length, square = Float32Array.from(rows.steps, (steps) => steps / CELL_STEPS || NaN);
  named("names").args = { names: rows.names };
  const image = Bokeh.require("core/util/ndarray").ndarray(square, { dtype: "float32", shape: [side, side] });
  return { image: [image], x: [-0.5], y: [-0.5], dw: [side], dh: [side] };
}

// The figure's own document, ready to be shown; null if the country has no rows in it.
function filled(drawing, chart, columns, country) {
  const owner = copyOf(drawing), figure = owner.roots()[0], named = (what) => owner.get_model_by_name(what);
  let marks = 0;
  chart.layers.forEach((layer, number) => {
    const table = mapValues(layer.columns, (column) => columns[column]);
    const reach = layer.marksChosen ? 0 : chart.reach;
    const rows = layer.kind === "cells" ? table : rowsOf(table, columns[layer.where], country, reach);
    named(`layer${number}`).data_source.data = sourceData(layer.kind, rows, named);
    named(`key${number}`).setv({ label: { value: layer.label }, visible: layer.label !== "" && lengthOf(rows) > 0 });
    marks += lengthOf(rows);
  });
  for (const side of ["x", "y"]) {
    const { label, limits, names, ticks } = chart[side], axis = named(`axis ${side}`);
    axis.axis_label = label;
    if (limits) figure[`${side}_range`].setv({ start: limits[0], end: limits[1], reset_start: limits[0], reset_end: limits[1] });
    if (names !== null) {
      axis.ticker.ticks = ticks;
      axis.formatter.args = { names: columns[names] };
    }
  }
  if (chart.scale) named("scale").setv({ low: chart.scale[0], high: chart.scale[1] });
  figure.height = chart.height;
  return marks || chart.reach === null ? owner : null;
}

// What the figure's CSV file holds.
function tableOf(chart, columns, country) {
  const square = chart.layers.find((layer) => layer.kind === "cells");
  const table = mapValues(square?.columns ?? chart.data, (column) => columns[column]);
  if (!square) return rowsOf(table, null, country, chart.reach);
  const { steps, names } = table, cells = [...steps.keys()].filter((cell) => steps[cell]);
  return {
    base: cells.map((cell) => names[Math.floor(cell / names.length)]),
    partner: cells.map((cell) => names[cell % names.length]),
    excess: cells.map((cell) => steps[cell] / CELL_STEPS),
  };
}
