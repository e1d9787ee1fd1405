// Shows the page of report.html that its address asks for. All HTML was escaped when it was stored.
"use strict";

const { pages, views, parcels, names, hint, firstChoice, countryPage } = JSON.parse(document.getElementById("data").textContent);
const [year, tastes, search, found, lead, opening, main] = ["year", "tastes", "country", "found", "lead", "opening", "page"].map((id) => document.getElementById(id));
const tabs = [...document.querySelectorAll("[role=tab]")];
const nameOf = new Map(names), unpacked = new Map();
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").trim().toLowerCase();
const slug = (title) => title.toLowerCase().replaceAll(" ", "-");
let chosen = {}, drawn = [], queue = Promise.resolve();

// What the address asks for, with defaults for what it lacks or these results do not have.
function asked() {
  const address = new URLSearchParams(location.hash.slice(1));
  const among = (key, values, fallback = values[0]) => (values.includes(address.get(key)) ? address.get(key) : fallback);
  const options = (select) => [...select.options].map((option) => option.value);
  const choice = { page: among("page", Object.keys(pages).map(slug)), year: among("year", options(year), firstChoice), tastes: among("tastes", options(tastes)) };
  const methods = views[`${choice.year}|${choice.tastes}`].methods.map(([method]) => method);
  return { ...choice, country: among("country", [...nameOf.keys()], ""), index: among("index", methods, "geks") };
}

function choose(change) {
  const choice = Object.entries({ ...asked(), ...change }).filter(([key, value]) => value && !(key === "index" && value === "geks"));
  const address = `#${new URLSearchParams(choice)}`;
  if (address === location.hash) return;
  main.setAttribute("aria-busy", "true");
  location.hash = address;
}

// One change at a time, in the order in which they were asked for.
function follow() {
  main.setAttribute("aria-busy", "true");
  const last = (queue = queue.then(() => last === queue && show(asked())).catch(console.error));
  last.then(() => last === queue && main.setAttribute("aria-busy", "false"));
}

function parcel(key) {
  if (!unpacked.has(key)) unpacked.set(key, unpack(parcels[key]));
  return unpacked.get(key);
}

async function show(choice) {
  const key = `${choice.year}|${choice.tastes}`, view = views[key];
  const title = Object.keys(pages).find((page) => slug(page) === choice.page);
  const country = choice.country || (title === countryPage ? view.example : "");
  const drawings = (await parcel("drawings")).contents, cards = [];
  for (const name of pages[title]) {
    const { contents, columns } = await parcel(view.elsewhere[name] ?? key);
    const stored = contents[name]?.methods?.[choice.index] ?? contents[name];
    if (stored) cards.push({ ...stored, name, columns, byMethod: "methods" in contents[name] });
  }

  if (choice.country !== chosen.country) [search.value, found.textContent] = [nameOf.get(choice.country) ?? "", ""];
  [chosen, year.value, tastes.value] = [choice, choice.year, choice.tastes];
  tabs.forEach((tab) => tab.setAttribute("aria-selected", tab.textContent === title));
  ({ lead: lead.innerHTML, opening: opening.innerHTML } = (await parcel(key)).contents);
  opening.hidden = view.compares && title !== tabs[0].textContent;
  main.style.minHeight = `${main.offsetHeight}px`; // so that the window keeps its place
  drawn.splice(0).forEach(discard);
  main.replaceChildren();
  if (view.compares && country && !choice.country) main.append(make("p", { className: "hint", textContent: hint }));
  for (const card of cards) {
    if (card === cards.find((other) => other.byMethod)) main.append(methodChoice(view.methods));
    card.owner = card.chart && filled(drawings[card.chart.drawing], card.chart, card.columns, country);
    if (card.owner !== null) main.append(section(card, country));
  }
  const idle = [];
  for (const { owner, holder } of cards.filter((card) => card.owner)) {
    drawn.push(owner);
    idle.push((await embed(owner, holder)).idle);
  }
  await Promise.all(idle);
  main.style.minHeight = "";
}

function section(card, country) {
  const element = make("section", { id: card.name, className: `span${card.span}`, innerHTML: card.html });
  element.querySelectorAll(".name").forEach((place) => (place.textContent = nameOf.get(country)));
  element.querySelectorAll("tr[data-country]").forEach((row) => row.classList.toggle("chosen", row.dataset.country === country));
  if (card.answers) {
    const answers = element.appendChild(make("div", { className: "findings" }));
    for (const [label, text] of card.answers[country]) {
      answers.appendChild(make("div", { style: `--letters: ${text.length}` })).append(make("h2", { textContent: label }), make("p", { textContent: text }));
    }
  }
  if (card.owner) {
    card.holder = element.appendChild(make("div", { className: "figure" }));
    const buttons = element.appendChild(document.getElementById("downloads").content.firstElementChild.cloneNode(true));
    const about = card.chart.reach === null ? card.about : { ...card.about, country };
    const table = () => tableOf(card.chart, card.columns, country);
    buttons.exhibit = { name: card.name, title: element.firstChild.textContent, about, table, figure: card.owner.roots()[0] };
  }
  if (card.data) {
    const table = () => mapValues(card.data, (column) => card.columns[column]);
    element.lastChild.exhibit = { name: card.name, title: element.firstChild.textContent, about: card.about, table };
  }
  return element;
}

function methodChoice(methods) {
  const select = make("select", { id: "method", onchange: () => choose({ index: select.value }) });
  select.append(...methods.map(([value, name]) => new Option(name, value, false, value === chosen.index)));
  const label = make("label", { className: "method", textContent: "Index shown below " });
  label.append(select);
  return label;
}

// A whole name or code first, then the start of a name, then any part of one.
function find() {
  const typed = plain(search.value);
  const tests = [(name, code) => name === typed || code === typed, (name) => name.startsWith(typed), (name) => name.includes(typed)];
  const matches = tests.map((test) => names.filter(([code, name]) => test(plain(name), plain(code)))).find((some) => some.length) ?? [];
  const unsure = matches.length ? `Which one? ${matches.slice(0, 5).map(([, name]) => name).join("; ")}` : `Nothing here is called “${search.value}”.`;
  found.textContent = !typed || matches.length === 1 ? "" : unsure;
  if (!typed) return choose({ country: "" });
  if (matches.length !== 1) return;
  search.value = matches[0][1];
  choose({ country: matches[0][0] });
}

document.getElementById("names").append(...names.map(([code, name]) => new Option(code === name ? "" : code, name)));
search.closest("label").hidden = !names.length;
search.onchange = find;
search.oninput = (event) => (!search.value || (event.inputType ?? "insertReplacementText") === "insertReplacementText") && find();
year.onchange = () => choose({ year: year.value });
tastes.onchange = () => choose({ tastes: tastes.value });
tabs.forEach((tab) => (tab.onclick = () => choose({ page: slug(tab.textContent) })));
window.onhashchange = follow;
follow();
