// Has the request checked while it is typed. The answer holds those parts of the page that follow from it.
import { morph } from "./morph.js";

const PAUSE_MS = 400;
const TIMEOUT_MS = 30000;
const order = document.getElementById("order");
let pause, latest;

order.addEventListener("input", () => {
  latest?.abort(); // Its answer describes the form as it was, and would undo a tick.
  latest = null;
  clearTimeout(pause);
  pause = setTimeout(check, PAUSE_MS);
});

async function check() {
  const own = new AbortController();
  latest = own;
  setTimeout(() => own.abort(), TIMEOUT_MS);
  const body = new FormData(order.closest("form"));
  const asked = { method: "POST", headers: { "X-Preview": "1" }, body, redirect: "error", signal: own.signal };
  const answer = await fetch(location.pathname, asked).then((sent) => sent.ok && sent.text()).catch(() => false);
  if (own !== latest) return;
  // A plan must not look current when the last change never reached the server.
  document.getElementById("not-checked").hidden = Boolean(answer);
  if (answer) [...new DOMParser().parseFromString(answer, "text/html").body.children].forEach(show);
}

function show(fresh) {
  const part = document.getElementById(fresh.id);
  const list = fresh.querySelector("textarea");
  if (list) { // A file has become the list's text.
    part.querySelector("textarea").value = list.value;
    part.querySelector("[type=file]").value = "";
  }
  morph(part, fresh);
  if (part.querySelector("[data-gaps]")) part.parentNode.querySelector(".for-all").open = true;
}
