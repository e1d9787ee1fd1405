// What a reader can do with any exhibit, in the report and in the dashboard: sort a table, and download a figure.
"use strict";

const PRINT = { width: 860, pixels: 3 }; // 17 cm at about 385 dots an inch
const SIZES = { million: 1e6, billion: 1e9, trillion: 1e12 };
const SVG = "http://www.w3.org/2000/svg";
let copies = 0;

// A document for a stored figure. Its models are new ones, so that the same drawing can be on the page twice.
function copyOf(figure) {
  const unset = (_, part) => // a range that follows its data must be free to do so again
    part?.name === "DataRange1d" ? { ...part, attributes: { ...part.attributes, start: undefined, end: undefined } } : part;
  const roots = [JSON.parse(JSON.stringify(figure, unset).replaceAll('"id":"', `"id":"copy${copies}-`))];
  copies++;
  return Bokeh.require("document").Document.from_json({ version: Bokeh.version, title: "", roots });
}

async function embed(owner, holder) {
  const idle = new Promise((resolve) => owner.idle.connect(resolve));
  const [view] = (await Bokeh.embed.add_document_standalone(owner, holder)).roots.filter((root) => root.model === owner.roots()[0]);
  return { view, idle };
}

function discard(owner) {
  owner.views_manager?.clear();
  owner.clear();
  Bokeh.documents.splice(Bokeh.documents.indexOf(owner), 1);
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0], column = heading.cellIndex;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = (row) => row.cells[column].textContent;
  const value = (row) => parseFloat(text(row).replace(/^under .*/, "0").replaceAll(",", "")) * (SIZES[text(row).split(" ")[1]] ?? 1);
  const order = heading.classList.contains("n")
    ? (a, b) => isNaN(value(a)) - isNaN(value(b)) || sign * (value(a) - value(b)) // blanks go last
    : (a, b) => sign * text(a).localeCompare(text(b), "en", { numeric: true });
  body.append(...[...body.rows].sort(order));
}

// Text is quoted, and what a spreadsheet would run as a formula gets an apostrophe, as in `wbc export`.
function asCsv(table, about) {
  const cell = (value) => {
    if (typeof value !== "string") return value === null || Number.isNaN(value) ? "" : String(Number(value));
    return `"${(/^[=+\-@\t\r]/.test(value) ? "'" : "") + value.replaceAll('"', '""')}"`;
  };
  const columns = Object.values(table), constant = Object.entries(about).filter(([name]) => !(name in table));
  const rows = Array.from(columns[0] ?? [], (_, row) => [...columns.map((column) => column[row]), ...constant.map(([, value]) => value)]);
  const lines = [[...Object.keys(table), ...constant.map(([name]) => name)], ...rows].map((row) => row.map(cell).join(","));
  return new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" });
}

// The figure drawn again as vectors, at the same size on any screen, with lines that say what it is.
async function asSvg(figure, notes) {
  const owner = copyOf(new (Bokeh.require("core/serialization").Serializer)({ binary: false }).encode(figure));
  owner.roots()[0].setv({ output_backend: "svg", toolbar_location: null });
  for (const legend of owner.roots()[0].above) legend.stylesheets = ["svg { max-width: 20px; max-height: 20px }"]; // or keys start huge
  const holder = document.body.appendChild(document.createElement("div"));
  holder.style.cssText = `position: fixed; top: 0; left: -${2 * PRINT.width}px; width: ${PRINT.width}px`;
  try {
    const { view, idle } = await embed(owner, holder);
    await idle;
    for (let frame = 0; frame < 4; frame++) await view.ready.then(() => new Promise(requestAnimationFrame)); // fit.js settles
    const drawn = view.export("svg").ctx.get_serialized_svg(false);
    const picture = new DOMParser().parseFromString(drawn, "image/svg+xml").documentElement;
    const [width, height] = [view.bbox.width, view.bbox.height + 7 + 15 * notes.length];
    const set = (element, values) => Object.entries(values).forEach(([name, value]) => element.setAttribute(name, value));
    notes.forEach((note, number) => {
      const line = picture.appendChild(Object.assign(document.createElementNS(SVG, "text"), { textContent: note }));
      const size = Math.min(11, (1.9 * width) / note.length), y = view.bbox.height + 15 * (number + 1);
      set(line, { x: 6, y, fill: "#555", "font-size": size, "font-family": "Helvetica, Arial, sans-serif" });
    });
    set(picture, { width, height, viewBox: `0 0 ${width} ${height}`, style: "background: #fff; image-rendering: pixelated" });
    return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
  } finally {
    discard(owner);
    holder.remove();
  }
}

async function asPng(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: PRINT.pixels * image.width, height: PRINT.pixels * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

// `about` is what was chosen, such as the period and tastes. It goes into the file's name, its rows and its last lines.
async function download(kind, { name, title, about, table, figure }) {
  const chosen = Object.entries(about).filter(([key]) => key !== "simulated" && key !== "note").map(([, value]) => value);
  const what = [title, about.year ?? about.period, `${about.tastes} tastes`, about.simulated && "simulated data"];
  const notes = [what.filter(Boolean).join(" · "), about.note].filter(Boolean);
  const file = kind === "csv" ? asCsv(table(), about) : await asSvg(figure, notes);
  const link = document.createElement("a");
  link.download = `${[name, ...chosen].join("-").replace(/[^\p{L}\p{N}_-]+/gu, "_")}.${kind}`;
  link.href = URL.createObjectURL(kind === "png" ? await asPng(file) : file);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// The dashboard's cards carry their exhibit as JSON, and name their figure. The report's have it as a property.
function exhibitOf(buttons) {
  if (buttons.exhibit) return buttons.exhibit;
  const { table, ...exhibit } = JSON.parse(buttons.dataset.exhibit);
  const view = [...Bokeh.index.all_views()].find(({ model, el }) => model.name === `figure ${exhibit.name}` && el.isConnected);
  return { ...exhibit, table: () => table, figure: view?.model };
}

document.addEventListener("click", (event) => {
  const [button] = event.composedPath();
  if (button.matches?.("[data-sort]")) sortBy(button.parentElement);
  if (button.matches?.("[data-download]")) download(button.dataset.download, exhibitOf(button.parentElement));
});
