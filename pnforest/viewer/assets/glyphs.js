// How things look on a canvas. Each role and each kind of message has a shape of its own, so that
// colour is only ever a second cue.

import { bearing, clamp, moved } from "./geometry.js";

const LINES_PER_PATH = 64;
export const SMALLEST_OUTLINED_RADIUS = 3.5;
const SMALLEST_NUMBERED_RADIUS = 6.5;

// A node's colour by its value. Neighbours in the list differ in hue, and it reads on either theme.
const VALUE_COLOURS = "#a9b4c2 #4fc3b0 #3d8be8 #8b55e0 #e0459c #e5432e #9c6b1f #5c8a1e".split(" ");

const known = new Map();

/** The theme's colours by name (page.css). Each is read when it is first used. */
export const colours = new Proxy(known, {
  get(_, name) {
    const style = () => getComputedStyle(document.documentElement);
    if (!known.has(name)) known.set(name, style().getPropertyValue(`--${name}`));
    return known.get(name);
  },
});

export function valueColour(value) {
  return VALUE_COLOURS[clamp(value, 0, VALUE_COLOURS.length - 1)];
}

/** The colour of a share of the greatest load, between the theme's nearest two. */
export function loadColour(share) {
  const stops = colours.loads.split(",");
  const place = share * (stops.length - 1);
  const below = Math.min(Math.floor(place), stops.length - 2);
  return `color-mix(in srgb, ${stops[below]}, ${stops[below + 1]} ${100 * (place - below)}%)`;
}

export function readColours() {
  known.clear();
}

// The first marks of messages (marks.py). A shape has corners at the given radii, or is a disc.
const MARKS = [
  { colour: "report", width: 1.2, dash: [], corners: 4, radii: [1.15], turn: Math.PI / 4 },
  { colour: "handover", width: 2.6, dash: [], corners: 10, radii: [1.6, 0.75] },
  { colour: "request", width: 1.3, dash: [5, 3], corners: 3, radii: [1.25], points: true },
  { colour: "coin", width: 1.6, dash: [1.5, 2.5] },
  { colour: "fifth", width: 1.4, dash: [9, 2], corners: 5, radii: [1.15] },
  { colour: "sixth", width: 1.4, dash: [6, 2, 1.5, 2], corners: 6, radii: [1.6, 0.5] },
];

/** How a mark looks. Later marks take the first shapes again, hollow and in other colours. */
export function lookOf(mark) {
  if (mark === "ack") return { colour: colours.ack, width: 0.7, dash: [] };
  const round = Math.floor(mark / MARKS.length);
  const colour = colours[MARKS[(mark + round) % MARKS.length].colour];
  return { ...MARKS[mark % MARKS.length], colour, isHollow: round % 2 === 1 };
}

/** A line within one device pixel is drawn several times faster than a wider one. */
export function hairline() {
  return 0.9 / devicePixelRatio;
}

export function setFont(context, size, weight = 400) {
  context.font = `${weight} ${Math.round(size)}px system-ui, "Liberation Sans", sans-serif`;
  context.textBaseline = "middle";
}

export function shortLabel(text, longest) {
  const letters = [...text];
  return letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : text;
}

/** Text on a rim of the paper's colour, which keeps it legible over lines. */
export function drawLabel(context, text, { x, y }, colour) {
  context.textAlign = "center";
  context.lineJoin = "round";
  context.lineWidth = 3;
  context.strokeStyle = colours.paper;
  context.strokeText(text, x, y);
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** A label that lies wholly beyond a point, in some direction. */
export function drawLabelBeyond(context, text, point, angle, size, colour) {
  const x = point.x + (Math.cos(angle) * context.measureText(text).width) / 2;
  drawLabel(context, text, { x, y: point.y + (Math.sin(angle) * size) / 2 }, colour);
}

/** `segments` holds pairs of points. */
export function drawLines(context, segments, colour, { width = 1, dash = [] } = {}) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dash);
  // A path for each line makes too many calls, and one tangled path for all is slow to fill.
  for (let first = 0; first < segments.length; first += LINES_PER_PATH) {
    context.beginPath();
    for (const [from, to] of segments.slice(first, first + LINES_PER_PATH)) {
      context.moveTo(from.x, from.y);
      context.lineTo(to.x, to.y);
    }
    context.stroke();
  }
  context.setLineDash([]);
}

export function drawArrowhead(context, from, tip, size, colour) {
  const back = bearing(tip, from);
  tracePolygon(context, [tip, moved(tip, back - 0.4, size), moved(tip, back + 0.4, size)]);
  context.fillStyle = colour;
  context.fill();
}

export function drawCross(context, { x, y }, size, colour) {
  const arm = (slope) => [
    { x: x - size, y: y - slope * size },
    { x: x + size, y: y + slope * size },
  ];
  drawLines(context, [arm(1), arm(-1)], colour, { width: 2 });
}

export function drawDisc(context, point, radius, colour) {
  traceCircle(context, point, radius);
  context.fillStyle = colour;
  context.fill();
}

