// The installed app. It draws only from what the phone keeps, so it is the same with and without signal.
import { sectionChoice, shoeCheck } from "./check.js";
import { drawn, el, link, say } from "./dom.js";
import { Ground } from "./ground.js";
import * as store from "./store.js";
import { install, sync } from "./sync.js";
import { work } from "./work.js";

const SYNC_MS = 10000;
const language = document.documentElement.lang;
const clock = (data, time) =>
  new Date(time).toLocaleString("et", {
    day: "2-digit", month: "2-digit", hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZone: data.sidings[0]?.time_zone,
  });
let outcome = { contact: "trying" }, shown;

async function draw() {
  const { data, queue } = await store.read();
  drawFrame(data);
  // Drawing anew would lose a half-made choice of shoes, so only when there is something new to show.
  const state = JSON.stringify([location.hash, data?.sidings, data?.movements, queue, outcome]);
  if (state === shown) return;
  shown = state;
  const screen = data ? [route(data, queue), unsent(data, queue)] : [el("h1", {}, say("shoe_check")), el("p.card", {}, say("no_data"))];
  const lost = location.hash.endsWith("not-sent") && el("p.card.stop.large", { role: "alert" }, say("not_sent"), location.hash.startsWith("#work/") && ` ${say("press_again")}`);
  document.querySelector("main").replaceChildren(...el("div", {}, lost, screen).childNodes);
  document.title = `${document.querySelector("h1").textContent} · Harutee`;
}

function drawFrame(data) {
  const signIn = el("a.button", { href: `/sign-in/?next=${encodeURIComponent(location.pathname + location.hash)}` }, say("sign_in"));
  const contact = document.getElementById("contact");
  if (contact.className !== outcome.contact) {
    contact.className = outcome.contact;
    contact.replaceChildren(say(outcome.contact), outcome.contact === "signed_out" ? signIn : "");
  }
  const lines = data ? [age(data), ...data.sidings.map(({ name, version }) => say("version", { siding: name, version }))] : [];
  document.querySelector("footer").replaceChildren(...lines.map((line) => el("div", {}, line)));
}

function age(data) {
  const minutes = Math.max(0, Math.floor((Date.now() - data.received) / 60000));
  const [count, unit] = minutes < 120 ? [minutes, "minute"] : minutes < 2880 ? [minutes / 60, "hour"] : [minutes / 1440, "day"];
  const ago = new Intl.RelativeTimeFormat(language).format(-Math.floor(count), unit);
  return say("age", { time: clock(data, data.now), age: ago });
}

function route(data, queue) {
  const [screen, id, ...rest] = location.hash.slice(1).split("/");
  const sidingOf = (sidingId) => data.sidings.find((each) => each.id === sidingId);
  const siding = sidingOf(id);
  const section = siding?.sections.find((each) => each.id === rest[0]);
  const movement = data.movements.find((each) => each.id === Number(id));
  if (screen === "check" && section) return shoeCheck(siding, section, Number(rest[1]), rest[2]);
  if (screen === "siding" && siding) return [el("h1", {}, siding.name), drawn(siding.html), el("div.stack", {}, link("", say("back")))];
  if (screen === "work" && movement) return movementScreen(data, queue, sidingOf(movement.siding), movement, rest);
  return [
    el("h1", {}, say("shoe_check")),
    data.sidings.map((each) => [data.sidings.length > 1 && el("h2", {}, each.name), sectionChoice(each)]),
    el("div.stack", {},
      data.movements.map((each) => link(`work/${each.id}`,
        say("movement", { siding: sidingOf(each.siding).name, id: each.id }), each.entered && ` · ${say("working")}`)),
      data.sidings.map((each) => link(`siding/${each.id}`, say("hazards", { siding: each.name })))),
  ];
}

function movementScreen(data, queue, siding, movement, choice) {
  const own = queue.filter((entry) => entry.user === data.user && entry.movement === movement.id);
  // In contact the server can refuse a mistake beforehand, which is better than noting it afterwards.
  const inContact = outcome.contact === "online" && !own.length;
  return [
    el("h1", {}, say("movement", { siding: siding.name, id: movement.id })),
    movement.irregular?.length > 0 && el("section.card.finding", {},
      el("h2.bad", {}, say("irregularities")), movement.irregular.map((text) => el("p", {}, text))),
    outcome.contact === "online" && el("div.stack", {}, el("a.button.main", { href: movement.path }, say("open_movement"))),
    !inContact && movement.may_record && work(new Ground(siding, movement, own), choice, (entry) => record(data, queue, movement, entry)),
    el("details.card", { open: !movement.entered }, el("summary", {}, say("plan")), drawn(movement.html)),
  ];
}

async function record(data, queue, movement, entry) {
  // The phone's time, set by the server's clock at the last contact, and never running backwards.
  const now = Date.now() + (Date.parse(data.now) - data.received);
  const time = Math.max(now, Date.parse(data.now), ...queue.map((each) => Date.parse(each.happened_at))) + 1;
  const key = [...crypto.getRandomValues(new Uint32Array(4))].join("-");
  await store.enqueue({
    ...entry, key, happened_at: new Date(time).toISOString(), user: data.user, name: data.name, movement: movement.id, seen: movement.seen,
  });
  if (entry.event === "uncouple" || !location.hash.includes("/leave/")) history.replaceState(null, "", `#work/${movement.id}`);
  await draw();
  scrollTo(0, 0);
  keepInStep();
}

function unsent(data, queue) {
  return queue.length > 0 && el("section.card.unsent", {},
    el("h2", {}, `${say("unsent")}: ${queue.length}`),
    outcome.held?.map(({ reason, entry, forGood }) => [
      el("p.finding", {}, reason),
      forGood && el("button.danger", { onclick: () => discard(data, entry) }, say("discard")),
    ]),
    el("ol", {}, queue.map((entry) => el("li", {},
      [say(entry.event), entry.section, Object.values(entry.shoes ?? {}).flat().join(", ")].filter(Boolean).join(" · "),
      el("br"),
      el("small", {}, `${clock(data, entry.happened_at)} · ${entry.name}`)))));
}

async function discard(data, entry) {
  if (!confirm(`${say(entry.event)}: ${say("discard")}?`)) return;
  await store.keep(data, [entry]);
  await keepInStep();
}

async function keepInStep() {
  outcome = await sync();
  await draw();
}

addEventListener("hashchange", () => draw().then(() => scrollTo(0, 0)));
addEventListener("harutee:changed", keepInStep);
addEventListener("online", keepInStep);
document.addEventListener("visibilitychange", () => document.hidden || (keepInStep(), install()));
// A new release has taken over. Everything that matters is stored, so nothing is lost by starting again.
const hadWorker = navigator.serviceWorker?.controller;
navigator.serviceWorker?.addEventListener("controllerchange", () => hadWorker && location.reload());
setInterval(keepInStep, SYNC_MS);
await draw();
keepInStep();
install();
