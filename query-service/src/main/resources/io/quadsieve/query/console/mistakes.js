// Shows a syntax error in the editor. The node's own parser finds it, so the editor and a run agree.
import { byId, debounced, latestOnly } from "./dom.js";
import { posting, QUERY, readJson, UPDATE } from "./node.js";
import { isUpdate } from "./sparql.js";

const PAUSE_MILLIS = 600;
const CHECKED_CHARACTERS = 200_000;

export function watchForMistakes(editor) {
  const nextSignal = latestOnly();
  let marks = [];
  const check = debounced(PAUSE_MILLIS, async () => {
    const text = editor.getValue();
    if (text.trim() === "" || text.length > CHECKED_CHARACTERS || editor.state.completionActive?.widget) {
      return;
    }
    const request = posting(isUpdate(text) ? UPDATE : QUERY, text, "application/json", nextSignal());
    // If the node cannot be asked now, a run will say why.
    const { mistake } = await readJson("console/syntax", { ...request, quiet: true }).catch(() => ({}));
    if (mistake && text === editor.getValue()) {
      clear();
      marks = mark(editor, mistake);
    }
  });
  const clear = () => {
    marks.splice(0).forEach((undo) => undo());
    byId("mistake").textContent = "";
  };
  editor.on("changes", () => {
    clear();
    check();
  });
  editor.on("endCompletion", check);
  check();
}

/** Returns what takes the marks away again. */
function mark(editor, { line, column, reason }) {
  byId("mistake").textContent = line > 0 ? `Line ${line}: ${reason}` : reason;
  if (line < 1) {
    byId("mistake").onclick = null;
    return [];
  }
  const start = editor.clipPos({ line: line - 1, ch: column - 1 });
  const length = /^[^\s{}()]+|^./.exec(editor.getLine(start.line).slice(start.ch))?.[0].length ?? 0;
  const from = { line: start.line, ch: length === 0 ? Math.max(0, start.ch - 1) : start.ch };
  const span = editor.markText(from, { line: start.line, ch: start.ch + length }, { className: "mistaken" });
  const handle = editor.addLineClass(start.line, "wrap", "mistaken-line");
  byId("mistake").onclick = () => {
    editor.setCursor(start);
    editor.focus();
  };
  return [() => span.clear(), () => editor.removeLineClass(handle, "wrap", "mistaken-line")];
}
