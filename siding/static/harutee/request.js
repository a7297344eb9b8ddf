// The request form works without this; it only saves page loads.
(() => {
  const order = document.getElementById("order");
  const changed = () => order.dispatchEvent(new Event("input"));

  order.addEventListener("input", ({ target }) => {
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
})();