export function drawRing(context, point, radius, colour, width) {
  traceCircle(context, point, radius);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/** With room for its value, a node has a tint of its colour. In a crowd it is a dot of that colour. */
export function drawNode(context, point, radius, { role, value }, colour = valueColour(value)) {
  if (role === "crashed") {
    drawCrashed(context, point, Math.max(radius, SMALLEST_OUTLINED_RADIUS));
    return;
  }
  if (role === "root") {
    radius = Math.max(radius, SMALLEST_NUMBERED_RADIUS);
  } else if (radius < SMALLEST_OUTLINED_RADIUS) {
    if (role === "asleep" || value === null) drawDisc(context, point, radius * 0.6, colours.link);
    else drawDisc(context, point, radius + 0.7, colour);
    return;
  }
  const isNumbered = radius >= SMALLEST_NUMBERED_RADIUS;
  if (role === "electing")
    tracePolygon(
      context,
      corners(point, 6, () => radius * 1.15),
    );
  else traceCircle(context, point, role === "asleep" ? radius * 0.6 : radius);
  context.fillStyle = { root: colours.root, asleep: colours.link }[role] ?? colours.paper;
  context.fill();
  if (role === "asleep") return;
  if (role !== "root" && value !== null) {
    Object.assign(context, { fillStyle: colour, globalAlpha: isNumbered ? 0.45 : 1 });
    context.fill();
    context.globalAlpha = 1;
  }
  context.strokeStyle = ["child", "awake"].includes(role) && value !== null ? colour : colours.ink;
  context.lineWidth = Math.max(1, radius / 8);
  context.setLineDash(role === "waiting" || value === null ? [radius / 2, radius / 4] : []);
  context.stroke();
  context.setLineDash([]);
  if (role === "root") drawRing(context, point, radius * 1.25 + 1, colours.ink, 1.2);
  if (isNumbered && value !== null) {
    setFont(context, radius * 1.2, 700);
    context.textAlign = "center";
    context.fillStyle = role === "root" ? colours.rootInk : colours.ink;
    context.fillText(value, point.x, point.y + radius * 0.06, radius * 1.7);
  }
}

function drawCrashed(context, point, radius) {
  drawDisc(context, point, radius, colours.muted);
  drawCross(context, point, radius * 0.42, colours.paper);
}

/** A link that is closed, though its edge is still there: a line with a break in it. */
export function drawClosedLink(context, [from, to], size) {
  const heading = bearing(from, to);
  const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  const edges = [-1, 1].map((side) => moved(middle, heading, side * size * 0.6));
  const halves = [
    [edges[0], from],
    [edges[1], to],
  ];
  drawLines(context, halves, colours.link, { width: 1.5, dash: [5, 3] });
  const bar = (edge) => [-1, 1].map((side) => moved(edge, heading + 1.2, side * size));
  drawLines(context, edges.map(bar), colours.dirty, { width: 2 });
}

/** An end that has not yet heard that its link opened or closed. */
export function drawDoubt(context, point, size) {
  drawDisc(context, point, size, colours.doubt);
  if (size < SMALLEST_OUTLINED_RADIUS) return;
  setFont(context, size * 1.7, 700);
  Object.assign(context, { textAlign: "center", fillStyle: colours.rootInk });
  context.fillText("?", point.x, point.y + size * 0.1);
}

export function drawNotice(context, point, size, colour) {
  tracePolygon(
    context,
    corners(point, 4, () => size * 1.1),
  );
  Object.assign(context, { fillStyle: colours.doubt, strokeStyle: colour, lineWidth: 1 });
  context.fill();
  context.stroke();
}

export function drawTimer(context, point, size, colour = colours.muted) {
  drawDisc(context, point, size, colours.paper);
  drawRing(context, point, size, colour, 1.2);
  const hands = [-Math.PI / 2, 0].map((angle) => [point, moved(point, angle, size * 0.7)]);
  drawLines(context, hands, colour, { width: 1.2 });
}

/** A message, or its packet: in a ring if it is sent again, and twice over if it is a copy. */
export function drawTraveller(context, point, size, mark, heading, { role, isCopy }) {
  if (isCopy) {
    const behind = moved(point, heading + 0.75 * Math.PI, size * 0.8);
    drawMessage(context, behind, size, mark, heading);
  }
  drawMessage(context, point, size, mark, heading);
  if (role === "resend") drawRing(context, point, size * 1.55, lookOf(mark).colour, 1.2);
}

export function drawMessage(context, point, size, mark, heading) {
  if (mark === "ack") {
    const at = (x, y) => ({ x: point.x + x * size, y: point.y + y * size });
    const tick = [
      [at(-0.8, 0), at(-0.15, 0.65)],
      [at(-0.3, 0.65), at(0.8, -0.7)],
    ];
    drawLines(context, tick, colours.ack, { width: 2 });
    return;
  }
  const { colour, corners: count, radii, turn = -Math.PI / 2, points, isHollow } = lookOf(mark);
  const radiusOf = (corner) => size * radii[corner % radii.length];
  if (count) tracePolygon(context, corners(point, count, radiusOf, points ? heading : turn));
  else traceCircle(context, point, size * 0.9);
  if (size >= SMALLEST_OUTLINED_RADIUS || isHollow) {
    context.strokeStyle = isHollow ? colour : colours.paper;
    context.lineWidth = 2.5;
    context.stroke();
  }
  context.fillStyle = isHollow ? colours.paper : colour;
  context.fill();
}

function corners(centre, count, radiusOf, turn = 0) {
  return Array.from({ length: count }, (_, corner) =>
    moved(centre, turn + (2 * Math.PI * corner) / count, radiusOf(corner)),
  );
}

function tracePolygon(context, points) {
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
  context.closePath();
}

function traceCircle(context, { x, y }, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}
