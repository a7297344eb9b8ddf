// The rulebook editor. It works without this, by its Check button.
import { checkAsTyped } from "./checking.js";
import { Gutter } from "./gutter.js";

const RETRY_MS = 5000;
const KEPT = ["source", "note", "tab", "turn", "seen", "based_on", "start"];
const byId = (id) => document.getElementById(id);
const form = byId("editor");
const { source, tab, turn } = form.elements;
const shelf = `harutee:draft:${form.dataset.user}:${location.pathname}:`;
const gutter = new Gutter(source, sayLine);
const check = checkAsTyped(form, { after: checked, leaveOut: ["file"] });
let unsaved = false, tooLarge = false, submitting = false, leaving = false, retry;

function sayLine() {
  const { line } = gutter, bar = byId("at-line"), mark = gutter.markAt(line);
  bar.hidden = false;
  bar.className = mark?.severity ?? "";
  bar.textContent = mark?.message ?? bar.dataset.line.replace("#", line);
}

function showFindings() {
  gutter.mark([...document.querySelectorAll("#findings [data-line]")].map((item) => (
    { line: Number(item.dataset.line), severity: item.className, message: item.querySelector("a").textContent }
  )));
  sayLine();
  // A reload must open this draft, and neither start anew nor send the form again.
  const [draft] = form.elements.seen.value.split(":");
  if (draft && !submitting) history.replaceState(null, "", `?from=draft:${draft}`);
}

function checked({ ok, status }) {
  tooLarge = status === 413;
  byId("too-large").hidden = !tooLarge;
  byId("not-saved").hidden = ok || tooLarge;
  clearTimeout(retry);
  if (ok) {
    setUnsaved(false);
    stored((storage) => storage.removeItem(shelf + tab.value));
    showFindings();
  } else if (!tooLarge) {
    retry = setTimeout(check, RETRY_MS);
  }
}

function setUnsaved(now) {
  unsaved = now;
  form.classList.toggle("unsaved", now);
}

// Storage may be full, or switched off.
function stored(use) {
  try {
    return use(localStorage) ?? true;
  } catch {
    return false;
  }
}

form.addEventListener("input", ({ target }) => {
  if (target.value?.includes("\0")) {
    const { selectionStart, selectionEnd } = target;
    target.value = target.value.replaceAll("\0", "�");
    target.setSelectionRange(selectionStart, selectionEnd);
  }
  byId("unstorable").hidden = !source.value.includes("�");
  turn.value = Number(turn.value) + 1;
  if (!KEPT.includes(target.name)) return;
  setUnsaved(true);
  const copy = Object.fromEntries(KEPT.map((name) => [name, form.elements[name]?.value]));
  byId("kept-here").hidden = !stored((storage) => storage.setItem(shelf + tab.value, JSON.stringify(copy)));
});

// Saved first, so that no check arrives after the draft is sent or discarded, and makes it anew.
form.addEventListener("submit", async (event) => {
  if (leaving) return;
  event.preventDefault();
  submitting = true;
  if (unsaved) await check();
  submitting = false;
  if (unsaved && (tooLarge || !navigator.onLine)) return byId("state").scrollIntoView({ block: "center" });
  check.cancel();
  // Later, since a form takes no submission while it still reports one.
  setTimeout(() => {
    leaving = true;
    if (event.submitter.isConnected) form.requestSubmit(event.submitter);
    leaving = false;
  });
});

addEventListener("beforeunload", (event) => {
  if (unsaved && byId("kept-here").hidden) event.preventDefault();
});

byId("findings").addEventListener("click", (event) => {
  const line = event.target.closest("a")?.parentNode.dataset.line;
  if (!line) return;
  event.preventDefault();
  gutter.goTo(Number(line));
  sayLine();
});

function offerUnsentCopy() {
  const offer = byId("unsent-copy");
  const keys = stored(Object.keys) || [];
  const key = keys.find((each) => each.startsWith(shelf) && each !== shelf + tab.value);
  offer.hidden = !key;
  if (!key) return;
  const copy = JSON.parse(localStorage.getItem(key));
  const drop = () => {
    localStorage.removeItem(key);
    offerUnsentCopy();
  };
  if (copy.source === source.value && copy.note === form.elements.note?.value) return drop();
  offer.querySelector("[data-copy-drop]").onclick = drop;
  offer.querySelector("[data-copy-use]").onclick = async () => {
    if (unsaved) await check();
    // It goes on as the page that wrote it, so the server keeps both texts if that page was behind.
    for (const name of KEPT) if (form.elements[name]) form.elements[name].value = copy[name];
    source.dispatchEvent(new Event("input", { bubbles: true }));
    source.focus();
    offerUnsentCopy();
  };
}

const [, askedLine] = location.hash.match(/^#line-(\d+)$/) ?? [];
showFindings();
offerUnsentCopy();
if (askedLine) gutter.goTo(Number(askedLine));
