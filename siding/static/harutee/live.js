// Keeps the page current from the event stream, and says so when it cannot.
import { morph } from "./morph.js";

const SILENCE_MS = 7500; // The stream pings every 3 s.
const RETRY_MS = 2000;
const SETTLE_MS = 800;
const byId = (id) => document.getElementById(id);
const hide = (id, hidden) => byId(id)?.toggleAttribute("hidden", hidden);

let source, heardAt = performance.now(), drawnAt = performance.now();
let fetching = false, pageIsOld = false, frameIsOld = false, failing = false;
let title = document.title, waiting = null;

function connect() {
  source?.close();
  source = new EventSource("/api/v1/events/");
  let first = true;
  source.addEventListener("ping", () => {
    heardAt = performance.now();
    // Whatever happened before the stream was open is in the page when it is fetched again.
    if (first || failing) refresh(true);
    first = false;
  });
  source.onmessage = ({ data }) => {
    const shown = byId("live")?.dataset.siding;
    refresh(!shown || shown === JSON.parse(data).siding);
  };
  source.onerror = () => {
    const failed = source;
    if (failed.readyState === EventSource.CLOSED) refresh(false); // Refused: perhaps signed out.
    failed.close();
    setTimeout(() => source === failed && connect(), RETRY_MS);
  };
}

async function refresh(pageToo) {
  pageIsOld ||= pageToo;
  frameIsOld = true;
  if (fetching) return;
  fetching = true;
  while (frameIsOld) {
    const live = pageIsOld && byId("live");
    const changed = pageIsOld;
    pageIsOld = frameIsOld = false;
    try {
      await draw(live ? (live.dataset.url ?? location.pathname + location.search) : "/attention/");
      failing = false;
      if (changed) dispatchEvent(new Event("harutee:changed"));
    } catch {
      failing = true;
    }
  }
  fetching = false;
  tick();
}

async function draw(url) {
  const headers = { "X-Refresh": "1" };
  const response = await fetch(url, { headers, cache: "no-store", signal: AbortSignal.timeout(SILENCE_MS) });
  const signedOut = response.redirected && new URL(response.url).pathname === "/sign-in/";
  hide("signed-out", !signedOut);
  if (response.status === 404 || response.status === 403) location.reload(); // The role is gone.
  if (!response.ok || signedOut) throw new Error(`not drawn: ${response.status}`);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const before = offered();
  for (const error of document.querySelectorAll("#live .errorlist")) keepError(error, fresh);
  for (const id of ["attention", "live"]) {
    if (byId(id) && fresh.getElementById(id)) morph(byId(id), fresh.getElementById(id));
  }
  if (fresh.title) [title, drawnAt] = [fresh.title, performance.now()];
  if (offered() !== before) settle();
  announce();
  dispatchEvent(new Event("harutee:drawn"));
}

// The server draws a refused field's error only once.
function keepError(error, fresh) {
  const control = byId(error.id.replace(/_error$/, ""));
  const twin = control && fresh.getElementById(control.id);
  if (!twin) return;
  (twin.querySelector(":scope > div:last-child") ?? twin).before(error.cloneNode(true));
  for (const name of ["aria-invalid", "aria-describedby"]) {
    if (control.hasAttribute(name)) twin.setAttribute(name, control.getAttribute(name));
  }
}

// A finger that was already on its way must not confirm what has only just appeared.
const offered = () => [...document.querySelectorAll("form.task")].map((form) => form.id + form.version?.value).join();

function settle() {
  document.body.classList.add("settling");
  setTimeout(() => document.body.classList.remove("settling"), SETTLE_MS);
}

document.addEventListener("submit", (event) => {
  if (event.target.matches(".settling .task")) event.preventDefault();
});

function announce() {
  const { dataset } = byId("attention");
  const now = dataset.waiting.split(" ").filter(Boolean);
  if (waiting && now.some((each) => !waiting.includes(each))) sound();
  waiting = "empty" in dataset ? null : now;
  if (!document.body.matches(".phone")) document.title = now.length ? `(${now.length}) ${title}` : title;
  if (byId("unread")) byId("unread").textContent = dataset.unread;
  hide("unread", dataset.unread === "0");
  // Under a stop nothing else can be worked, by keyboard either.
  for (const part of document.querySelectorAll("main, footer, nav")) part.inert = Boolean(alarm());
}

const alarm = () => document.querySelector(".alarm");
let audio;

function sound() {
  audio ??= new AudioContext();
  audio.resume();
  navigator.vibrate?.([300, 100, 300]);
  for (const [nth, hertz] of [880, 660, 880].entries()) {
    const tone = new OscillatorNode(audio, { frequency: hertz });
    tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    tone.start(audio.currentTime + nth * 0.2);
    tone.stop(audio.currentTime + nth * 0.2 + 0.18);
  }
}

function tick() {
  const lost = failing || performance.now() - heardAt > SILENCE_MS;
  document.body.classList.toggle("stale", lost);
  hide("no-contact", !lost || byId("signed-out")?.hidden === false);
  for (const time of document.querySelectorAll("[data-seconds]")) {
    const seconds = time.dataset.seconds - (performance.now() - drawnAt) / 1000;
    time.querySelector("b").textContent = Math.floor(Math.abs(seconds) / 60);
    time.closest(".in-force")?.toggleAttribute("hidden", seconds <= 0);
  }
  document.body.classList.toggle("lapsed", Boolean(document.querySelector(".permission[hidden]")));
}

setInterval(tick, 1000);
setInterval(() => alarm() && sound(), 3000);
// A connection can die without a word, as when a phone changes mast.
setInterval(() => performance.now() - heardAt > SILENCE_MS && connect(), SILENCE_MS);
addEventListener("pagehide", () => source.close());
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  failing = true;
  tick();
  connect();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh(true));
announce();
connect();
