// One recording's signals, score and events. Each zoom draws afresh from all the values that the page holds.

const MISSING = -32768;
const DRAWN_BINS = 1200;
const MOST_SHADED = 200;
const LANE_PX = 105;
const EVENT_PX = 22;
const GAP_PX = 26;
const LABEL_COLOUR = "#B00020";

// The values come as steps from one to the next: lane by lane, run by run, and line by line.
async function withValues(recording) {
  const values = new Int16Array(await unpacked(recording.steps));
  for (let at = 1; at < values.length; at++) values[at] += values[at - 1];
  let next = 0;
  return recording.lanes.map((lane) => ({
    ...lane,
    runs: lane.runs.map(([start, step, length]) => ({
      start, step, end: start + step * length, lines: lane.lines.map(() => values.subarray(next, (next += length))),
    })),
  }));
}

// Where values crowd, a bin keeps its least and its greatest, so that no peak is lost.
function visiblePoints(lane, line, [from, to]) {
  const [x, y] = [[], []];
  for (const run of lane.runs.filter((one) => one.end >= from && one.start <= to)) {
    const values = run.lines[line];
    const stop = Math.min(Math.ceil((to - run.start) / run.step) + 2, values.length);
    const width = Math.max(Math.floor((to - from) / run.step / DRAWN_BINS), 1);
    for (let first = Math.max(Math.floor((from - run.start) / run.step) - 1, 0); first < stop; first += width) {
      let [low, high] = [first, first];
      for (let at = first; at < Math.min(first + width, stop); at++) {
        if (values[at] === MISSING) continue;
        if (values[at] < values[low] || values[low] === MISSING) low = at;
        if (values[at] > values[high]) high = at;
      }
      for (const at of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
        x.push(run.start + at * run.step);
        y.push(values[at] === MISSING ? null : values[at] * lane.resolution);
      }
    }
    x.push(run.end);
    y.push(null);
  }
  return { x, y };
}

// Those too close to be told apart on the screen are joined, and none is too thin to be seen.
function visibleSpans(spans, [from, to]) {
  const least = (to - from) / DRAWN_BINS;
  const joined = [];
  for (const [start, end] of spans.filter((one) => one[1] >= from && one[0] <= to).sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end, start + least);
    else joined.push([start, Math.max(end, start + 2 * least)]);
  }
  return joined;
}

function laneTraces(lane, yaxis, range, inLegend) {
  return lane.lines.map((name, line) => ({
    ...visiblePoints(lane, line, range), yaxis, name, mode: "lines", legendgroup: name, showlegend: inLegend,
    line: { color: "threshold" in lane ? "#222" : COLOURS[line], width: 1 }, hovertemplate: "%{y:.3f} at %{x:.2f} s",
  }));
}

function eventTraces(events, yaxis, range) {
  return events.map(([name, spans], row) => {
    const x = visibleSpans(spans, range).flatMap((span) => [...span, null]);
    const color = name.startsWith("Labelled") ? LABEL_COLOUR : COLOURS[row % COLOURS.length];
    return { x, y: x.map(() => row), yaxis, mode: "lines", line: { color, width: 13 }, showlegend: false, text: plain(name), hoverinfo: "x+text" };
  });
}

// A null among the lanes stands for the events.
function figureOf(recording, lanes, range) {
  const heights = lanes.map((lane) => (lane ? LANE_PX : EVENT_PX * recording.events.length));
  const total = heights.reduce((sum, one) => sum + one + GAP_PX, 0);
  const axisName = (at) => (at ? `y${at + 1}` : "y");
  const layout = {
    height: total + 70, margin: { t: 25, r: 10, b: 45, l: 50 }, shapes: [], annotations: [], hovermode: "closest",
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 1, yanchor: "bottom" },
    xaxis: { range: [...range], title: { text: recording.axis }, anchor: axisName(heights.length - 1), zeroline: false, tickformat: ",~f" },
  };
  const traces = [];
  let used = 0;
  heights.forEach((height, at) => {
    const [yref, lane] = [axisName(at), lanes[at]];
    const domain = [Math.max(1 - (used + GAP_PX + height) / total, 0), 1 - (used + GAP_PX) / total];
    const axis = (layout[yref.replace("y", "yaxis")] = { domain, fixedrange: true, zeroline: false, automargin: true });
    used += height + GAP_PX;
    if (!lane) {
      const names = recording.events.map(([name]) => plain(name));
      Object.assign(axis, { tickvals: [...names.keys()], ticktext: names, range: [names.length - 0.5, -0.5] });
      return traces.push(...eventTraces(recording.events, yref, range));
    }
    traces.push(...laneTraces(lane, yref, range, at === lanes.length - 1));
    const called = lane.threshold == null ? "" : `, called from ${lane.threshold.toFixed(2)} (dashed)`;
    layout.annotations.push({ text: plain(lane.title + called), showarrow: false, xref: "paper", yref: "paper", x: 0, y: domain[1], yanchor: "bottom" });
    if ("threshold" in lane) axis.range = [-0.03, 1.03];
    if (called) {
      const line = { color: COLOURS[1], dash: "dash", width: 1.5 };
      layout.shapes.push({ type: "line", line, xref: "paper", x0: 0, x1: 1, yref, y0: lane.threshold, y1: lane.threshold });
    }
  });
  const shaded = visibleSpans(recording.events.find(([name]) => name === "Labelled")?.[1] ?? [], range);
  for (const [x0, x1] of shaded.length <= MOST_SHADED ? shaded : []) {
    layout.shapes.push({ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: "#F6D5DA", opacity: 0.6, line: { width: 0 }, layer: "below" });
  }
  return [traces, layout];
}

async function showSignals(chart, recording) {
  const [Plotly, lanes] = await Promise.all([plotly(), withValues(recording)]);
  const whole = lanes.flatMap((lane) => lane.runs).reduce(
    ([from, to], run) => [Math.min(from, run.start), Math.max(to, run.end)], [Infinity, -Infinity]);
  const [scores, signals] = [true, false].map((isScore) => lanes.filter((lane) => "threshold" in lane === isScore));
  const shown = [...(recording.events.length ? [null] : []), ...scores, ...signals];
  const draw = (range) => Plotly.react(chart, ...figureOf(recording, shown, range), { ...PLOT_OPTIONS, doubleClick: false, showTips: false });
  await draw(whole);
  chart.on("plotly_relayout", (change) => Object.keys(change).some((key) => key.startsWith("xaxis.range")) && draw(chart.layout.xaxis.range));
  chart.on("plotly_doubleclick", () => draw(whole));
}
