const filters = document.getElementById("filters");

function setLanguage(language) {
  document.body.dataset.language = language;
  document.documentElement.lang = language === "zh" ? "zh" : "en";
  for (const button of document.querySelectorAll("nav button")) {
    button.setAttribute("aria-pressed", button.dataset.language === language);
  }
  for (const option of document.querySelectorAll("option")) {
    const { en, zh } = option.dataset;
    option.textContent = language === "en" || en === zh ? en : language === "zh" ? zh : `${en} ${zh}`;
  }
}

function applyFilters() {
  const wanted = [...new FormData(filters)].filter(([, value]) => value);
  let shown = 0;
  for (const card of document.querySelectorAll("article")) {
    card.hidden = !wanted.every(([name, value]) => card.dataset[name] === value);
    shown += !card.hidden;
  }
  for (const group of document.querySelectorAll("section")) {
    group.hidden = !group.querySelector("article:not([hidden])");
  }
  filters.querySelector("output").textContent = shown;
}

for (const button of document.querySelectorAll("nav button")) {
  button.addEventListener("click", () => setLanguage(button.dataset.language));
}
document.querySelector("nav").hidden = false;
setLanguage(navigator.language.startsWith("zh") ? "zh" : "en");
if (document.querySelector("article")) {
  filters.addEventListener("change", applyFilters);
  filters.hidden = false;
  applyFilters();
}
