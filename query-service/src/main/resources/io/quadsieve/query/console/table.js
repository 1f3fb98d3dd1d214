// An answer's rows, a page at a time, with a sort by column and a filter.
import { button, element, hint } from "./dom.js";
import { count } from "./format.js";
import { term } from "./terms.js";

const PAGE_ROWS = 100;
/** Wide answers get shorter pages, so that drawing one stays quick. */
const PAGE_CELLS = 800;
const MARK_CHECK_MILLIS = 1000;

export class ResultTable {
  #answer;
  #abbreviate;
  #wanted = { first: 0, size: PAGE_ROWS, column: -1, descending: false, filter: "" };
  #head = element("tr");
  #body = element("tbody");
  #scroller = element("div", { className: "scroll", role: "region", ariaLabel: "Rows", tabIndex: 0 });
  #filter = element("input", { type: "search", id: "row-filter", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  #position = Object.assign(hint(), { id: "page" });
  #previous = button("Previous", () => this.#turn(-1), { id: "previous" });
  #next = button("Next", () => this.#turn(1), { id: "next" });
  #drawn = null;
  #markTimer;
  element = element("div");

  constructor(answer, abbreviate) {
    this.#answer = answer;
    this.#abbreviate = abbreviate;
    this.#filter.oninput = () => this.#want({ filter: this.#filter.value, first: 0 });
    this.#scroller.append(element("table", { className: "terms" }, element("thead", {}, this.#head), this.#body));
    const footer = [this.#filter, this.#position, this.#previous, this.#next];
    this.element.append(this.#scroller, element("div", { className: "bar footer" }, ...footer));
  }

  /** Draws the page as the answer now has it, and returns the number of all rows. */
  async refresh() {
    const page = await this.#answer.call("page", this.#wanted);
    const size = Math.max(10, Math.min(PAGE_ROWS, Math.floor(PAGE_CELLS / page.variables.length)));
    if (size !== this.#wanted.size) {
      this.#wanted.size = size;
      return this.refresh();
    }
    this.#draw(page);
    clearTimeout(this.#markTimer);
    if (page.marked) {
      this.#markTimer = setTimeout(() => this.refresh(), MARK_CHECK_MILLIS);
    }
    return page.total;
  }

  #want(change) {
    Object.assign(this.#wanted, change);
    this.#scroller.scrollTop = 0;
    void this.refresh();
  }

  #turn(pages) {
    this.#want({ first: this.#drawn.first + pages * this.#wanted.size });
  }

  /** Ascending, then descending, then the answer's own order again. */
  #sortBy(index) {
    const { column, descending } = this.#wanted;
    const same = column === index;
    this.#want({ column: same && descending ? -1 : index, descending: same && !descending, first: 0 });
  }

  #draw({ variables, rows, first, matching }) {
    if (this.#drawn === null) {
      const heading = (name, index) =>
        element("th", { scope: "col" }, button(`?${name}`, () => this.#sortBy(index), { title: "Sort" }));
      this.#head.append(...variables.map(heading));
    }
    const { column, descending, filter } = this.#wanted;
    [...this.#head.children].forEach((cell, index) => {
      cell.ariaSort = index !== column ? null : descending ? "descending" : "ascending";
    });
    // Rows that stay as they are keep the user's selection and focus.
    const content = JSON.stringify(rows);
    if (content !== this.#drawn?.content) {
      const cell = (each) => element("td", {}, ...term(each, this.#abbreviate));
      this.#body.replaceChildren(
        ...rows.map(({ terms, mark = "" }) => element("tr", { className: mark, title: mark }, ...terms.map(cell))),
      );
    }
    this.#drawn = { first, content };
    const last = first + rows.length;
    const range = `Rows ${count(first + 1)} to ${count(last)}${filter ? ` of ${count(matching)} that match` : ""}`;
    this.#position.textContent = matching === 0 ? "No rows" : range;
    this.#previous.disabled = first === 0;
    this.#next.disabled = last === matching;
    this.#previous.hidden = this.#next.hidden = first === 0 && last === matching;
  }
}
