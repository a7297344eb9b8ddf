// The stored steps, on a ground that may differ from the one they were worked out for.
// The phone does not plan: it adapts what is plain, and says when the rest no longer fits.
import { same, without } from "./ground.js";
import { overLimits } from "./holds.js";

// For data that lack the targets: each wagon ends where its last step leaves it.
export const targetsOf = (steps) =>
  Object.fromEntries(steps.flatMap(({ action, section, wagons }) => wagons.map((number) => [number, action === "couple" ? "" : section])));

export const misplaced = (ground) =>
  Object.keys(ground.wagons).filter((number) => (ground.targets[number] ?? ground.placeOf(number)) !== ground.placeOf(number));

// A struck wagon leaves its steps. An added one goes along with the run of wagons that is bound for its section.
export function adaptSteps({ steps, consist, targets }, struck, added) {
  const adapted = steps.map((step) => ({ ...step, wagons: without(step.wagons, [...struck, ...added]) }));
  for (const number of added) {
    const at = consist.indexOf(number), apart = (other) => (targets[other] ?? "") !== targets[number];
    const beside = [consist.slice(0, at).reverse(), consist.slice(at + 1)].map((row) => row.find((other) => apart(other) || !added.includes(other)));
    const companion = beside.find((other) => other && !apart(other));
    adapted.filter(({ wagons }) => wagons.includes(companion)).forEach(({ wagons }) => wagons.push(number));
  }
  return adapted.filter(({ wagons }) => wagons.length);
}

// The far end of the consist, alone or added to the section's nearest group, in the order in which it stands.
export function groupToStand(ground, { section, wagons }) {
  const nearest = ground.nearest(section)?.wagons ?? [];
  const addedTo = without(nearest, wagons).length ? [] : nearest;
  const group = [...addedTo, ...ground.consist.slice(0, wagons.length - addedTo.length)];
  return ground.section(section) && group.length > addedTo.length && same(group, wagons) ? { section, wagons: group } : null;
}

// The first step, if it can be made.
export function nextStep(ground) {
  const [step] = ground.steps;
  if (!step) return null;
  const coupling = step.action === "couple";
  const group = coupling ? ground.nearest(step.section) : groupToStand(ground, step);
  if (!group || !same(group.wagons, step.wagons)) return null;
  return (coupling ? ground.wayBlocked(step.section) : ground.cannotStand(group)).length ? null : { ...step, ...group };
}

export function fitsToTheEnd(ground) {
  const rehearsal = ground.copy();
  for (let step; (step = nextStep(rehearsal)); ) rehearsal.move(step.action, step.section, step.wagons);
  return !misplaced(rehearsal).length;
}

// What to offer for leaving by choice: the least that must be cut off, or as much of the far run as can stand.
export function suggestion(ground, inPlace) {
  const { consist, targets } = ground, counts = consist.map((_, nth) => nth + 1);
  const section = (inPlace && ground.standsIn()) || targets[consist[0]];
  if (inPlace) return { section, count: counts.find((count) => !overLimits(ground, consist.slice(count)).length) };
  const canStand = (wagons) => wagons.every((number) => targets[number] === section) && !ground.cannotStand({ section, wagons }).length;
  return { section, count: ground.section(section) && counts.findLast((count) => canStand(consist.slice(0, count))) };
}
