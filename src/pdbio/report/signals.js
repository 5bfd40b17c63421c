// One recording's signals, score and events. Each zoom draws afresh from all the values that the page holds.

const MISSING = -32768;
const DRAWN_BINS = 1200;
const MOST_SHADED = 200;
const LANE_PX = 105;
const EVENT_PX = 22;
const NARROW_PX = 640;
const GAP_PX = 26;
const LABEL_COLOUR = "#B00020";
const LONGEST_IN_SECONDS = 600;
const TICK_STEPS_S = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400];

// As seconds, or in a long recording as hours, minutes and seconds.
function timeText(time_s, isLong, digits = 2) {
  const rounded = +Math.abs(time_s).toFixed(digits);
  const twoDigits = (value) => `${value < 10 ? "0" : ""}${+value.toFixed(digits)}`;
  const clock = () => `${Math.floor(rounded / 3600)}:${twoDigits(Math.floor(rounded / 60) % 60)}:${twoDigits(rounded % 60)}`;
  return (time_s < 0 && rounded ? "-" : "") + (isLong ? clock() : rounded);
}

function timeAxis(recording, [from, to], width) {
  const least = (to - from) / Math.max(width / 110, 4);
  const step = TICK_STEPS_S.find((one) => one >= least) ?? Math.ceil(least / 86400) * 86400;
  const tickvals = Array.from({ length: Math.floor(to / step) - Math.ceil(from / step) + 1 }, (_, at) => (Math.ceil(from / step) + at) * step);
  const text = recording.isLong ? recording.axis.replace("(s)", "(h:min:s)") : recording.axis;
  return { range: [from, to], tickvals, ticktext: tickvals.map((one) => timeText(one, recording.isLong)), title: { text }, zeroline: false };
}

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
function visibleSpans(spans, [from, to], width) {
  const least = (to - from) / width;
  const joined = [];
  for (const [start, end] of spans.filter((one) => one[1] >= from && one[0] <= to).sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end, start + least);
    else joined.push([start, Math.max(end, start + 2 * least)]);
  }
  return joined;
}

function withHover(trace, isLong, text) {
  const customdata = trace.x.map((time_s) => (isLong ? timeText(time_s, true) : `${timeText(time_s)} s`));
  return { ...trace, mode: "lines", customdata, hovertemplate: `${text} at %{customdata}<extra></extra>` };
}

function laneTraces({ isLong }, lane, yaxis, range, inLegend) {
  return lane.lines.map((name, line) => withHover({
    ...visiblePoints(lane, line, range), yaxis, name, legendgroup: name, showlegend: inLegend,
    line: { color: "threshold" in lane ? "#222" : colourOf(line), width: 1 },
  }, isLong, `${name} is %{y:.3f}`));
}

// Of the kinds of event that have no colour in the study's pictures.
function eventColour(name) {
  if (name.startsWith("Labelled")) return LABEL_COLOUR;
  return name === "Not scored" ? "#999" : /^(Missed|False alarm)/.test(name) ? colourOf(4) : colourOf(0);
}

function eventTraces({ events, colours, isLong }, yaxis, range, width) {
  return events.map(([name, spans], row) => {
    const x = visibleSpans(spans, range, width).flatMap((span) => [...span, null]);
    const line = { color: new Map(colours).get(name) ?? eventColour(name), width: 13 };
    return withHover({ x, y: x.map(() => row), yaxis, line, showlegend: false, text: plain(name) }, isLong, "%{text}");
  });
}

// A null among the lanes stands for the events. On a narrow screen their names stand above them, and not beside.
function figureOf(recording, lanes, range, width) {
  const isNarrow = width < NARROW_PX;
  const heights = lanes.map((lane) => (lane ? LANE_PX : EVENT_PX * (isNarrow ? 1.6 : 1) * recording.events.length));
  const total = heights.reduce((sum, one) => sum + one + GAP_PX, 0);
  const axisName = (at) => (at ? `y${at + 1}` : "y");
  const layout = {
    height: total + 70, margin: { t: 25, r: 10, b: 45, l: 35 }, shapes: [], annotations: [], hovermode: "closest",
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { ...timeAxis(recording, range, width), anchor: axisName(heights.length - 1) },
  };
  const label = (text, place) => layout.annotations.push({ text: plain(text), showarrow: false, xref: "paper", x: 0, yanchor: "bottom", ...place });
  const traces = [];
  let used = 0;
  heights.forEach((height, at) => {
    const [yref, lane] = [axisName(at), lanes[at]];
    const domain = [Math.max(1 - (used + GAP_PX + height) / total, 0), 1 - (used + GAP_PX) / total];
    const axis = (layout[yref.replace("y", "yaxis")] = { domain, fixedrange: true, zeroline: false, automargin: true });
    used += height + GAP_PX;
    if (!lane) {
      const names = recording.events.map(([name]) => name);
      Object.assign(axis, { tickvals: [...names.keys()], ticktext: names.map(plain), range: [names.length - 0.5, -0.5], showticklabels: !isNarrow });
      if (isNarrow) names.forEach((name, y) => label(name, { yref, y, yshift: 5 }));
      return traces.push(...eventTraces(recording, yref, range, width));
    }
    traces.push(...laneTraces(recording, lane, yref, range, at === lanes.length - 1));
    label(lane.title, { yref: "paper", y: domain[1] });
    if ("threshold" in lane) axis.range = [-0.03, 1.03];
    if (lane.threshold == null) return;
    const line = { color: colourOf(1), dash: "dash", width: 1.5 };
    layout.shapes.push({ type: "line", line, xref: "paper", x0: 0, x1: 1, yref, y0: lane.threshold, y1: lane.threshold });
    label(`threshold ${lane.threshold.toFixed(2)}`, { yref: "paper", y: domain[1], x: 1, font: { color: line.color } });
  });
  const shaded = visibleSpans(recording.events.find(([name]) => name === "Labelled")?.[1] ?? [], range, width);
  for (const [x0, x1] of shaded.length <= MOST_SHADED ? shaded : []) {
    layout.shapes.push({ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: "#F6D5DA", opacity: 0.6, line: { width: 0 }, layer: "below" });
  }
  return [traces, layout];
}
