// Search in MkDocs's index by substring, since Chinese has no spaces to split words at.

const MOST_RESULTS = 12;
const box = document.getElementById("search");
const found = document.getElementById("found");
let index;

function result(section, word) {
  const item = document.createElement("li");
  const link = item.appendChild(document.createElement("a"));
  link.href = box.dataset.root + section.location;
  link.textContent = section.title;
  link.addEventListener("click", () => (found.hidden = true));
  const at = Math.max(section.text.toLowerCase().indexOf(word) - 40, 0);
  const excerpt = (at ? "…" : "") + section.text.slice(at, at + 160) + (section.text.length > at + 160 ? "…" : "");
  item.appendChild(document.createElement("small")).textContent = excerpt;
  return item;
}

box.addEventListener("input", async () => {
  index ??= fetch(box.dataset.root + "search/search_index.json").then((answer) => answer.json());
  const { docs } = await index;
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
  const holdsAll = (text) => words.every((word) => text.toLowerCase().includes(word));
  const ownLanguage = (section) => section.location.startsWith("zh/") === (document.documentElement.lang !== "en");
  const rank = (section) => 2 * ownLanguage(section) + holdsAll(section.title);
  // An entry with no anchor repeats its whole page.
  const sections = docs.filter((one) => one.location.includes("#") && holdsAll(`${one.title} ${one.text}`));
  const items = sections.sort((a, b) => rank(b) - rank(a)).slice(0, MOST_RESULTS).map((one) => result(one, words[0]));
  found.replaceChildren(...(items.length ? items : [box.dataset.nothing]));
  found.hidden = !words.length;
});
