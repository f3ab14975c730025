// Conveniences only: every page works without this script.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// The folded part of the menu closes on a click elsewhere.
document.addEventListener("click", ({ target }) => {
  for (const more of all(".more[open]")) more.open = more.contains(target);
});

// A finding or an upload can take seconds, and a second press would enter the form twice.
const RESEND_AFTER_MS = 20000;
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post") return;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  setTimeout(() => form.removeAttribute("aria-busy"), RESEND_AFTER_MS);
});
addEventListener("pageshow", () => all("form[aria-busy]").forEach((form) => form.removeAttribute("aria-busy")));

// A list's filters apply as soon as one is chosen.
for (const select of all(".filters select")) {
  select.addEventListener("change", () => select.form.requestSubmit());
}

// The bar for acting on several rows shows how many are ticked, and can tick them all.
for (const bar of all(".several")) {
  const boxes = all('input[type="checkbox"][form="several"]');
  const everything = document.querySelector(".tick-all input");
  const count = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    bar.querySelector("output").value = ticked;
    if (everything) {
      everything.checked = ticked === boxes.length;
      everything.indeterminate = ticked > 0 && ticked < boxes.length;
    }
  };
  everything?.addEventListener("change", () => {
    for (const box of boxes) box.checked = everything.checked;
    count();
  });
  for (const box of boxes) box.addEventListener("change", count);
  count();
}

// Ticking a district means "only these districts", and "all stations" unticks them.
for (const choices of all('fieldset:has([name="reach"])')) {
  choices.addEventListener("change", ({ target }) => {
    if (target.name === "district") choices.querySelector('[name="reach"][value="some"]').checked = true;
    else if (target.value === "all") for (const box of all('[name="district"]', choices)) box.checked = false;
  });
}

// A page that follows live data loads itself again, but never while someone is working on it.
const live = document.querySelector("[data-reload-s]");
if (live) {
  let typed = false;
  document.addEventListener("input", ({ target }) => (typed ||= target.type !== "checkbox"));
  setInterval(() => {
    const busy = document.querySelector('[form="several"]:checked, details[open], .refusal');
    if (!typed && !busy && !document.hidden) location.replace(live.dataset.address);
  }, 1000 * live.dataset.reloadS);
}
