// The siding as the phone knows it: the server's last picture, with the unsent entries laid over it.
// Wagons are in order from the buffer stop towards the locomotive. The server judges every entry again.
import { say, upTo } from "./dom.js";
import { holds } from "./holds.js";
import { isOtherLoad } from "./loads.js";
import { adaptSteps, nextStep, targetsOf } from "./plan.js";
import { closedBy } from "./ways.js";

export const same = (these, those) => these.length === those.length && these.every((each) => those.includes(each));
export const without = (these, those) => these.filter((each) => !those.includes(each));

// The phone's time, set by the server's clock at the last contact.
export const timeNow = (data) => Date.now() + (Date.parse(data.now) - data.received);

export class Ground {
  constructor(siding, movement, entries, now) {
    // Data kept by an earlier release lack these.
    const lacking = { strays: [], astray_in: "", to_stand: [], shoes_unaccounted: [], agreed_tracks: [], brakes_tested_at: null, targets: targetsOf(movement.ground.steps) };
    const latest = { ...lacking, ...movement.ground, wagons: movement.wagons, reported: false, other_consist: false };
    Object.assign(this, structuredClone(latest), { siding, movement, now, parts: Object.keys(latest) });
    // The work that can be taken back, the latest last, each with the ground as it was before it.
    let before = latest;
    this.done = (movement.undoable ?? []).map(({ was, ...work }) => ({ ...work, before: (before = { ...before, ...was }) })).reverse();
    entries.filter(({ key }) => !movement.confirmed.includes(key)).forEach((entry) => this.enter(entry));
  }

  state = () => structuredClone(Object.fromEntries(this.parts.map((name) => [name, this[name]])));
  copy = () => Object.assign(new Ground(this.siding, this.movement, [], this.now), this.state());
  section = (id) => this.siding.sections.find((section) => section.id === id);
  placeName = (id) => this.siding.places?.[id] ?? id;
  // In thousandths, as the server counts, so that exactly at a limit is within it.
  sum = (figure, wagons) => wagons.reduce((sum, number) => sum + Math.round(this.wagons[number]?.[figure] * 1000), 0) / 1000;
  axles = (wagons) => this.sum("axles", wagons);
  shoesUnder = (wagons) => this.shoes.filter(({ wagon }) => wagons.includes(wagon));
  marks = (numbers) => `${this.siding.mark} ${numbers.join(", ")}`;
  nearest = (section) => [...this.groups, ...this.strays].findLast((group) => group.section === section);
  placeOf = (number) => [...this.groups, ...this.strays].find(({ wagons }) => wagons.includes(number))?.section ?? "";
  // Empty until the first work, when only the crew knows.
  standsIn = () => this.shoesUnder(this.consist).find(({ section }) => this.section(section))?.section ?? this.worked_in;
  setsOffFrom = () => this.astray_in || this.worked_in;
  // The signal may have gone outside, and the crossing been entered from the radio.
  isInside = () => this.movement.entered || Boolean(this.standsIn()) || this.done.some(({ event }) => event === "couple");
  brakesRunOut = () => this.now() >= Date.parse(this.brakes_tested_at) + this.siding.brake_test_minutes * 60000;
  brakesHold = () => this.brakes_tested && !this.brakesRunOut();

  // Each side with its shoes and its norm; null where the table has none.
  securing({ section: id, wagons }, { removed = [], windy = this.siding.strong_wind } = {}) {
    const section = this.section(id);
    const tables = (wagons.every((number) => this.wagons[number]?.loaded) && section.loaded) || section;
    const norm = tables[windy ? "wind" : "calm"][this.axles(wagons)];
    const under = this.shoesUnder(wagons).filter((shoe) => shoe.section === id && shoe.sound !== false && !removed.includes(shoe.number));
    return norm && section.sides.map((side) => {
      const shoes = under.filter((shoe) => shoe.side === side.id).map(({ number }) => number);
      return { side, shoes, needed: norm[side.id], lacking: Math.max(0, norm[side.id] - shoes.length) };
    });
  }

  enter(entry) {
    if (entry.event !== "undo") {
      this.done.push({ ...entry, before: this.state() });
      return this.apply(entry);
    }
    const last = this.done.at(-1);
    if (last && (entry.undoes ? entry.undoes === last.key : entry.entry === last.entry)) Object.assign(this, structuredClone(this.done.pop().before));
  }

  apply({ event, section, wagons, shoes, happened_at }) {
    if (event === "test_brakes") [this.brakes_tested, this.brakes_tested_at] = [true, happened_at];
    if (event === "report_consist") this.report(wagons);
    if (event === "secure") this.place(section, wagons, shoes);
    if (event === "remove_shoes") {
      const defective = this.shoes.filter(({ sound }) => sound === false).map(({ number }) => number);
      this.shoes = this.shoes.filter(({ number }) => !shoes.includes(number));
      this.box = [...new Set([...this.box, ...without(shoes, defective)])].sort((a, b) => a - b);
    }
    if (event === "couple" || event === "uncouple") this.move(event, section, this.asSecured(wagons));
  }

