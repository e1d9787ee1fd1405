// Fits a figure to its width, down to a phone's. Bokeh calls it with the figure as cb_obj, its legend and its x axis.
const figure = cb_obj, LETTER = 6.8, KEY = 36, LINE = 25;
if (!(figure.inner_width > 0 && figure.inner_height > 0)) return;
if (figure.outer_width < 450) figure.toolbar_location = null;

// A legend starts where the frame does. Rows that are too wide for the rest are folded, and the figure grows by as much.
const keys = legend.items.filter((item) => item.visible).map((item) => KEY + LETTER * item.label.value.length);
const widthIn = (columns) => keys.slice(0, columns).reduce(
  (sum, _, column) => sum + Math.max(...keys.filter((_, number) => number % columns == column)), 0);
let columns = Math.max(keys.length, 1);
while (columns > 1 && widthIn(columns) > figure.inner_width + 10) columns--;
legend.ncols = columns;
const folds = Math.max(0, Math.ceil(keys.length / columns) - 1), before = legend.tags[0] ?? 0;
legend.tags = [folds];
if (folds !== before) figure.height += LINE * (folds - before);

const letters = Math.max(16, Math.floor(figure.inner_width / LETTER));
const words = String(axis.axis_label ?? "").replaceAll("\n", " ");
axis.axis_label = words.replace(new RegExp(`(?=.{${letters + 1}})(.{1,${letters}}) `, "g"), "$1\n");

if (figure.match_aspect) {
  const { x, y } = figure.x_range.renderers[0].data_source.data;
  const margins = figure.outer_height - figure.inner_height;
  const height = Math.round(Math.min(600, margins + (figure.inner_width * (y[1] - y[0])) / (x[1] - x[0])));
  if (Math.abs(height - figure.height) > 4) figure.height = height;
}
