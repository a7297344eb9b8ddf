document.addEventListener("click", ({ target }) => target.closest("[data-print]") && print());

// Once the shunter picks other shoes, the fold says which.
function nameChosenShoes() {
  for (const pick of document.querySelectorAll(".pick")) {
    const chosen = [...pick.querySelectorAll(":checked")].map(({ value }) => value).join(", ");
    pick.querySelector(".offer").textContent = chosen && `${pick.dataset.mark} ${chosen} · `;
  }
}

document.addEventListener("change", nameChosenShoes);
addEventListener("harutee:drawn", nameChosenShoes);

// By the key's place, not its letter, so that it also works on a Russian keyboard.
document.addEventListener("keydown", (event) => {
  if (!event.altKey || event.ctrlKey || event.repeat || !/^Key[A-Z]$/.test(event.code)) return;
  const target = document.querySelector(`[aria-keyshortcuts="Alt+${event.code.at(-1)}"]`);
  if (target) event.preventDefault();
  target?.click();
});

// On a phone the demo's bar is wider than the screen.
const role = document.querySelector(".demo [aria-current]");
role?.form.scrollTo({ left: role.offsetLeft - (role.form.clientWidth - role.offsetWidth) / 2 });
