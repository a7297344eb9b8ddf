// Reporting the consist as it is, by changing the recorded list. Values are checked here as the server
// checks them, because an entry that it calls invalid would hold up the queue.
import { el, link, redraw, say, upTo } from "./dom.js";
import { readUnNumber } from "./loads.js";

const MOST_WAGONS = 200;
const MOST = { axles: 32, length_m: 1000, gross_t: 10000 };
const MARKS = ["loaded", "heavy", "out_of_gauge"];
const FIGURES = [...Object.keys(MOST), ...MARKS, "un_number"];

// A draft is a row for each wagon: its number, and whatever has been said of it. It holds for one recorded list.
const draftKey = ({ movement, consist }) => `consist ${movement.id} ${consist}`;
const storedDraft = (ground) => JSON.parse(sessionStorage.getItem(draftKey(ground)));
const recorded = ({ consist }) => consist.map((number) => ({ number }));
export const hasDraft = (ground) => {
  const draft = storedDraft(ground);
  return draft !== null && JSON.stringify(draft.rows) !== JSON.stringify(recorded(ground));
};

export function consistScreen(ground, part, record) {
  const { rows, touched } = storedDraft(ground) ?? { rows: recorded(ground) };
  const route = `work/${ground.movement.id}/consist`;
  const change = (changed, number, to = route) => {
    sessionStorage.setItem(draftKey(ground), JSON.stringify({ rows: changed, touched: number }));
    if (location.hash === `#${to}`) redraw();
    else location.replace(`#${to}`);
  };
  const draft = { ground, rows, touched, route, change, present: rows.filter(({ struck }) => !struck) };
  const row = rows.find(({ number }) => number === part);
  if (part === "add") return [el("h1", {}, say("add")), el("div.card", {}, figuresForm(draft)), el("div.stack", {}, link(route, say("back")))];
  return row ? wagonScreen(draft, row) : listScreen(draft, record);
}

const spaced = (number) => number.replace(/\d{4}(?=\d)/g, "$& ");
const figuresOf = (ground, row) => ({ ...ground.wagons[row.number], ...row.figures });
const boundFor = (ground, row) => row.section ?? ground.targets[row.number] ?? ground.placeOf(row.number);

function particulars(ground, row) {
  const figures = figuresOf(ground, row);
  const sizes = figures.gross_t && figures.length_m ? say("figures", figures) : `${say("axles")}: ${figures.axles}`;
  const marks = MARKS.slice(1).filter((mark) => figures[mark]).map((mark) => say(mark));
  if (figures.un_number) marks.push(say("un", { number: figures.un_number }));
  return [el("small", {}, [sizes, ...marks].join(" · ")), el("small", {}, boundFor(ground, row) || say("leaves"))];
}

function listScreen({ ground, rows, present, touched, route, change }, record) {
  const complaint = el("div", { role: "alert" }), forget = () => sessionStorage.removeItem(draftKey(ground));
  const status = (row) =>
    row.struck ? "struck" : !ground.consist.includes(row.number) ? "added" : row.figures || row.section ? "corrected" : row.moved && "moved";
  const line = (row) => el("li", {}, el(row.struck ? "a.button.struck" : "a.button",
    { href: `#${route}/${row.number}`, ariaCurrent: row.number === touched ? "true" : null },
    el("b.nth", {}, row.struck ? "✕" : present.indexOf(row) + 1),
    el("span", {}, el("b", {}, spaced(row.number)), " ", status(row) && el("span.badge", {}, say(status(row))), particulars(ground, row))));
  const report = () => {
    buttons.inert = true;
    const wagons = present.map(({ number, figures, section }) => ({ number, ...figures, ...(section && { section }) }));
    const kept = sessionStorage.getItem(draftKey(ground));
    forget();
    record({ event: "report_consist", wagons }).catch(() => {
      buttons.inert = false;
      sessionStorage.setItem(draftKey(ground), kept);
      complaint.replaceChildren(el("p.finding", {}, say("not_kept")));
    });
  };
  const seen = present.map((row) => figuresOf(ground, row).axles);
  const buttons = el("div.task", {},
    el("div.stack", {},
      link(`${route}/add`, say("add")),
      rows.length > 1 && el("button", { onclick: () => change([...rows].reverse()) }, say("reverse"))),
    el("p", {}, el("b", {}, say("totals", { wagons: seen.length, axles: seen.reduce((sum, axles) => sum + axles, 0) }))),
    complaint,
    el("div.stack.apart", {},
      el("button.main", { onclick: report }, say("send_consist")),
      el("button", { onclick: () => (forget(), location.replace(`#work/${ground.movement.id}`)) }, say("drop_changes"))));
  return [
    el("h1", {}, say("consist")),
    el("p", {}, say("tap_wagon")),
    el("ol.wagons.settles", {}, rows.map(line), el("li.locomotive", {}, say("locomotive"))),
    buttons,
  ];
}

