// Building and filling elements. Strings only ever become text nodes, so names stay text.

const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const TIMES = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const EXTREMES = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 4,
  notation: "scientific",
});

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label, onclick) {
  return element("button", { onclick }, label);
}

/** A list of terms, each with its text and elements. */
export function factList(facts) {
  const pair = ([term, parts]) => [element("dt", {}, term), element("dd", {}, ...parts)];
  return element("dl", { className: "facts" }, ...Object.entries(facts).flatMap(pair));
}

/** Writing the same text again would have it read out again. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** Fill a panel anew, but not during a click in it, which would be lost with its button. */
export function redraw(panel, draw) {
  if (panel.querySelector("button:active")) requestAnimationFrame(() => redraw(panel, draw));
  else draw();
}

export function formatNumber(number, format = NUMBERS) {
  const extreme = number >= 1e9 || (number > 0 && number < 0.01);
  return (extreme ? EXTREMES : format).format(number);
}

export function formatTime(time) {
  return formatNumber(time, TIMES);
}
