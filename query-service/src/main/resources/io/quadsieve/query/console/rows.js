// The rows of one answer: their order, a filter, and the marks of a live answer. It runs in the
// worker, and knows nothing of the page.

const MARK_MILLIS = 4000;
const XSD = "http://www.w3.org/2001/XMLSchema#";
const NUMERIC = /#(integer|decimal|double|float|long|int|short|byte|unsigned\w+|\w+Integer)$/;

export class Rows {
  variables = [];
  /** Each has its `terms`, and in a live answer maybe a `mark` and the time `until` it has it. */
  #rows = [];
  /** The rows that are still in a live answer, by their terms. Equal rows share an entry. */
  #present = null;
  #marked = 0;
  #view = null;

  /** Takes a whole answer. */
  load({ head, results }) {
    this.variables = head.vars;
    this.#rows = results.bindings.map((binding) => ({ terms: this.#termsOf(binding) }));
    this.#view = null;
  }

  /** Takes the whole of a live answer. From the second on, it marks what differs. */
  reset(answer) {
    if (this.#present === null) {
      this.load(answer);
      this.#present = new Map();
      this.#rows.forEach((row) => this.#enter(row));
      return;
    }
    const missing = new Map([...this.#present].map(([key, rows]) => [key, rows.length]));
    const added = answer.results.bindings.filter((binding) => {
      const key = JSON.stringify(this.#termsOf(binding));
      missing.set(key, (missing.get(key) ?? 0) - 1);
      return missing.get(key) < 0;
    });
    this.#apply(added, [...missing].flatMap(([key, times]) => Array(Math.max(0, times)).fill(key)));
  }

  change({ added, removed }) {
    this.#apply(added, removed.map((binding) => JSON.stringify(this.#termsOf(binding))));
  }

  /** `column` is -1 for the answer's own order. */
  page({ first, size, column, descending, filter }) {
    this.#expireMarks();
    const wanted = JSON.stringify([column, descending, filter]);
    if (this.#view?.wanted !== wanted) {
      this.#view = { wanted, rows: sorted(filtered(this.#rows, filter), column, descending) };
    }
    const { rows } = this.#view;
    const start = Math.max(0, Math.min(first, size * Math.floor((rows.length - 1) / size)));
    return {
      variables: this.variables,
      total: this.#marked === 0 ? this.#rows.length : this.#rows.filter((row) => row.mark !== "removed").length,
      matching: rows.length,
      first: start,
      rows: rows.slice(start, start + size),
      marked: this.#marked > 0,
    };
  }

  #termsOf(binding) {
    return this.variables.map((name) => (Object.hasOwn(binding, name) ? binding[name] : null));
  }

  #enter(row) {
    const key = JSON.stringify(row.terms);
    if (!this.#present.has(key)) {
      this.#present.set(key, []);
    }
    this.#present.get(key).push(row);
  }

  /** New rows go to the top, where they are seen. */
  #apply(added, removedKeys) {
    const until = performance.now() + MARK_MILLIS;
    const arrivals = added.map((binding) => ({ terms: this.#termsOf(binding), mark: "added", until }));
    arrivals.forEach((row) => this.#enter(row));
    for (const key of removedKeys.filter((each) => this.#present.has(each))) {
      const equals = this.#present.get(key);
      Object.assign(equals.pop(), { mark: "removed", until });
      if (equals.length === 0) {
        this.#present.delete(key);
      }
    }
    this.#rows = arrivals.concat(this.#rows);
    this.#marked += arrivals.length + removedKeys.length;
    this.#view = null;
  }

  #expireMarks() {
    if (this.#marked === 0) {
      return;
    }
    const now = performance.now();
    const before = this.#rows.length;
    this.#rows = this.#rows.filter((row) => row.mark !== "removed" || row.until > now);
    this.#marked = 0;
    for (const row of this.#rows) {
      if (row.mark && row.until <= now) {
        row.mark = undefined;
      }
      this.#marked += row.mark ? 1 : 0;
    }
    if (this.#rows.length !== before) {
      this.#view = null;
    }
  }
}

function filtered(rows, filter) {
  const wanted = new RegExp(filter.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i");
  return filter === "" ? rows : rows.filter(({ terms }) => terms.some((term) => term && wanted.test(term.value)));
}

function sorted(rows, column, descending) {
  if (column < 0) {
    return rows;
  }
  const direction = descending ? -1 : 1;
  return rows
    .map((row) => keyed(row, row.terms[column]))
    .sort((one, other) => direction * (one.rank - other.rank || compare(one.key, other.key)))
    .map(({ row }) => row);
}

const compare = (one, other) => (one < other ? -1 : one > other ? 1 : 0);

/** Nothing comes first, then blank nodes, IRIs, numbers, times, and other literals by their text. */
function keyed(row, term) {
  if (term?.type !== "literal") {
    return { row, rank: [undefined, "bnode", "uri"].indexOf(term?.type), key: term?.value };
  }
  const { value, datatype = "" } = term;
  if (datatype.startsWith(XSD)) {
    const isNumber = NUMERIC.test(datatype);
    const key = isNumber ? number(value) : /#date(Time|TimeStamp)?$/.test(datatype) ? instant(value) : NaN;
    if (!Number.isNaN(key)) {
      return { row, rank: isNumber ? 3 : 4, key };
    }
  }
  return { row, rank: 5, key: value.toLowerCase() };
}

/** Long integers would be rounded as numbers. JavaScript compares the two kinds exactly. */
const number = (text) => (/^[+-]?\d{16,}$/.test(text) ? BigInt(text) : Number(text.replace("INF", "Infinity") || NaN));

/** A time without a zone is taken as UTC. */
function instant(text) {
  const [, sign, year, day, time = "T00:00:00", zone = "Z"] =
    /^(-?)(\d{4,6})(-\d\d-\d\d)(T[\d:.]+)?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  return year === undefined ? NaN : Date.parse(`${sign || "+"}${year.padStart(6, "0")}${day}${time}${zone}`);
}
