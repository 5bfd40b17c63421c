// The panel of one person: their rows of every table, their visits, and their signals.

const panel = document.querySelector("dialog");
let details;

function tableOf(names, rows) {
  const row = (tag, texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
  const table = element("table", {}, element("thead", {}, row("th", names)), element("tbody", {}, ...rows.map((one) => row("td", one))));
  return element("div", { className: "scroll" }, table);
}

function ownRows(subject, tables) {
  return [...document.querySelectorAll(tables)].flatMap((table) => {
    const own = [...table.tBodies[0].rows].filter((row) => row.dataset.person === subject);
    if (!own.length) return [];
    const texts = own.map((row) => [...row.cells].slice(1).map((cell) => cell.textContent));
    return [element("h3", {}, table.dataset.title), tableOf(headings(table).slice(1), texts)];
  });
}

function ownSignals(subject) {
  const own = details.recordings.filter((one) => one.subject === subject);
  if (!document.getElementById("library").textContent) return [];
  if (!own.length) return details.is_full ? [element("p", {}, "The page had no room for this person's signals.")] : [];
  const holder = element("div");
  const hint = element("small");
  const [label, select] = choice(`Recording (${own.length})`, own.map((one) => one.name), 0, show);

  function show() {
    const [recording, chart] = [own[select.selectedIndex], element("div", { className: "signals" })];
    const thinned = ` To keep the page small, each ${+recording.thinned_s.toPrecision(2)} s of signal keeps only its extremes.`;
    hint.textContent = "Drag to zoom in, and double-click to see it all." + (recording.thinned_s ? thinned : "");
    holder.replaceChildren(chart);
    showSignals(chart, recording);
  }

  show();
  return [element("h3", {}, "Signals"), element("p", { className: "controls" }, label, hint), holder];
}

function followAddress() {
  const subject = new URLSearchParams(location.hash.slice(1)).get("person");
  for (const chart of panel.querySelectorAll(".js-plotly-plot")) window.Plotly.purge(chart);
  if (subject === null) return panel.close();
  details ??= JSON.parse(document.getElementById("details").textContent);
  const visits = details.visits.data.filter((row) => row[0] === subject).map((row) => row.slice(1));
  const listed = visits.length ? [element("h3", {}, "What was recorded"), tableOf(details.visits.columns.slice(1), visits)] : [];
  const [results, notes] = ["section:not(#cohort)", "#cohort"].map((part) => ownRows(subject, `${part} table.rows`));
  const parts = [...results, ...ownSignals(subject), ...notes, ...listed];
  panel.querySelector("h2").textContent = subject;
  panel.querySelector("div").replaceChildren(...(parts.length ? parts : ["This page has nothing more on this person."]));
  if (!panel.open) panel.showModal();
}

const finder = document.getElementById("finder");
finder.hidden = false;
finder.onchange = () => {
  location.hash = personLink(finder.value);
  finder.selectedIndex = 0;
};
// No element has this id, so the page stays where it is.
panel.onclose = () => location.hash.startsWith("#person=") && location.replace("#_");
panel.querySelector("button").onclick = () => panel.close();
addEventListener("hashchange", followAddress);
followAddress();
