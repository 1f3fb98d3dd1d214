// Data reaches the page through these functions alone, and so only ever as text.

export const byId = (id) => document.getElementById(id);

/** Makes an element. Children that are strings become text nodes. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (label, onclick, properties = {}) =>
  element("button", { type: "button", onclick, ...properties }, label);

export const hint = (...text) => element("span", { className: "hint" }, ...text);

export const failure = (message) => element("p", { className: "failure padded" }, message);

/** Leaves equal text alone, or a screen reader would announce it again. */
export function say(id, text, failed = false) {
  const target = byId(id);
  if (target.textContent !== text) {
    target.textContent = text;
  }
  target.classList.toggle("failure", failed);
}

/** A thin bar that is filled to a share between 0 and 1. Anything above 0 stays visible. */
export function meter(share) {
  const fill = element("span");
  fill.style.width = share > 0 ? `max(3px, ${100 * Math.min(1, share)}%)` : "0";
  return element("span", { className: "meter", ariaHidden: "true" }, fill);
}

/** Runs the action once the calls have paused. */
export function debounced(millis, action) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, millis);
  };
}

/** Returns a function that aborts the signal it gave last, and gives a new one. */
export function latestOnly() {
  let controller = null;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}