function wagonScreen(draft, row) {
  const { ground, rows, present, route, change } = draft, { number } = row;
  const instead = (other) => rows.flatMap((each) => (each === row ? other : [each]));
  const moveTo = (nth) => () => {
    const others = instead([]), following = present.filter((each) => each !== row)[nth - 1];
    others.splice(following ? others.indexOf(following) : others.length, 0, { ...row, moved: true });
    change(present[nth - 1] === row ? rows : others, number);
  };
  const strike = () => change(instead(ground.consist.includes(number) ? [{ ...row, struck: !row.struck || undefined }] : []), number);
  return [
    el("h1", {}, say("wagon", { number: spaced(number) })),
    el("p.particulars", {}, particulars(ground, row)),
    el("div.settles", {},
      !row.struck && [
        el("h2", {}, say("place")),
        el("div.counts.places", {}, upTo(present.length).map((nth) =>
          el("button", { onclick: moveTo(nth), ariaCurrent: present[nth - 1] === row ? "true" : null }, nth))),
      ],
      el("div.stack", {}, el("button", { onclick: strike }, say(row.struck ? "put_back" : "strike"))),
      !row.struck && el("details.card", {}, el("summary", {}, say("correct")), figuresForm(draft, row)),
      el("div.stack", {}, link(route, say("back")))),
  ];
}

function hasCheckDigit(number) {
  const weighted = [...number].reverse().map((digit, place) => digit * (1 + (place % 2)));
  return weighted.reduce((sum, value) => sum + Math.floor(value / 10) + (value % 10), 0) % 10 === 0;
}

function numberFault(number, rows) {
  if (!/^(\d{8}|\d{12})$/.test(number)) return say("not_a_number");
  if (!hasCheckDigit(number)) return say("check_digit");
  if (rows.some((row) => row.number === number)) return say("listed");
  return rows.length >= MOST_WAGONS && say("list_full");
}

// Rounded up to a thousandth, so that rounding never makes it fit.
const measure = (typed) => (/^\d+([.,]\d*)?$/.test(typed) ? Math.ceil((typed.replace(",", ".") * 1000).toFixed(6)) / 1000 : NaN);

function figureFault(name, value) {
  const possible = value > 0 && value <= MOST[name];
  if (name === "axles") return !(possible && value % 2 === 0) && say("bad_axles");
  return !possible && say("bad_measure", { most: MOST[name] });
}

