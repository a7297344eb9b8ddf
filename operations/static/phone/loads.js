// Special loads, as the siding's rulebook has them.
import { say } from "./dom.js";

const MOST_UN_NUMBERS = 10;

// The marks that keep a wagon to its tracks. Data kept by an earlier release do not name them.
export const keptToTracks = (siding) => siding.kept_to_tracks ?? ["heavy", "out_of_gauge"];

export const needsAgreement = (ground, number) => keptToTracks(ground.siding).some((mark) => ground.wagons[number]?.[mark]);

// The owner agreed to certain loads, not to any.
export const isOtherLoad = (siding, was, now) =>
  ["heavy", "out_of_gauge", ...keptToTracks(siding)].some((mark) => (was?.[mark] || false) !== (now[mark] || false));

export function tooNear(ground, wagons) {
  const count = ground.siding.barrier_wagons;
  const found = count ? wagons.slice(-count).filter((number) => ground.wagons[number]?.un_number) : [];
  return found.length ? [say("too_near", { wagons: found.join(", "), count })] : [];
}

// As the server keeps them, such as "1005, 1017". Null for what it would refuse.
export function readUnNumber(typed) {
  const found = [...new Set(typed.replace(/un|[üu]ro|оон/gi, " ").split(/[\s,;/+]+/).filter(Boolean))];
  const isRead = found.every((each) => /^(?!0000)\d{4}$/.test(each)) && (found.length > 0 || !typed.trim());
  return isRead && found.length <= MOST_UN_NUMBERS ? found.sort().join(", ") : null;
}
