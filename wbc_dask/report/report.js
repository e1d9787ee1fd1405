// Draws the chosen page of report.html from its compressed copy. All HTML was escaped when it was stored.
"use strict";

const { index, stored } = JSON.parse(document.getElementById("data").textContent);
const [sample, tastes, opening, main] = ["sample", "tastes", "opening", "page"].map((id) => document.getElementById(id));
const tabs = [...document.querySelectorAll("[role=tab]")];
const chosen = { page: tabs[0].textContent, method: "geks" };
let drawn = [];
let queue = Promise.resolve();

function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

// One change at a time, in the order in which they were asked for.
function enqueue(change) {
  main.setAttribute("aria-busy", "true");
  const last = (queue = queue.then(change).catch(console.error));
  last.then(() => last === queue && main.setAttribute("aria-busy", "false"));
}

function clearPage() {
  for (const { view } of drawn.filter((card) => card.view)) {
    const owner = view.model.document;
    owner.clear();
    Bokeh.documents.splice(Bokeh.documents.indexOf(owner), 1);
  }
  main.replaceChildren();
}

function methodChoice(methods) {
  const label = Object.assign(document.createElement("label"), { className: "method", textContent: "Index shown below " });
  const select = Object.assign(document.createElement("select"), { id: "method" });
  select.append(...methods.map(([value, name]) => new Option(name, value)));
  if (!methods.some(([value]) => value === chosen.method)) chosen.method = "geks";
  select.value = chosen.method;
  select.onchange = () => {
    chosen.method = select.value;
    enqueue(showMethod);
  };
  label.append(select);
  return label;
}

async function showMethod() {
  for (const card of drawn.filter((card) => card.methods)) {
    const { html, cells } = card.methods[chosen.method];
    card.text.innerHTML = html;
    if (cells) {
      const source = card.view.model.document.get_model_by_name("heat");
      source.data.image[0].set(new Float32Array(await unpack(cells).arrayBuffer()));
      source.change.emit();
    }
  }
}

async function showPage() {
  const view = index[`${sample.value}|${tastes.value}`];
  const cards = await unpack(stored[view.pages[chosen.page]]).json();
  tabs.forEach((tab) => tab.setAttribute("aria-selected", tab.textContent === chosen.page));
  opening.innerHTML = view.opening;
  clearPage();
  drawn = cards;
  for (const card of cards) {
    if (card === cards.find((other) => other.methods)) main.append(methodChoice(view.methods));
    const section = Object.assign(document.createElement("section"), { id: card.name, className: `span${card.span}` });
    card.text = Object.assign(document.createElement("div"), { innerHTML: card.html });
    card.holder = Object.assign(document.createElement("div"), { className: "figure" });
    section.append(card.text, card.holder);
    main.append(section);
  }
  for (const card of cards.filter((card) => card.figure)) {
    [card.view] = (await Bokeh.embed.embed_item(card.figure, card.holder)).roots;
  }
  await showMethod();
}

sample.onchange = tastes.onchange = () => enqueue(showPage);
for (const tab of tabs) {
  tab.onclick = () => {
    chosen.page = tab.textContent;
    enqueue(showPage);
  };
}
enqueue(showPage);
