// Why the consist must not move, or not go where its next work is. Only the server or the radio lifts these.
import { el, say, words } from "./dom.js";
import { needsAgreement, tooNear } from "./loads.js";
import { notNamed, reachM, tooFar, wayTo } from "./ways.js";

// The server declares each limit, in `siding/rules/consist.py`.
export const overLimits = (ground, wagons = ground.consist) =>
  words.limits.flatMap(({ name, figure, per }) => {
    const limit = Number(ground.siding.limits?.[name]);
    return (per === "consist" ? [wagons] : wagons.map((number) => [number])).flatMap((part) => {
      const sum = figure === "wagons" ? part.length : ground.sum(figure, part);
      const most = per === "axle" ? Number((limit * ground.axles(part)).toFixed(9)) : limit;
      return limit && sum > most ? [say(`over_${name}`, { sum, limit, most, number: part[0] })] : [];
    });
  }).concat(tooNear(ground, wagons));

// Each has its words, and whether it `bars` this task. Shoes can go on, and wagons be left, where the consist stands.
export function holds(ground, task) {
  const { movement } = ground, { event, section } = task;
  const isStep = Boolean(section) && (event === "couple" || ground.consist.includes(task.wagons.at(-1)));
  const moves = isStep && (event === "couple" || section !== ground.standsIn());
  const standing = [
    ground.shoes_unaccounted.length > 0 && say("shoe_missing", { shoes: ground.marks(ground.shoes_unaccounted) }),
    movement.paused_in && say("paused", { section: movement.paused_in }),
  ];
  // A word by radio was about this state of things: a later draw-back needs a new one.
  const liftable = (kind, bars, about) => (text) => {
    const id = JSON.stringify([movement.id, movement.seen, text, about]), settled = sessionStorage.getItem(id) !== null;
    return { kind, text, id, settled, bars: bars && !settled };
  };
  const steps = ground.done.filter((work) => work.event.endsWith("couple")).length;
  return [
    ...overLimits(ground).map((text) => ({ kind: ground.isInside() ? "stand" : "do_not_enter", text, bars: moves })),
    ...standing.filter(Boolean).map(liftable("stand", moves)),
    ...(isStep ? tooFar(ground, section) : []).map((text) => ({ kind: "barred", text, bars: true })),
    ...(isStep ? wayClosed(ground, task) : []).map(liftable("barred", true, steps)),
  ];
}

function wayClosed(ground, { event, section, wagons }) {
  const { movement, consist } = ground, [step] = ground.steps;
  if (!movement.works) return step?.section === section ? step.barred ?? [] : [];
  const trackOf = (id) => ground.section(id)?.track, track = trackOf(section);
  const found = [...wayTo(ground, section).works];
  const beyond = reachM(ground, section), drawsBack = beyond > 0 && !movement.own_work;
  // With shoes on the other track it has been made already, and the work there may be finished.
  const until = movement.no_draw_backs_from, covered = until && (ground.now() < Date.parse(until) || section === ground.standsIn());
  if (drawsBack && !covered) {
    found.push(`${until ? `${say("cover_over")} ` : ""}${say("draw_back", { section })}`);
  }
  if (drawsBack && covered) found.push(...notNamed(ground, beyond));
  // A load may leave by the track by which it came.
  const cameBy = (number) => {
    const { marked_here, found_in } = ground.wagons[number], place = ground.placeOf(number);
    return !marked_here && (place ? [place] : [found_in, ground.worked_in]).map(trackOf).includes(track);
  };
  const taken = [...(event === "couple" ? wagons : []), ...(section === ground.worked_in ? [] : consist)];
  const agreed = (number) => ground.wagons[number].agreed && ground.agreed_tracks.includes(track);
  const lacking = taken.filter((number) => track && needsAgreement(ground, number) && !agreed(number) && !cameBy(number));
  if (lacking.length) {
    found.push(say(lacking.some((number) => ground.wagons[number].un_number) ? "dangerous_load" : "special_load", { track, wagons: lacking.join(", ") }));
  }
  return found;
}

// Kept only while the app is open: after a restart it asks again.
export const settle = (lifted) => lifted.forEach(({ id }) => sessionStorage.setItem(id, ""));

export function holdCards(held, goOn, isOwnWork) {
  const card = (kind) => {
    const own = held.filter((hold) => hold.kind === kind && !hold.settled), liftable = own.filter(({ id }) => id);
    return own.length > 0 && el("section.card.stop.hold", { role: "alert" },
      el(kind === "barred" ? "h2" : "h2.large", {}, say(kind === "barred" && isOwnWork ? "own_work_barred" : kind)),
      own.map(({ text }) => el("p", {}, text)),
      liftable.length > 0 && el("details", {},
        el("summary", {}, say("by_radio")), el("button", { onclick: () => goOn(liftable) }, say("go_on"))));
  };
  return [
    ["stand", "do_not_enter", "barred"].map(card),
    held.some(({ settled }) => settled) && el("p", {}, el("small", {}, say("settled"))),
  ];
}
