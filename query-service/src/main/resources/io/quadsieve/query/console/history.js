// The texts that were run in this browser, latest first.
import { button, byId, element, hint } from "./dom.js";
import { recall, remember } from "./storage.js";

const MOST_ENTRIES = 100;
const MOST_CHARACTERS = 20_000;
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function addToHistory(text, outcome) {
  if (text.length <= MOST_CHARACTERS) {
    const others = recall("history", []).filter((entry) => entry.text !== text);
    remember("history", [{ text, outcome, time: Date.now() }, ...others].slice(0, MOST_ENTRIES));
  }
}

export function startHistory(open) {
  const dialog = byId("history-dialog");
  const choose = (text) => {
    dialog.close();
    open(text);
  };
  const draw = () => {
    const wanted = byId("history-filter").value.toLowerCase();
    const entries = recall("history", []).filter(({ text }) => text.toLowerCase().includes(wanted));
    const none = element("li", { className: "hint padded" }, wanted ? "No query has that text." : "No query has run yet.");
    byId("history").replaceChildren(...(entries.length === 0 ? [none] : entries.map((entry) => item(entry, choose))));
  };
  byId("show-history").onclick = () => {
    byId("history-filter").value = "";
    draw();
    dialog.showModal();
  };
  byId("history-filter").oninput = draw;
  byId("clear-history").onclick = () => {
    remember("history", []);
    draw();
  };
}

function item({ text, outcome, time }, choose) {
  const gist = text.replace(/^\s*PREFIX\s+\S*\s*<[^>]*>/gim, "").replace(/\s+/g, " ").trim();
  const entry = button(element("code", {}, gist.slice(0, 300)), () => choose(text));
  entry.append(hint(`${TIME.format(time)} · ${outcome}`));
  return element("li", {}, entry);
}
