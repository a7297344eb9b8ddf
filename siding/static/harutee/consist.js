// Moves wagons without waiting for the server. The form sends them in the order in which they stand.
const list = document.querySelector(".consist");

list.closest("form").addEventListener("click", (event) => {
  const button = event.target.closest("[name=up], [name=down], [value=reverse]");
  if (!button) return;
  event.preventDefault();
  const row = button.closest("li");
  const { top } = button.getBoundingClientRect();
  // The neighbour moves, so that the button keeps the focus.
  if (!row) list.append(...[...list.children].reverse());
  else if (button.name === "up") row.after(row.previousElementSibling ?? "");
  else row.before(row.nextElementSibling ?? "");
  // It also stays under the finger, for the next tap.
  scrollBy(0, button.getBoundingClientRect().top - top);
});
