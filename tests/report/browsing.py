"""Reading what a page has drawn."""

import numpy as np
import pandas as pd

ODD_NAME = '=<img src=x onerror=alert(1)> "$$x$$"'
ODD_CODE = "<B>&YEAR=1#"
VIEWS = """[...Bokeh.index.all_views()].filter((view) => view.model.type == "Figure" && view.el.isConnected)"""
NAME_OF = """(view) => view.model.name?.replace("figure ", "") ?? view.el.closest("section").id"""
FIGURES = f"""() => Object.fromEntries({VIEWS}.map((view) => {{
    const figure = view.model, model = (name) => [...figure.references()].find((one) => one.name == name);
    const plain = (column) => Array.from(column, (cell) => ArrayBuffer.isView(cell) ? Array.from(cell) : cell);
    const layers = [];
    for (let layer; (layer = model(`layer${{layers.length}}`)); ) {{
        const key = model(`key${{layers.length}}`), columns = Object.entries(layer.data_source.data);
        const kept = columns.filter(([name]) => name != "xs" && name != "ys");
        const data = Object.fromEntries(kept.map(([name, column]) => [name, plain(column)]));
        layers.push({{ glyph: layer.glyph.type, label: key.label.value, listed: key.visible, data }});
    }}
    const axis = (side) => ({{
        range: [figure[`${{side}}_range`].start, figure[`${{side}}_range`].end],
        label: model(`axis ${{side}}`).axis_label.replaceAll("\\n", " "),
        names: model(`axis ${{side}}`).formatter.args?.names,
        ticks: [...view.views.all_views()].filter((part) => part.model == model(`axis ${{side}}`))
            .flatMap((part) => part.compute_labels(part.tick_coords.major[part.dimension]).items)
            .map((box) => box.text),
    }});
    const frame = [view.frame.bbox.width, view.frame.bbox.height];
    return [({NAME_OF})(view), {{ layers, x: axis("x"), y: axis("y"), frame }}];
}}))"""
LOCATE = f"""([name, x, y]) => {{
    const view = {VIEWS}.find((view) => ({NAME_OF})(view) == name);
    view.el.scrollIntoView({{ block: "center" }});
    const box = view.el.getBoundingClientRect();
    return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)];
}}"""
FOLLOW_LINK = """(hash) => new Promise((followed) => {
    if (location.hash.slice(1) == hash) return followed();
    addEventListener("hashchange", () => followed(), { once: true });
    location.hash = hash;
})"""


class Figure:
    """A figure as the browser holds it."""

    def __init__(self, found):
        vars(self).update(found)

    def marks(self, label):
        """The columns of the layer with this entry in the legend, or at this position."""
        return (self.layers[label] if isinstance(label, int) else {one["label"]: one for one in self.layers}[label])[
            "data"
        ]

    @property
    def legend(self):
        return [layer["label"] for layer in self.layers if layer["listed"]]

    @property
    def tags(self):
        """The names that mark the chosen country."""
        return [text for layer in self.layers if "corner" in layer["data"] for text in layer["data"]["text"]]

    def assert_fits(self, side, values, log=False):
        """The axis holds these values, and little more."""
        scale = np.log if log else np.asarray
        (start, end), values = sorted(scale(getattr(self, side)["range"])), scale(np.asarray(values, float))
        assert start <= values.min() and values.max() <= end and end - start < 1.25 * np.ptp(values)


def figures(page):
    return {name: Figure(found) for name, found in page.evaluate(FIGURES).items()}


def settled(page):
    page.wait_for_selector("main[aria-busy=false]")
    return figures(page)


def visit(page, address):
    page.context.set_offline(True)
    if page.url.partition("#")[0] == address.partition("#")[0]:
        page.evaluate(FOLLOW_LINK, address.partition("#")[2])
    else:
        page.goto(address)
    return settled(page)


def tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()
    return settled(page)


def hover(page, name, x, y):
    page.mouse.move(*page.evaluate(LOCATE, [name, x, y]))
    return page.locator(".bk-Tooltip:visible")


def download(page, card, kind):
    with page.expect_download() as started:
        page.locator(card).get_by_role("button", name=kind, exact=True).click()
    return started.value


def csv(page, card):
    return pd.read_csv(download(page, card, "CSV").path(), engine="pyarrow")


def cells(page, card, column):
    return page.locator(f"{card} tbody td:nth-child({column})").all_text_contents()