  // Wagons that were secured as one group with those that stand there are left as that group.
  asSecured = (wagons) => (same(this.to_stand.filter((number) => !this.placeOf(number)), wagons) ? this.to_stand : wagons);

  // One to an axle from each side's end, like the server's `shoes_for`.
  place(section, wagons, bySide) {
    const placing = Object.values(bySide).flat();
    this.shoes = this.shoes.filter(({ number }) => !placing.includes(number));
    [this.box, this.to_stand] = [without(this.box, placing), wagons];
    for (const side of this.section(section)?.sides ?? []) {
      const row = side.end === "far" ? wagons : [...wagons].reverse();
      for (const number of bySide[side.id] ?? []) {
        const wagon = row.find((each) => this.shoesUnder([each]).length < this.axles([each])) ?? row[0];
        this.shoes.push({ number, section, side: side.id, wagon, sound: true });
      }
    }
  }

  move(action, section, wagons) {
    const others = this.groups.filter((group) => !wagons.includes(group.wagons[0]));
    const coupling = action === "couple", place = this.section(section);
    if (coupling || others.length < this.groups.length) this.voidBrakeTest(); // Adding to a group is a coupling too.
    [this.groups, this.to_stand] = [coupling ? others : [...others, { section, wagons }], []];
    if (coupling) wagons.forEach((number) => (this.wagons[number].found_in ||= section));
    // A shoe that went missing from under these wagons is now missing from under the consist.
    if (coupling) this.shoes_unaccounted = [...new Set([...this.shoes_unaccounted, ...wagons.flatMap((number) => this.movement.lost_under?.[number] ?? [])])];
    this.strays = this.strays.filter((group) => !wagons.includes(group.wagons[0]));
    this.consist = [...(coupling ? wagons : []), ...without(this.consist, wagons)];
    [this.worked_in, this.just_coupled] = place ? [section, coupling ? wagons : []] : [this.worked_in, []];
    this.astray_in = place ? "" : section;
    const made = this.steps.findIndex((step) => step.action === action && step.section === section && same(step.wagons, wagons));
    if (made >= 0) this.steps.splice(made, 1);
  }

  voidBrakeTest() {
    [this.brakes_tested, this.brakes_tested_at] = [false, null];
  }

  report(listed) {
    const old = this.consist, consist = listed.map(({ number }) => number);
    const [struck, added] = [without(old, consist), without(consist, old)];
    let other = struck.length + added.length > 0;
    const placed = [...added];
    for (const { number, section, ...figures } of listed) {
      const known = this.wagons[number], seen = { ...known, ...figures, found_in: known?.found_in || this.placeOf(number) };
      if (isOtherLoad(this.siding, known, seen)) seen.agreed = false;
      other ||= Object.keys(figures).length > 0;
      this.wagons[number] = seen;
      if (section && section !== this.targets[number]) placed.push(number);
      this.targets[number] = section || (this.targets[number] ?? this.placeOf(number));
      if (section) this.requested?.push(number);
    }
    // Shoes for a wagon that never came went under the one in its place. One that stood here may be on them.
    for (const shoe of this.shoesUnder(struck)) {
      shoe.wagon = !this.wagons[shoe.wagon].found_in && consist[Math.min(old.indexOf(shoe.wagon), consist.length - 1)];
      if (!shoe.wagon) this.shoes_unaccounted.push(shoe.number);
    }
    this.shoes = this.shoes.filter(({ wagon }) => wagon);
    const rest = (groups) => groups.map((group) => ({ ...group, wagons: without(group.wagons, consist) })).filter(({ wagons }) => wagons.length);
    [this.groups, this.strays, this.just_coupled] = [rest(this.groups), rest(this.strays), without(this.just_coupled, struck)];
    struck.forEach((number) => delete this.wagons[number]);
    if (added.length) this.voidBrakeTest();
    if (String(consist) !== String(old)) this.to_stand = [];
    Object.assign(this, { consist, reported: true, other_consist: this.other_consist || other });
    this.steps = adaptSteps(this, struck, [...new Set(placed)]);
  }

