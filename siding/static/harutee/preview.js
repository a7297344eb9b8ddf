// Has the request checked while it is typed. The answer holds those parts of the page that follow from it.
import { checkAsTyped } from "./checking.js";

checkAsTyped(document.getElementById("order"), {
  before: takeList,
  after({ ok }) {
    // A plan must not look current when the last change never reached the server.
    document.getElementById("not-checked").hidden = ok;
  },
});

function takeList(part, fresh) {
  const list = fresh.querySelector("textarea");
  if (list) { // A file has become the list's text.
    part.querySelector("textarea").value = list.value;
    part.querySelector("[type=file]").value = "";
  }
  if (fresh.querySelector("[data-gaps]")) part.parentNode.querySelector(".for-all").open = true;
}
