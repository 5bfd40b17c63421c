// What the page's charts share. The files of the script are joined into one module, starting with this one.

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933"];
const PLOT_OPTIONS = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "zoomOut2d", "toImage"]] };

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function choice(label, names, chosen, changed) {
  const select = element("select", { onchange: changed }, ...names.map((name) => element("option", {}, name)));
  select.selectedIndex = chosen;
  return [element("label", {}, `${label} `, select), select];
}

// Plotly reads tags in its texts.
function plain(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function unpacked(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

let library;
function plotly() {
  library ??= unpacked(document.getElementById("library").textContent).then((code) => new Promise((loaded, failed) => {
    const src = URL.createObjectURL(new Blob([code], { type: "text/javascript;charset=utf-8" }));
    document.head.append(element("script", { src, onload: () => loaded(window.Plotly), onerror: failed }));
  }));
  return library;
}

function personLink(subject) {
  return `#person=${encodeURIComponent(subject)}`;
}
