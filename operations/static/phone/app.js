// The installed app. It draws only from what the phone keeps, so it is the same with and without signal.
import { sectionChoice, shoeCheck } from "./check.js";
import { consistScreen, hasDraft } from "./consist.js";
import { drawn, el, link, say } from "./dom.js";
import { Ground, timeNow } from "./ground.js";
import * as store from "./store.js";
import { install, sync } from "./sync.js";
import { undoLink, undoScreen, workName } from "./undo.js";
import { otherWork, work } from "./work.js";

const SYNC_MS = 10000;
const language = document.documentElement.lang;
const clock = (data, time) =>
  new Date(time).toLocaleString("et", {
    day: "2-digit", month: "2-digit", hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZone: data.sidings[0]?.time_zone,
  });
const ownEntries = (data, queue, movement) => queue.filter((entry) => entry.user === data.user && entry.movement === movement.id);
const groundOf = (data, queue, movement) =>
  new Ground(data.sidings.find(({ id }) => id === movement.siding), movement, ownEntries(data, queue, movement), () => timeNow(data));
let outcome = { contact: "trying" }, shown;

async function draw() {
  const { data, queue } = await store.read();
  drawFrame(data);
  // Drawing anew would lose a half-made choice of shoes, so only when there is something new to show.
  const state = JSON.stringify([location.hash, data && onScreen(data, queue)]);
  if (state === shown) return showAges(data);
  shown = state;
  const screen = data ? [route(data, queue), !isEditing() && unsent(data, queue)] : [el("h1", {}, say("shoe_check")), el("p.card", {}, say("no_data"))];
  const lost = location.hash.endsWith("not-sent") && el("p.card.stop.large", { role: "alert" }, say("not_sent"), location.hash.startsWith("#work/") && ` ${say("press_again")}`);
  document.querySelector("main").replaceChildren(...el("div", {}, lost, data && !isEditing() && notices(data), screen).childNodes);
  showAges(data);
  document.title = `${document.querySelector("h1").textContent} · Harutee`;
}

const isEditing = () => /^#work\/\d+\/consist/.test(location.hash);

function onScreen(data, queue) {
  const movement = data.movements.find(({ id }) => location.hash.split("/")[1] === String(id));
  const ground = movement && groundOf(data, queue, movement);
  // A signal that comes and goes must not wipe a half-typed wagon.
  if (ground && isEditing()) return ground.consist;
  const runOut = ground && [ground.brakesRunOut(), ground.now() >= Date.parse(movement.no_draw_backs_from)];
  return [data.sidings, data.movements, data.notices, queue, outcome, runOut];
}

// In place, so that nothing moves as the minutes pass.
function showAges(data) {
  for (const node of document.querySelectorAll("time")) {
    node.textContent = say("brakes_age", { age: ago(timeNow(data) - Date.parse(node.dateTime)) });
  }
}

function notices(data) {
  const read = async () => {
    await store.dismiss(data.notices.length);
    await draw();
  };
  return data.notices?.length > 0 && el("section.card.finding.warning.notices", {},
    el("h2", {}, say("not_as_sent")),
    data.notices.map(({ entry, text }) => el("p", {}, el("b", {}, say(entry.event)), " ", el("small", {}, clock(data, entry.happened_at)), el("br"), text)),
    el("div.stack", {}, el("button", { onclick: read }, say("understood"))));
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

const age = (data) => say("age", { time: clock(data, data.now), age: ago(Date.now() - data.received) });

function ago(milliseconds) {
  const minutes = Math.max(0, Math.floor(milliseconds / 60000));
  const [count, unit] = minutes < 120 ? [minutes, "minute"] : minutes < 2880 ? [minutes / 60, "hour"] : [minutes / 1440, "day"];
  return new Intl.RelativeTimeFormat(language).format(-Math.floor(count), unit);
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
  const ground = groundOf(data, queue, movement), keep = (entry) => record(data, queue, movement, entry);
  const mayReport = movement.may_report ?? movement.may_record;
  if (mayReport && choice[0] === "consist") return consistScreen(ground, choice[1], keep);
  if (choice[0] === "undo" && ground.done.length) return undoScreen(ground, (time) => clock(data, time), keep);
  // In contact the server can refuse a mistake beforehand, which is better than noting it afterwards.
  const inContact = outcome.contact === "online" && !ownEntries(data, queue, movement).length;
  const working = !inContact && movement.may_record;
  const irregular = (movement.irregular ?? []).filter((line) => !data.notices?.some(({ text }) => line.includes(text)));
  const briefing = drawn(movement.html);
  if (ground.reported) briefing.querySelectorAll("h3:has(+ .steps), .steps").forEach((outdated) => outdated.remove());
  return [
    el("h1", {}, say("movement", { siding: siding.name, id: movement.id })),
    outcome.contact === "online" && el("div.stack", {}, el("a.button.main", { href: movement.path }, say("open_movement"))),
    working && work(ground, choice, keep),
    working && ground.consist.length > 0 && ground.brakes_tested_at && el("p", {}, el("time", { dateTime: ground.brakes_tested_at })),
    irregular.length > 0 && el("section.card.finding", {},
      el("h2.bad", {}, say("irregularities")), irregular.map((text) => el("p", {}, text))),
    // Outside, the briefing lies open and begins with them.
    movement.entered && siding.faults?.length > 0 && el("section.card.finding.warning.open-faults", {},
      el("h2", {}, say("faults")), el("ul.rows", {}, siding.faults.map((text) => el("li", {}, text)))),
    mayReport && (!inContact || hasDraft(ground)) && el("div.stack", {},
      link(`work/${movement.id}/consist`, say(hasDraft(ground) ? "unreported" : "do_report_consist")), undoLink(ground)),
    working && otherWork(ground),
    el("details.card", { open: !movement.entered }, el("summary", {}, say("plan")), briefing),
  ];
}

async function record(data, queue, movement, entry) {
  // The phone's time, set by the server's clock at the last contact, and never running backwards.
  const now = timeNow(data);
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
      workName(entry),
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

addEventListener("hashchange", async () => {
  shown = null;
  await draw();
  scrollTo(0, 0);
  document.querySelector(".wagons [aria-current]")?.scrollIntoView({ block: "center" });
});
addEventListener("harutee:changed", keepInStep);
addEventListener("online", keepInStep);
document.addEventListener("visibilitychange", () => document.hidden || (keepInStep(), install()));
// A new release has taken over. Everything that matters is stored, so nothing is lost by starting again.
const hadWorker = navigator.serviceWorker?.controller;
navigator.serviceWorker?.addEventListener("controllerchange", () => hadWorker && location.reload());
setInterval(() => (draw(), keepInStep()), SYNC_MS);
await draw();
keepInStep();
install();
