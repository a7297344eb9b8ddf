// Taking back the shunter's own last work. It is a new entry, since the wrong one may have been sent.
import { el, link, say } from "./dom.js";

export function workName({ event, section, shoes, what }, placeName = (id) => id) {
  if (event === "undo") return `${say("undo")}: ${what}`;
  return [say(event), section && placeName(section), Object.values(shoes ?? {}).flat().join(", ")].filter(Boolean).join(" · ");
}

export const undoLink = (ground) =>
  ground.done.length > 0 && link(`work/${ground.movement.id}/undo`, `${say("undo")}: ${workName(ground.done.at(-1), ground.placeName)}`);

export function undoScreen(ground, clock, record) {
  const last = ground.done.at(-1), what = workName(last, ground.placeName);
  const complaint = el("div", { role: "alert" });
  const takeBack = () => {
    node.inert = true;
    record({ event: "undo", what, ...(last.entry ? { entry: last.entry } : { undoes: last.key }) }).catch(() => {
      node.inert = false;
      complaint.replaceChildren(el("p.finding", {}, say("not_kept")));
    });
  };
  const node = el("section.card.next.task", {},
    el("p.large", {}, say(last.event)),
    last.section && el("p.large", {}, ground.placeName(last.section)),
    last.shoes && el("p.large", {}, ground.marks(Object.values(last.shoes).flat())),
    el("p", {}, clock(last.happened_at)),
    el("p", {}, say("only_if_wrong")),
    complaint,
    el("div.stack.apart", {},
      el("button", { onclick: takeBack }, say("yes_take_back")),
      el("a.button.main", { href: `#work/${ground.movement.id}` }, say("keep_entry"))));
  return [el("h1", {}, say("take_back")), node];
}
