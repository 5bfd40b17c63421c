// Tables sort by any column, and long ones filter by words. A table tells of a change by the event "rows".

const ROWS_WITHOUT_FILTER = 8;
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

function headings(table) {
  return [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
}

// The first number of a cell such as "0.91 (0.85 to 0.95)", "22%" or "3 of 6".
function numberIn(cell) {
  const text = cell.firstChild?.textContent ?? "";
  return /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?(%|$| )/.test(text) ? parseFloat(text) : NaN;
}

function sortBy(table, heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    const [number, text] = [numberIn(cell), cell.textContent];
    return { row, number, text, kind: !text ? 2 : Number.isNaN(number) ? 1 : 0 };
  });
  keyed.sort((a, b) => a.kind - b.kind || direction * (a.number - b.number || inOrder(a.text, b.text)));
  table.tBodies[0].append(...keyed.map((one) => one.row));
}

function addFilter(table) {
  const rows = [...table.tBodies[0].rows];
  const count = element("small", {}, `${rows.length} rows`);
  const input = element("input", { type: "search", placeholder: "Filter the rows", ariaLabel: "Filter the rows" });
  input.oninput = () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    count.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
    table.dispatchEvent(new Event("rows"));
  };
  table.parentNode.before(element("p", { className: "controls" }, input, count));
}

for (const table of document.querySelectorAll("main table")) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.replaceChildren(element("button", { onclick: () => sortBy(table, heading) }, heading.textContent));
  }
  if (table.tBodies[0].rows.length > ROWS_WITHOUT_FILTER) addFilter(table);
}
