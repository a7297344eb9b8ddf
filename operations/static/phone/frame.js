// What every page does for the phone: keeps its data current, shows unsent entries, and clears it.
import * as store from "./store.js";
import { install, sync } from "./sync.js";

const signOut = document.getElementById("sign-out");

async function showUnsent() {
  const { data, queue } = await store.read();
  const banner = document.getElementById("unsent");
  showNotices(banner, data);
  banner.hidden = !queue.length;
  banner.querySelector("b").textContent = queue.length;
  return queue.length;
}

// The queue is also sent from these pages, and the server's answer must not be missed there.
function showNotices(banner, data) {
  document.getElementById("notices")?.remove();
  if (!data?.notices?.length || data.user !== Number(signOut?.dataset.user)) return;
  const notice = Object.assign(document.createElement("p"), { id: "notices", className: "card finding warning" });
  const { href } = banner.querySelector("a");
  notice.append(Object.assign(document.createElement("a"), { href, textContent: data.notices_title }));
  banner.after(notice);
}

async function keepInStep() {
  const { data } = await store.read();
  const unsent = await showUnsent();
  if (signOut && (unsent || "crew" in document.body.dataset || (data && data.user !== Number(signOut.dataset.user)))) {
    await sync();
    await showUnsent();
  }
}

signOut?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const unsent = await showUnsent().catch(() => 0);
  if (unsent && !confirm(signOut.dataset.warning)) return;
  removeEventListener("harutee:changed", keepInStep);
  const clear = () => store.clear().catch(() => null);
  await (navigator.locks ? navigator.locks.request("harutee", clear) : clear());
  const registration = await navigator.serviceWorker?.getRegistration();
  await (await registration?.pushManager?.getSubscription())?.unsubscribe();
  signOut.submit();
});

addEventListener("harutee:changed", keepInStep);
keepInStep();
if (signOut) install();
