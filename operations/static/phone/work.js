// The work on the ground without signal: the next task by the plan, or another that the shunter chooses.
import { el, link, redraw, say, upTo } from "./dom.js";
import { holdCards, holds, overLimits, settle } from "./holds.js";
import { fitsToTheEnd, groupToStand, misplaced, nextStep, suggestion } from "./plan.js";
import { wayThere } from "./ways.js";

// `choice` is the rest of the route: nothing, or a task and what it is about.
export function work(ground, choice, record) {
  const { movement } = ground;
  const chosen = chosenTask(ground, choice), step = nextStep(ground);
  let task = chosen ?? ground.next();
  const going = task?.section ? task : !chosen && step && { event: step.action, ...step };
  const held = holds(ground, going || {});
  // Work that the shunter chooses may have been done already, so it is questioned, not hidden.
  const barred = !chosen && held.some(({ bars }) => bars);
  const mustCut = !chosen && ground.isInside() && overLimits(ground).length > 0 && (barred || !step);
  const unplanned = !chosen && !step && misplaced(ground).length > 0;
  const keepsShoes = barred || mustCut || (unplanned && ground.consist.length > 0);
  const addsShoes = task?.event === "secure" && !ground.consist.includes(task.wagons.at(-1));
  if (task?.event !== "test_brakes" && !addsShoes && keepsShoes) task = null;
  return [
    movement.stopped && el("p.card.stop", {}, say("stopped")),
    holdCards(held, (lifted) => (settle(lifted), redraw()), movement.own_work),
    !ground.isInside() && el("p.finding.warning", {}, say(movement.own_work ? "not_started" : ground.other_consist ? "other_consist" : "not_entered")),
    !chosen && step && !fitsToTheEnd(ground) && el("p.finding.warning", {}, say("no_fit_later")),
    task && form(ground, task, record),
    !task && mustCut && el("section.card.next", {}, el("h2", {}, say("cut_here")), leaving(ground, true), !movement.own_work && el("p", {}, say("cannot_cut"))),
    !task && !mustCut && unplanned && noFit(ground),
    !task && !step && !unplanned && !held.some(({ settled }) => !settled) && el("p.card.next", {}, say(movement.own_work ? "own_work_done" : "done")),
  ];
}

