// Previews each step of a lesson. Steps take turns, since each builds on the answer to the one before.

import { swap } from "/static/workbench.js";

const form = document.getElementById("lesson");
const AFTER_TYPING = "#sheet, #preview, #paper, #whole-table .error";
const AFTER_A_CLICK = `${AFTER_TYPING}, #line`;
const TYPING_PAUSE_MS = 200;
const TRIAL_PAUSE_MS = 400;
let turns = Promise.resolve();
let typing, trial;

const toAnswers = () => document.querySelector(".sayings button")?.focus({ preventScroll: true });
if (!document.querySelector(".saved")) toAnswers();

function addressWith(more) {
  const fields = [...new FormData(form), ...Object.entries(more)].filter(([name, value]) => value && name !== "stamp");
  return `${form.getAttribute("action")}?${new URLSearchParams(fields)}`;
}

function preview(parts, more = {}) {
  clearTimeout(typing);
  typing = null;
  turns = turns.then(async () => {
    trial?.abort();
    const { scrollLeft, scrollTop } = document.getElementById("sheet-frame");
    await swap(addressWith({ ...more, glance: "1" }), parts, { keepAddress: true });
    document.getElementById("sheet-frame").scrollTo(scrollLeft, scrollTop);
    if (more.say) document.querySelector("#sheet th [aria-pressed]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (more.pick) toAnswers();
    history.replaceState(null, "", addressWith({}));
    const language = document.getElementById("language");
    language.href = addressWith({ lang: language.lang });
    if (document.querySelector("#preview[data-glance]")) tryOnEdition((trial = new AbortController()).signal);
  });
}

async function tryOnEdition(signal) {
  await new Promise((resume) => setTimeout(resume, TRIAL_PAUSE_MS));
  const answer = await fetch(addressWith({}), { signal }).then((response) => response.text(), () => "");
  const page = new DOMParser().parseFromString(answer, "text/html");
  if (signal.aborted || !page.getElementById("preview")) return;
  const focused = document.activeElement.id;
  for (const part of ["#preview", "#sheet .cells", "#paper svg"]) document.querySelector(part)?.replaceWith(page.querySelector(part));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

form.addEventListener("input", ({ target }) => {
  if (target.closest("#line")) return;
  clearTimeout(typing);
  typing = setTimeout(() => preview(AFTER_TYPING), TYPING_PAUSE_MS);
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const isInLineField = document.activeElement.matches("#line input:not([type=checkbox])");
  const { id, name, value } = isInLineField ? document.getElementById("say-more") : event.submitter;
  if (id !== "save") return preview(name ? AFTER_A_CLICK : AFTER_TYPING, name ? { [name]: value } : {});
  if (typing) preview(AFTER_TYPING);
  await turns;
  const save = document.getElementById("save");
  if (save.disabled) return; // what was just typed has yet to be tried
  save.disabled = true;
  form.method = "post";
  form.submit();
});

// A click on any cell picks its column, or in a data sheet its row.
form.addEventListener("click", ({ target }) => {
  const cell = target.closest("td[data-col]");
  if (!cell || target.closest("button")) return;
  const isByRow = cell.closest("table").dataset.by === "row";
  (isByRow ? cell.parentElement.querySelector("th button") : document.getElementById(`column-${cell.dataset.col}`)).click();
});
