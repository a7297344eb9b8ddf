// A page that cannot reach the server must not look current.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.elt.id !== "live") return;
  document.getElementById("no-contact").hidden = Boolean(detail.successful);
  document.body.classList.toggle("stale", !detail.successful);
});
htmx.config.timeout = 6000;

// An expired sign-in answers a poll with the sign-in page.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.xhr.responseURL.includes("/sign-in/")) location.reload();
});

// Once the shunter picks other shoes, the ones that were offered no longer apply.
document.addEventListener("change", ({ target }) => target.closest(".pick")?.querySelector(".offer")?.remove());