// Without a `row` it is for a wagon to add.
function figuresForm({ ground, rows, route, change }, row) {
  const known = row ? figuresOf(ground, row) : {}, attached = row && ground.consist.includes(row.number);
  const field = (name, inputMode) => el("label", {}, say(name), el("input", { name, inputMode, value: known[name] ?? "", autocomplete: "off" }));
  // Only an amendment changes the place that the request names.
  const isRequested = (number) => ground.requested?.includes(number) ?? ground.consist.includes(number);
  const sections = [...(attached && ground.targets[row.number] ? [] : [""]), ...ground.siding.sections.map(({ id }) => id)];
  const complaints = el("div", { role: "alert" });
  const node = el("form.figures-form", {},
    !row && field("number", "numeric"),
    el("div.sizes", {}, field("axles", "numeric"), field("length_m", "decimal"), field("gross_t", "decimal")),
    MARKS.map((name) => el("label.choice", {}, el("input", { type: "checkbox", name, checked: Boolean(known[name]) }), say(name))),
    field("un_number", "text"),
    !(row && isRequested(row.number)) && el("label", {}, say("bound_for"), el("select", { name: "section" },
      sections.map((value) => el("option", { value, selected: row && value === boundFor(ground, row) }, value || say("leaves"))))),
    el("button.main", {}, say(row ? "keep_figures" : "add")),
    complaints);
  const complain = (faults) => {
    for (const input of node.elements) input.ariaInvalid = faults[input.name] ? "true" : null;
    complaints.replaceChildren(...Object.entries(faults).map(([name, text]) => el("p.finding", {}, `✕ ${say(name)}: ${text}`)));
    complaints.scrollIntoView({ block: "nearest" });
  };
  const typedNumber = () => row?.number ?? node.elements.number.value.replace(/[\s-]/g, "");
  // A wagon that stands on the siding brings its figures.
  if (!row) node.elements.number.oninput = () => {
    const standing = ground.wagons[typedNumber()];
    if (standing) FIGURES.forEach((name) => (node.elements[name][MARKS.includes(name) ? "checked" : "value"] = standing[name] ?? ""));
  };
  let doubted;
  node.onsubmit = (event) => {
    event.preventDefault();
    const typed = new FormData(node), number = typedNumber(), onRecord = ground.wagons[number];
    const given = Object.keys(MOST).filter((name) => typed.get(name).trim() || !onRecord);
    const seen = Object.fromEntries([...given.map((name) => [name, measure(typed.get(name).trim())]), ...MARKS.map((name) => [name, typed.has(name)])]);
    const faults = [["number", !row && numberFault(number, rows)], ...given.map((name) => [name, figureFault(name, seen[name])])].filter(([, text]) => text);
    seen.un_number = readUnNumber(typed.get("un_number"));
    if (seen.un_number === null) faults.push(["un_number", say("bad_un_number", { typed: typed.get("un_number") })]);
    if (seen.un_number === (onRecord?.un_number ?? "")) delete seen.un_number;
    if (faults.length) return complain(Object.fromEntries(faults));
    // Figures that are not changed are not sent, so that they cannot overwrite a later word.
    const changed = Object.entries(seen).filter(([name, value]) => !onRecord || value !== (onRecord[name] ?? false));
    const { axles, length_m, gross_t } = { ...onRecord, ...seen };
    // A slipped decimal point would make the consist seem to fit.
    if (changed.length && (length_m < 6 || length_m > 40 || gross_t < 2 * axles || gross_t > 35 * axles) && doubted !== JSON.stringify(seen)) {
      doubted = JSON.stringify(seen);
      node.querySelector("button").animate({ pointerEvents: ["none", "none"] }, 800); // A glove taps twice.
      complain({});
      complaints.append(el("p.finding.warning", {}, say("unusual")));
      return complaints.scrollIntoView({ block: "nearest" });
    }
    // Before the border the server forgets where a struck wagon was bound, so one that comes back says it again.
    const section = (!isRequested(number) && typed.get("section")) || ground.targets[number];
    const isNews = section && (section !== ground.targets[number] || !onRecord);
    const fresh = { ...row, number, figures: changed.length ? Object.fromEntries(changed) : undefined, section: isNews ? section : undefined };
    if (row) change(rows.map((each) => (each === row ? fresh : each)), number);
    else change([...rows, fresh], number, `${route}/${number}`);
  };
  return node;
}
