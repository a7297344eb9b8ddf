// Line numbers beside a textarea that does not wrap, and marks at some of its lines.
export class Gutter {
  #marks = [];

  constructor(box, onMove) {
    this.box = box;
    const [frame, behind] = ["lined", "behind"].map(part);
    [this.sheet, this.numbers, this.bands] = ["", "numbers", ""].map(part);
    const focused = document.activeElement === box;
    box.before(frame);
    frame.append(behind, box);
    if (focused) box.focus();
    behind.append(this.sheet);
    behind.ariaHidden = "true"; // The list of findings says the same.
    this.sheet.append(this.bands, this.numbers);
    box.addEventListener("scroll", () => this.#follow());
    box.addEventListener("input", () => this.number());
    for (const name of ["input", "keyup", "click", "focus", "selectionchange"]) box.addEventListener(name, onMove);
    behind.addEventListener("click", ({ clientY }) => {
      this.goTo(Math.ceil((clientY - this.sheet.getBoundingClientRect().top) / this.#lineHeight), false);
    });
    this.number();
  }

  get line() {
    return this.box.value.slice(0, this.box.selectionStart).split("\n").length;
  }

  get #lineHeight() {
    return parseFloat(getComputedStyle(this.box).lineHeight);
  }

  number() {
    const lines = this.box.value.split("\n");
    // Until the next check, the marks below an added or removed line move with their text.
    const added = lines.length - (this.count ?? lines.length);
    if (added) {
      const edited = this.line - Math.max(added, 0);
      this.mark(this.#marks.map((each) => each.line > edited ? { ...each, line: each.line + added } : each));
    }
    if (lines.length !== this.count) this.numbers.textContent = lines.map((_, nth) => nth + 1).join("\n");
    this.count = lines.length;
    this.#follow();
  }

  // Each mark has `line`, `severity` and `message`. Of two on one line, the first shows.
  mark(marks) {
    this.#marks = marks;
    const shown = marks.filter((each) => each === this.markAt(each.line));
    this.bands.replaceChildren(...shown.map(({ line, severity, message }) => {
      const band = Object.assign(part(`band ${severity}`), { title: message });
      band.dataset.line = line;
      band.style.setProperty("--line-number", line);
      return band;
    }));
  }

  markAt(line) {
    return this.#marks.find((each) => each.line === line);
  }

  goTo(line, scroll = true) {
    const lines = this.box.value.split("\n").slice(0, Math.max(line, 1));
    const at = lines.join("\n").length - lines.at(-1).trimStart().length;
    this.box.setSelectionRange(at, at);
    this.box.focus({ preventScroll: true });
    if (!scroll) return;
    this.box.scrollTo(0, (line - 0.5) * this.#lineHeight - this.box.clientHeight / 3);
    this.box.scrollIntoView({ block: "nearest" });
  }

  #follow() {
    this.sheet.style.translate = `0 ${-this.box.scrollTop}px`;
  }
}

function part(className) {
  return Object.assign(document.createElement("div"), { className });
}
