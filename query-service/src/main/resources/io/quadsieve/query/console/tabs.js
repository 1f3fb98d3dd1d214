// The editor's tabs. Their names and texts outlive the page; their results do not.
import { button, byId, debounced, element } from "./dom.js";
import { recall, remember } from "./storage.js";

export class Tabs {
  #editor;
  #onSwitch;
  #tabs;
  current = null;

  /** `onSwitch` gets the tab that is left, if there is one. */
  constructor(editor, onSwitch) {
    this.#editor = editor;
    this.#onSwitch = onSwitch;
    const stored = recall("tabs", { tabs: [{ name: "Query 1", text: editor.getValue() }], current: 0 });
    this.#tabs = stored.tabs;
    this.#show(this.#tabs[stored.current]);
    editor.on("changes", debounced(300, () => this.#save()));
    addEventListener("pagehide", () => this.#save());
    byId("new-tab").onclick = () => {
      this.#add("");
      editor.focus();
    };
  }

  /** Shows the text without overwriting the user's work: in the tab that has it, or in a new one. */
  open(text, name) {
    this.current.text = this.#editor.getValue();
    const holder = [this.current, ...this.#tabs].find((tab) => tab.text === text);
    if (holder) {
      this.#show(holder);
    } else if (this.current.text.trim() === "") {
      this.#editor.setValue(text);
    } else {
      this.#add(text, name);
    }
  }

  #add(text, name) {
    const numbers = this.#tabs.map((tab) => Number(/^Query (\d+)$/.exec(tab.name)?.[1] ?? 0));
    this.#tabs.push({ name: name ?? `Query ${Math.max(0, ...numbers) + 1}`, text });
    this.#show(this.#tabs.at(-1));
  }

  #show(tab) {
    const left = this.current;
    if (tab === left) {
      return;
    }
    if (left) {
      Object.assign(left, { text: this.#editor.getValue(), undo: this.#editor.getHistory() });
    }
    this.current = tab;
    this.#editor.setValue(tab.text);
    this.#editor.setHistory(tab.undo ?? { done: [], undone: [] });
    this.#draw();
    this.#save();
    // Later, so that the constructor's caller has its object by then.
    queueMicrotask(() => this.#onSwitch(left));
  }

  #close(tab) {
    const index = this.#tabs.indexOf(tab);
    this.#tabs.splice(index, 1);
    if (tab === this.current) {
      this.#show(this.#tabs[Math.max(0, index - 1)]);
    }
    tab.run?.discard();
    this.#draw();
    this.#save();
  }

  #rename(tab, label) {
    const input = element("input", { type: "text", value: tab.name, ariaLabel: "Name of the tab", maxLength: 60 });
    input.onblur = () => {
      tab.name = input.value.trim() || tab.name;
      this.#draw();
      this.#save();
    };
    input.onkeydown = (event) => {
      if (event.key === "Enter" || event.key === "Escape") {
        // Otherwise the key would go on to the editor.
        event.preventDefault();
        input.value = event.key === "Escape" ? tab.name : input.value;
        this.#editor.focus();
      }
    };
    label.replaceWith(input);
    input.focus();
    input.select();
  }

  #draw() {
    const hadFocus = byId("tabs").querySelector("button:focus") !== null;
    const items = this.#tabs.map((tab) => {
      const isCurrent = tab === this.current;
      const label = button(tab.name, () => (isCurrent ? this.#rename(tab, label) : this.#show(tab)), {
        className: "name",
        title: isCurrent ? "Click to rename" : tab.name,
        ariaCurrent: String(isCurrent),
      });
      const close = button("×", () => this.#close(tab), { className: "close", ariaLabel: `Close ${tab.name}` });
      close.hidden = this.#tabs.length === 1;
      return element("li", { className: isCurrent ? "current" : "" }, label, close);
    });
    byId("tabs").replaceChildren(...items);
    const shown = byId("tabs").querySelector(".current");
    byId("tabs").scrollLeft = shown.offsetLeft + shown.offsetWidth - byId("tabs").clientWidth;
    if (hadFocus) {
      shown.firstChild.focus();
    }
  }

  #save() {
    this.current.text = this.#editor.getValue();
    const tabs = this.#tabs.map(({ name, text }) => ({ name, text }));
    remember("tabs", { tabs, current: this.#tabs.indexOf(this.current) });
  }
}
