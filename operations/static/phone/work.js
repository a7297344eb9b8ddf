// The work on the ground without signal: the next task by the plan, or another that the shunter chooses.
import { el, link, say, upTo } from "./dom.js";

// `choice` is the rest of the route: nothing, or a task and what it is about.
export function work(ground, choice, record) {
  const task = chosenTask(ground, choice);
  const { movement } = ground;
  const barred = ground.steps[0]?.barred ?? [];
  if (barred.length && task?.event !== "test_brakes" && [undefined, "not-sent"].includes(choice[0])) {
    return [el("div.card.stop", {}, el("h2", {}, say("barred")), barred.map((why) => el("p", {}, why))), otherWork(ground)];
  }
  return [
    movement.stopped && el("p.card.stop", {}, say("stopped")),
    !movement.entered && el("p.finding.warning", {}, say("not_entered")),
    task ? form(ground, task, record) : el("p.card.next", {}, say("done")),
    otherWork(ground),
  ];
}

function chosenTask(ground, [name, section, count]) {
  const nearest = ground.groups.findLast((group) => group.section === section);
  if (name === "test_brakes") return { event: name };
  if (name === "remove_shoes") return { event: name };
  if (["couple", "secure"].includes(name) && nearest) return { event: name, ...nearest };
  if (["leave", "uncouple"].includes(name) && ground.section(section) && count <= ground.consist.length) {
    const group = { section, wagons: ground.consist.slice(0, count) };
    return name === "leave" ? ground.next(group) : { event: name, ...group };
  }
  return ground.next();
}

function form(ground, task, record) {
  const complaints = el("div", { role: "alert" });
  const node = el("form.card.next.task", {},
    el("h2", {}, say(`do_${task.event}`)),
    task.wagons && describe(ground, task),
    FIELDS[task.event]?.(ground, task),
    complaints,
    el("button.main", {}, say(task.event)));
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
  el("p.large", {}, section),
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
      tick("shoes", number, Boolean(task.shoes), el("b", {}, ground.marks([number])), el("small", {}, `${section}, ${wagon}`))),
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

function otherWork(ground) {
  const route = `work/${ground.movement.id}`;
  const occupied = [...new Set(ground.groups.map(({ section }) => section))];
  return el("details.card", {},
    el("summary", {}, say("other")),
    el("div.stack", {},
      link(`${route}/test_brakes`, say("do_test_brakes")),
      ground.shoes.length > 0 && link(`${route}/remove_shoes`, say("do_remove_shoes")),
      occupied.map((id) => [
        link(`${route}/couple/${id}`, `${say("do_couple")}: ${id}`),
        link(`${route}/secure/${id}`, `${say("do_secure")}: ${id}`),
      ]),
      ground.consist.length > 0 && leaving(ground, route)));
}

function leaving(ground, route) {
  const select = (values) => el("select", {}, values.map((value) => el("option", {}, value)));
  const [section, count] = [select(ground.siding.sections.map(({ id }) => id)), select(upTo(ground.consist.length))];
  const go = (name) => () => location.assign(`#${route}/${name}/${section.value}/${count.value}`);
  return [
    el("label", {}, say("section"), section),
    el("label", {}, say("wagons"), count),
    el("button", { onclick: go("leave") }, say("leave")),
    el("button", { onclick: go("uncouple") }, say("do_uncouple")),
  ];
}
