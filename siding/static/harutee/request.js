// The request form works without this; it only saves page loads.
(() => {
  const order = document.getElementById("order");
  const changed = () => order.dispatchEvent(new Event("input"));
  const showButtons = () => order.querySelectorAll("[data-fate]").forEach((button) => (button.hidden = false));
  showButtons();

  order.addEventListener("input", ({ target }) => {
    // An answer that is under way describes the form as it was, and would undo a tick.
    htmx.trigger(order, "htmx:abort");
    if (target.type === "file") target.closest(".upload").querySelector("button").hidden = !target.value;
  });

  order.addEventListener("click", (event) => {
    const button = event.target.closest("[data-fate], [data-remove-file]");
    if (!button) return;
    event.preventDefault();
    if ("fate" in button.dataset) {
      for (const select of button.closest("fieldset").querySelectorAll("select")) select.value = button.dataset.fate;
    } else {
      const file = button.closest(".upload").querySelector("input");
      file.value = "";
      file.focus();
      button.hidden = true;
    }
    changed();
  });

  // A plan must not look current when the last change never reached the server.
  const notChecked = document.getElementById("not-checked");
  for (const failure of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
    order.addEventListener(failure, () => (notChecked.hidden = false));
  }
  document.getElementById("preview").addEventListener("htmx:afterSwap", () => {
    notChecked.hidden = true;
    showButtons();
    for (const gaps of order.querySelectorAll("[data-gaps]")) {
      gaps.closest(".delivery").querySelector(".for-all").open = true;
    }
  });
})();