function noFit(ground) {
  const [first] = ground.steps;
  const group = first?.action === "uncouple" && groupToStand(ground, first);
  const counts = new Map(), under = ground.shoesUnder(ground.consist).map(({ number }) => number);
  for (const number of misplaced(ground)) {
    const place = ground.placeOf(number);
    const key = JSON.stringify(place ? ["to_fetch", ground.placeName(place)] : ["to_leave", ground.targets[number]]);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return el("section.card.finding.warning", {},
    el("h2", {}, say("no_fit")),
    group && ground.cannotStand(group).map((why) => el("p", {}, `✕ ${why}`)),
    el("ul.rows", {}, [...counts].map(([key, wagons]) => [...JSON.parse(key), wagons]).map(([name, section, wagons]) => el("li", {}, say(name, { section, wagons })))),
    under.length > 0 && el("p", {}, el("b", {}, say("under_consist", { shoes: ground.marks(under) }))),
    el("p", {}, say("by_choice")),
    ground.consist.length > 0 && leaving(ground));
}

function chosenTask(ground, [name, section, count]) {
  const nearest = ground.nearest(section);
  if (name === "test_brakes") return { event: name };
  if (name === "remove_shoes") return { event: name };
  if ((name === "couple" || (name === "secure" && ground.section(section))) && nearest) return { event: name, ...nearest };
  if (["leave", "uncouple"].includes(name) && ground.section(section) && count > 0 && count <= ground.consist.length) {
    const group = { section, wagons: ground.consist.slice(0, count) };
    return name === "leave" ? ground.next(group) : { event: name, ...group };
  }
  return null;
}

function form(ground, task, record) {
  const complaints = el("div", { role: "alert" });
  const node = el("form.card.next.task", {},
    el("h2", {}, say(`do_${task.event}`)),
    task.wagons && describe(ground, task),
    task.event === "test_brakes" && ground.brakesRunOut() && el("p", {}, el("b", {}, say("brakes_over"))),
    task.event === "secure" && ground.consist.includes(task.wagons.at(-1)) && ground.cannotStand(task).map((why) => el("p.finding", {}, `✕ ${why}`)),
    FIELDS[task.event]?.(ground, task),
    complaints,
    el("button.main", {}, say(task.event)),
    task.section && (task.event === "couple" || ground.consist.includes(task.wagons.at(-1))) && wayThere(ground, task.section));
  const complain = (texts, ...more) => complaints.replaceChildren(...texts.map((text) => el("p.finding", {}, `✕ ${text}`)), ...more);
  const keep = (entry) => {
    node.inert = true; // A glove taps twice.
    record(entry).catch(() => {
      node.inert = false;
      complain([say("not_kept")]);
    });
  };
  node.onsubmit = (event) => {
    event.preventDefault();
    const entry = { ...task, ...chosenShoes(ground, task, new FormData(node)) };
    const listed = Object.values(entry.shoes ?? [0]).flat();
    if (!listed.length) return complain([say("none_chosen")]);
    if (new Set(listed).size < listed.length) return complain([say("twice")]);
    const objections = ground.objections(entry);
    if (!objections.length) return keep(entry);
    const anyway = el("button.danger", { type: "button", onclick: () => keep(entry) }, say("irregular"));
    complain(objections, el("details", {}, el("summary", {}, say("anyway")), anyway));
  };
  return node;
}

function chosenShoes(ground, { event, section }, ticked) {
  const numbers = (name) => ticked.getAll(name).map(Number);
  if (event === "remove_shoes") return { shoes: numbers("shoes") };
  if (event !== "secure") return {};
  return { shoes: Object.fromEntries(ground.section(section).sides.map(({ id }) => [id, numbers(`shoes.${id}`)])) };
}

const describe = (ground, { section, wagons }) => [
  el("p.large", {}, ground.placeName(section)),
  el("p", {}, say("group", { wagons: wagons.length, axles: ground.axles(wagons), last: wagons.at(-1) })),
];

const tick = (name, value, checked, ...label) =>
  el("label.choice", {}, el("input", { type: "checkbox", name, value, checked }), ...label);

const FIELDS = {
  secure(ground, task) {
    const offered = ground.offer(task);
    const sides = ground.securing(task) ?? ground.section(task.section).sides.map((side) => ({ side, shoes: [] }));
    return [
      sides.map(({ side, shoes, needed, lacking }) => el("fieldset", {},
        el("legend", {}, el("span.count", {}, needed), ` ${side.name}`),
        shoes.length > 0 && el("p", {}, `${say("already_on")} ${ground.marks(shoes)} `, lacking > 0 && el("b.bad.large", {}, `✕ ${say("lacking", { n: lacking })}`)),
        picker(ground, `shoes.${side.id}`, offered[side.id] ?? []))),
      el("p", {}, ground.siding.rail && `${ground.siding.rail}. `, say("wheels")),
    ];
  },
  remove_shoes: (ground, task) =>
    ground.shoes.filter(({ number }) => task.shoes?.includes(number) ?? true).map(({ number, section, wagon }) =>
      tick("shoes", number, Boolean(task.shoes), el("b", {}, ground.marks([number])), el("small", {}, `${ground.placeName(section)}, ${wagon}`))),
  uncouple: (ground, task) => [
    ground.securing(task)?.every(({ lacking }) => !lacking) && cut(ground, task),
    (ground.securing(task) ?? []).map(({ side, shoes, lacking }) =>
      el("p", {}, lacking ? el("b.bad", {}, "✕") : el("b.good", {}, "✓"), ` ${side.name}: ${ground.marks(shoes)}`)),
  ],
};

function cut({ consist }, { wagons }) {
  const last = wagons.at(-1), next = consist[consist.indexOf(last) + 1];
  return el("p.large", {}, say(next ? "cut" : "cut_at_locomotive", { last, next }));
}

function picker(ground, name, offered) {
  const summary = el("summary");
  const tiles = el("div.tiles", {}, ground.box.map((number) => tick(name, number, offered.includes(number), number)));
  tiles.onchange = () => {
    const chosen = [...tiles.querySelectorAll(":checked")].map(({ value }) => value);
    summary.textContent = `${chosen.length ? `${ground.marks(chosen)} · ` : ""}${say("choose")}`;
  };
  tiles.onchange();
  return el("details.pick", {}, summary, tiles);
}

export function otherWork(ground) {
  const route = `work/${ground.movement.id}`;
  const occupied = [...new Set(ground.groups.map(({ section }) => section))];
  return el("details.card.other", {},
    el("summary", {}, say("other")),
    el("div.stack", {},
      link(`${route}/test_brakes`, say("do_test_brakes")),
      ground.shoes.length > 0 && link(`${route}/remove_shoes`, say("do_remove_shoes")),
      occupied.map((id) => [
        link(`${route}/couple/${id}`, `${say("do_couple")}: ${id}`),
        link(`${route}/secure/${id}`, `${say("do_secure")}: ${id}`),
      ]),
      ground.strays.map(({ section }) => link(`${route}/couple/${section}`, `${say("do_couple")}: ${ground.placeName(section)}`)),
      ground.consist.length > 0 && leaving(ground, false, "uncouple")));
}

// `inPlace` is for a consist that must not move. `more` names a further way to go on.
function leaving(ground, inPlace = false, more = "") {
  const select = (values, chosen) => el("select", {}, values.map((value) => el("option", { selected: value === chosen }, value)));
  const likely = suggestion(ground, inPlace), here = inPlace && ground.standsIn();
  const section = select(here ? [here] : ground.siding.sections.map(({ id }) => id), likely.section);
  const count = select(upTo(ground.consist.length), likely.count);
  const go = (name) => () => location.assign(`#work/${ground.movement.id}/${name}/${section.value}/${count.value}`);
  return [
    el("label", {}, say("section"), section),
    el("label", {}, say("wagons"), count),
    el(more ? "button" : "button.main", { onclick: go("leave") }, say("leave")),
    more && el("button", { onclick: go(more) }, say(`do_${more}`)),
  ];
}
