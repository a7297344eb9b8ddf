// Has a form checked while it is typed. The answer holds those parts of the page that follow from it.
import { morph } from "./morph.js";

const PAUSE_MS = 400;
const TIMEOUT_MS = 30000;

// `before` sees each part with its newer copy, and `after` how the check went. Gives the check, with `cancel`.
export function checkAsTyped(area, { before, after, leaveOut = [] }) {
  let pause, latest;

  function forget() {
    latest?.abort(); // Its answer describes the form as it was, and would undo a tick.
    latest = null;
    clearTimeout(pause);
  }

  async function check() {
    forget();
    const own = new AbortController();
    latest = own;
    setTimeout(() => own.abort(), TIMEOUT_MS);
    const body = new FormData(area.closest("form"));
    leaveOut.forEach((name) => body.delete(name));
    const asked = { method: "POST", headers: { "X-Preview": "1" }, body, redirect: "error", signal: own.signal };
    const sent = await fetch(location.pathname, asked).catch(() => null);
    const answer = sent?.ok && await sent.text().catch(() => false);
    if (own !== latest) return;
    for (const fresh of answer ? [...new DOMParser().parseFromString(answer, "text/html").body.children] : []) {
      const part = document.getElementById(fresh.id);
      before?.(part, fresh);
      morph(part, fresh);
    }
    after({ ok: Boolean(answer), status: sent?.status });
  }

  area.addEventListener("input", () => {
    forget();
    pause = setTimeout(check, PAUSE_MS);
  });
  return Object.assign(check, { cancel: forget });
}
