// The ways to each place, as the server has listed them: which of them is open, and how far it draws back.
import { el, say } from "./dom.js";

// In thousandths, as the server counts, so that exactly at a limit is within it.
const exact = (metres) => Math.round(metres * 1000) / 1000;

// Data kept by an earlier release have one way to each section.
const waysTo = ({ movement, section }, place) =>
  movement.ways?.[place] ?? [{ behind: section(place)?.behind ?? [], works: movement.works?.[place] ?? [] }];

// First one that is free of wagons, and of works too if there is such. Else the one with the fewest.
function bestFirst(ground, place) {
  const ways = waysTo(ground, place).map((way, nth) => ({ ...way, nth, closedBy: way.behind.filter(ground.nearest) }));
  return ways.sort((a, b) => a.closedBy.length - b.closedBy.length || a.obstructed - b.obstructed);
}

export const wayTo = (ground, place) => bestFirst(ground, place)[0];

// The consist first backs out from where it is.
export function closedBy(ground, place) {
  const closed = [place, ground.setsOffFrom()].filter(Boolean).flatMap((end) => wayTo(ground, end).closedBy);
  return [...new Set(closed)].filter((each) => each !== place);
}

const lastTrack = (turns) => turns.at(-2)[2];

// Stray wagons may be on any of several tracks.
function turnsOnToEachTrack(ground, place) {
  const worstFirst = bestFirst(ground, place).reverse().map((way) => way.turns).filter((turns) => turns?.length);
  return [...new Map(worstFirst.map((turns) => [lastTrack(turns), turns])).values()];
}

// Null if one only goes on where the other ends. A way's last turn is its end, and names no track.
function partingM(mine, theirs) {
  const nth = mine.findIndex((turn, n) => String(turn) !== String(theirs[n]));
  if (nth < 0) return null;
  const [[atM, , track]] = [mine[nth], theirs[nth]].sort((a, b) => a[0] - b[0] || a.length - b.length);
  return track ? atM : null;
}

// How far beyond the border the locomotive goes: negative while it stays inside, null if it need not go back.
export function reachM(ground, place) {
  if (!ground.setsOffFrom() || ground.setsOffFrom() === place) return null;
  const { draw_backs: rules, headshunt_m: roomForWagonsM } = ground.movement;
  const attachedM = ground.sum("length_m", ground.consist);
  if (!rules) {
    const [from, to] = [ground.setsOffFrom(), place].map(ground.section);
    return !from || !to || from.track === to.track ? null : exact(attachedM - roomForWagonsM);
  }
  const roomM = (mine, theirs) => {
    const parting = partingM(mine, theirs);
    if (rules.by_points) return parting;
    return parting !== null || lastTrack(mine) !== lastTrack(theirs) ? rules.headshunt_m : null;
  };
  const [cameBy, goingBy] = [ground.setsOffFrom(), place].map((end) => turnsOnToEachTrack(ground, end));
  const rooms = cameBy.flatMap((mine) => goingBy.map((theirs) => roomM(mine, theirs))).filter((room) => room !== null);
  return rooms.length > 0 ? exact(Number(rules.locomotive_m) + attachedM - Math.min(...rooms)) : null;
}

export function tooFar(ground, section) {
  const { draw_backs: rules, own_work: isOwnWork } = ground.movement;
  const beyond = reachM(ground, section), limit = Number(rules?.farthest_m ?? Infinity);
  if (beyond === null || !(beyond > limit)) return [];
  return [isOwnWork ? say("no_room_inside", { section, lacking: exact(beyond - limit) }) : say("too_far", { section, beyond, limit })];
}

// The station master keeps the station clear only as far as he has said.
export function notNamed(ground, beyond) {
  const rules = ground.movement.draw_backs, coveredM = Number(rules?.covered_to_m ?? Infinity);
  if (beyond <= coveredM) return [];
  const passed = rules.landmarks.filter(({ at_m }) => coveredM <= Number(at_m) && Number(at_m) < beyond);
  return [say("not_named", { landmarks: passed.map(({ name }) => name).join(", ") })];
}

// A planned way holds only between the same places, by the same tracks, and with no longer a consist.
function plannedWay(ground, place) {
  const by = String([ground.setsOffFrom(), place].filter(Boolean).map((each) => [each, wayTo(ground, each).nth]));
  const attachedM = ground.sum("length_m", ground.consist);
  const fitting = (ground.movement.planned_ways ?? []).filter((way) => String(way.by) === by && way.attached_m >= attachedM);
  return fitting.sort((a, b) => a.attached_m - b.attached_m)[0]?.met ?? [];
}

export function wayThere(ground, place) {
  if (place === ground.standsIn()) return null;
  const met = plannedWay(ground, place), beyond = reachM(ground, place);
  const item = ({ kind, text }) => el("li", {}, ["hazard", "warning"].includes(kind) && el("b.warn", {}, "⚠ "), text);
  const leg = (inwards) => {
    const own = met.filter((each) => each.inwards === inwards);
    return own.length > 0 && [el("b", {}, say(inwards ? "inwards" : "outwards")), el("ul", {}, own.map(item))];
  };
  const drawsBack = beyond > 0 && !ground.movement.own_work;
  return (met.length > 0 || drawsBack) && el("details.way", { open: true },
    el("summary", {}, say("way_there"), drawsBack && ` · ${say("draws_back", { metres: beyond })}`),
    [false, true].map(leg));
}
