// A chart with a dot for each row that a section's table shows. A click on a dot leads to its person.

const MOST_GROUPS = 12;

function distinctTexts(rows, at) {
  return [...new Set(rows.map((row) => row.cells[at].textContent))].sort(inOrder);
}

function isNumeric(rows, at) {
  const filled = rows.map((row) => row.cells[at]).filter((cell) => cell.textContent);
  return filled.length > 0 && filled.filter((cell) => !Number.isNaN(numberIn(cell))).length >= 0.8 * filled.length;
}

// Words become places on the axis, about which the dots are spread so that they do not hide each other.
function axisOf(rows, at, title) {
  const layout = { title: { text: plain(title) }, automargin: true, zeroline: false };
  if (isNumeric(rows, at)) return { layout, place: (row) => numberIn(row.cells[at]) };
  const words = distinctTexts(rows, at);
  const spread = new Map(rows.map((row, number) => [row, 0.6 * (((number * 0.618 + 0.5) % 1) - 0.5)]));
  Object.assign(layout, { tickvals: [...words.keys()], ticktext: words.map(plain), range: [-0.6, words.length - 0.4] });
  return { layout, place: (row) => words.indexOf(row.cells[at].textContent) + spread.get(row) };
}

function guideLines(settings, xName, yName, traces) {
  const line = { color: "#888", dash: "dash", width: 1 };
  if (!settings.diagonal || xName !== settings.x || yName !== settings.y) return [];
  const most = Math.max(1, ...traces.flatMap((one) => [...one.x, ...one.y]).filter(Number.isFinite));
  return [{ type: "line", line, x0: 0, y0: 0, x1: most, y1: most }];
}

async function addDots(holder) {
  const settings = JSON.parse(holder.dataset.dots);
  const table = holder.closest("section").querySelector("table.rows");
  const [names, rows] = [headings(table), [...table.tBodies[0].rows]];
  const offered = names.filter((name, at) => name !== "Person" && (isNumeric(rows, at) || distinctTexts(rows, at).length <= MOST_GROUPS));
  if (!offered.length) return holder.remove();
  const chart = element("div", { className: "chart" });
  const [[xLabel, xChoice], [yLabel, yChoice]] = [["Across", settings.x], ["Up", settings.y]].map(
    ([label, name]) => choice(label, offered, Math.max(offered.indexOf(name), 0), draw));
  holder.append(element("p", { className: "controls" }, xLabel, yLabel, element("small", {}, "Click a dot to see that person.")), chart);
  const Plotly = await plotly();

  function draw() {
    const [xName, yName] = [xChoice, yChoice].map((one) => offered[one.selectedIndex]);
    const [x, y] = [xName, yName].map((name) => axisOf(rows, names.indexOf(name), name));
    const groupAt = names.indexOf(settings.colour);
    const traces = (groupAt < 0 ? [""] : distinctTexts(rows, groupAt)).map((group, number) => {
      const own = rows.filter((row) => !row.hidden && (groupAt < 0 || row.cells[groupAt].textContent === group));
      const people = own.map((row) => row.dataset.person);
      const marker = { color: COLOURS[number % COLOURS.length], size: rows.length > 200 ? 6 : 10, opacity: 0.7 };
      return { mode: "markers", name: plain(group || "none"), marker, x: own.map(x.place), y: own.map(y.place),
               customdata: people, text: people.map(plain), hoverinfo: "text+y" };
    });
    const layout = { xaxis: x.layout, yaxis: y.layout, shapes: guideLines(settings, xName, yName, traces), height: 380,
                     margin: { t: 25, r: 10, b: 45, l: 60 }, hovermode: "closest", showlegend: traces.length > 1 };
    return Plotly.react(chart, traces, layout, PLOT_OPTIONS);
  }

  await draw();
  table.addEventListener("rows", draw);
  chart.on("plotly_click", (event) => { location.hash = personLink(event.points[0].customdata); });
}

document.querySelectorAll("[data-dots]").forEach(addDots);