  // What speaks against an entry, in words.
  objections({ event, section, wagons, shoes }) {
    const attached = this.shoesUnder(this.consist).map(({ number }) => number);
    const found = this.movement.stopped && ["couple", "remove_shoes"].includes(event) ? [say("stopped")] : [];
    const elsewhere = this.shoesUnder(this.consist).filter((shoe) => shoe.section !== section).length;
    const settingDown = event === "secure" && this.consist.includes(wagons.at(-1));
    const drags = { couple: attached.length, secure: settingDown && elsewhere, uncouple: elsewhere && elsewhere === attached.length };
    if (drags[event]) found.push(say("under_consist", { shoes: this.marks(attached) }));
    if (settingDown) found.push(...this.wayBlocked(section));
    if (event === "couple") found.push(...(this.movement.against_coupling ?? []));
    if (event === "couple" || event === "uncouple") found.push(...(this.section(section) ? this.wayBlocked(section) : []), ...holds(this, { event, section, wagons }).filter(({ bars }) => bars).map(({ text }) => text));
    if (event === "uncouple") {
      const group = { section, wagons: this.asSecured(wagons) };
      found.push(...this.noRoom(group), ...this.shortages(group, { windy: this.siding.strong_wind && !this.windExcused(group) }));
    }
    if (event === "remove_shoes") {
      if (!this.brakesHold() && attached.some((number) => shoes.includes(number))) found.push(say(this.brakesRunOut() ? "brakes_over" : "untested"));
      const isTouched = (group) => this.shoesUnder(group.wagons).some(({ number }) => shoes.includes(number));
      found.push(...this.groups.filter(isTouched).flatMap((group) => this.shortages(group, { removed: shoes })));
      if (this.strays.some(isTouched)) found.push(say("stray_shoes"));
    }
    return found;
  }

  wayBlocked(section) {
    return closedBy(this, section).map((before) => say("way_blocked", { before: this.placeName(before), section: this.placeName(section) }));
  }

  // The rest of a split group may stay where it stood, even if that is overfull.
  noRoom(group) {
    const standing = this.groups.filter(({ section }) => section === group.section).flatMap(({ wagons }) => wagons);
    const { id: section, capacity_m, max_wagons: most } = this.section(group.section), wagons = [...new Set([...standing, ...group.wagons])];
    const occupied = this.sum("length_m", wagons), capacity = Number(capacity_m), count = wagons.length;
    const found = [occupied > capacity && say("no_room", { section, capacity, occupied }), most && count > most && say("too_many", { section, most, count })];
    return this.isRest(group) ? [] : found.filter(Boolean);
  }

  // Why no shoes would make it right to leave this group.
  cannotStand(group) {
    return [...this.wayBlocked(group.section), ...this.noRoom(group), ...(this.securing(group) ? [] : [say("no_norm")])];
  }

  isRest = ({ section, wagons }) => section === this.worked_in && !without(wagons, this.just_coupled).length;

  shortages(group, options) {
    const sides = this.securing(group, options);
    if (!sides) return [say("no_norm")];
    return sides.filter(({ lacking }) => lacking).map(({ side, shoes, needed }) =>
      say("short", { section: group.section, side: side.name, needed, placed: shoes.length }));
  }

  // Wind never blocks a collection: the rest of a split group may stay once it has every shoe there is.
  windExcused({ section, wagons }) {
    return this.isRest({ section, wagons }) && !this.box.length && !this.shoesUnder(without(this.consist, wagons)).length;
  }

  // The next piece of work: towards leaving `chosen`, or else by the plan. Null when nothing is left.
  next(chosen) {
    if (this.consist.length && !this.brakesHold()) return { event: "test_brakes" };
    const step = chosen ? { action: "uncouple", ...chosen } : nextStep(this);
    const attached = this.shoesUnder(this.consist);
    const takeOff = (shoes) => ({ event: "remove_shoes", shoes: shoes.map(({ number }) => number) });
    const lacking = (group) => (this.box.length && this.securing(group)?.reduce((sum, side) => sum + side.lacking, 0)) || 0;
    // Wind may have risen, or too few shoes been placed, while the shunter is still beside the group.
    const beside = !chosen && !attached.length && !this.just_coupled.length && this.nearest(this.worked_in);
    if (beside && lacking(beside)) return { event: "secure", ...beside };
    if (step?.action === "uncouple" && attached.every(({ section }) => section === step.section)) {
      const group = { section: step.section, wagons: step.wagons };
      const spare = attached.filter(({ wagon, sound }) => !group.wagons.includes(wagon) || sound === false);
      if (lacking(group) && (lacking(group) <= this.box.length || !spare.length)) return { event: "secure", ...group };
      return spare.length ? takeOff(spare) : { event: "uncouple", ...group };
    }
    if (attached.length) return takeOff(attached);
    return step ? { event: "couple", section: step.section, wagons: step.wagons } : null;
  }

  // Free shoes for each side. A box that runs short goes to the calm norm, then to wind on each side in turn.
  offer(group) {
    const sides = this.securing(group) ?? [], calm = this.securing(group, { windy: false }), free = [...this.box];
    const wanted = sides.flatMap(({ side, shoes, lacking }, nth) =>
      upTo(lacking).map((more) => ({ side, forWind: Math.max(0, shoes.length + more - calm[nth].needed) })));
    const possible = wanted.sort((a, b) => a.forWind - b.forWind).slice(0, free.length);
    return Object.fromEntries(sides.map(({ side }) => [side.id, free.splice(0, possible.filter((each) => each.side === side).length)]));
  }
}
