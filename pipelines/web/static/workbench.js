// Swaps server-rendered parts into the page. Every form and link works without it, by loading the whole page.
//
//   <form|a data-swap="#a, .b">   fetches its answer, and replaces those elements (each has an id) with the answer's
//   <form data-live>              does so as it is edited, too
//   <form data-follow>            goes to the page that its answer redirects to, if it does
//   <div id data-poll="URL">      replaces itself from there each second, until an answer lacks the attribute
//   <a data-dialog>               shows the <main> of its page in a dialog
//   <button|a data-key="x">       is clicked by that key, outside text fields
//   <input id data-kept>          stays ticked through a swap, as <details id> stays open
//   <button data-print>           prints the page
//
// A GET's address becomes the page's, unless the form or link has data-keep-address. A "swapped" event follows.

const TYPING_PAUSE_MS = 120;
const POLL_MS = 1000;
const pending = new Map(); // selector → the newest read for it

async function fetchPage(url, options) {
  const offline = document.getElementById("offline");
  try {
    const response = await fetch(url, options);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    offline.hidden = true;
    return { page, response };
  } catch (error) {
    if (error.name !== "AbortError") offline.hidden = false;
    return null;
  }
}

function showInDialog(page) {
  const dialog = document.getElementById("dialog");
  document.getElementById("dialog-content").replaceChildren(...(page.querySelector("main") ?? page.body).childNodes);
  if (!dialog.open) dialog.showModal();
  dialog.dispatchEvent(new CustomEvent("swapped", { bubbles: true }));
}

function replaceParts(parts) {
  const focused = document.activeElement?.id;
  for (const part of parts) {
    const old = document.getElementById(part.id);
    for (const open of old?.querySelectorAll("details[id][open]") ?? []) {
      part.querySelector(`#${CSS.escape(open.id)}`)?.setAttribute("open", "");
    }
    for (const ticked of old?.querySelectorAll("[id][data-kept]:checked") ?? []) {
      part.querySelector(`#${CSS.escape(ticked.id)}`)?.setAttribute("checked", "");
    }
    // A live region is announced only if it stays, and its content changes.
    if (old?.hasAttribute("aria-live")) old.replaceChildren(...part.childNodes);
    else old?.replaceWith(part);
  }
  for (const message of document.querySelectorAll(".error[id]")) {
    const control = document.querySelector(`[aria-describedby="${CSS.escape(message.id)}"]`);
    const isWrong = message.textContent.trim() !== "" && !message.querySelector(".hint");
    control?.setAttribute("aria-invalid", isWrong);
    if (isWrong) message.closest("details")?.setAttribute("open", "");
  }
  if (focused && document.activeElement?.id !== focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** Replaces the elements that match `selector` with those of the answer. Gives the response, or null if none came. */
export async function swap(url, selector, { body, keepAddress = false, follow = false } = {}) {
  pending.get(selector)?.abort();
  const control = new AbortController();
  if (!body) pending.set(selector, control); // a write is never abandoned
  for (const part of document.querySelectorAll(selector)) part.setAttribute("aria-busy", "true");
  const answer = await fetchPage(url, { method: body ? "POST" : "GET", body, signal: control.signal });
  if (!answer) return null;
  if (follow && answer.response.redirected) {
    location.assign(answer.response.url);
    return answer.response;
  }
  const parts = answer.page.querySelectorAll(selector);
  // After a read that failed, the old parts stay dimmed: they answer another question.
  if (parts.length > 0 || body) for (const part of document.querySelectorAll(selector)) part.removeAttribute("aria-busy");
  if (parts.length === 0) {
    showInDialog(answer.page); // a page that says what went wrong
    return answer.response;
  }
  replaceParts(parts);
  if (!keepAddress && (!body || answer.response.redirected)) {
    history.replaceState(null, "", answer.response.url);
    document.title = answer.page.title || document.title;
    replaceParts(answer.page.querySelectorAll("#language"));
  }
  document.dispatchEvent(new CustomEvent("swapped", { detail: { selector } }));
  return answer.response;
}

export function submit(form, button) {
  const fields = new FormData(form, button);
  const url = new URL(button?.getAttribute("formaction") ?? form.getAttribute("action") ?? location.href, location.href);
  const keepAddress = "keepAddress" in form.dataset;
  if ((button?.getAttribute("formmethod") ?? form.getAttribute("method")) === "post") {
    return swap(url, form.dataset.swap, { body: fields, keepAddress, follow: "follow" in form.dataset });
  }
  url.search = new URLSearchParams([...fields].filter(([, value]) => value !== ""));
  return swap(url, form.dataset.swap, { keepAddress });
}

let typing;
document.addEventListener("input", ({ target: { form } }) => {
  if (!form?.matches("[data-live]")) return;
  clearTimeout(typing);
  typing = setTimeout(() => submit(form), TYPING_PAUSE_MS);
});

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-swap]") || event.submitter?.matches("[data-whole-page]")) return;
  event.preventDefault();
  clearTimeout(typing);
  submit(event.target, event.submitter);
});

document.addEventListener("click", async (event) => {
  if (event.target.id === "dialog") event.target.close(); // its backdrop
  if (event.target.closest("[data-print]")) print();
  const link = event.target.closest("a[data-swap], a[data-dialog]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const url = link.getAttribute("href");
  if (link.dataset.swap) return swap(url, link.dataset.swap, { keepAddress: "keepAddress" in link.dataset });
  const answer = await fetchPage(url);
  if (answer) showInDialog(answer.page);
});

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=checkbox], [type=radio]), textarea, select");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  const control = document.querySelector(`[data-key="${CSS.escape(event.key)}"]`);
  if (!control) return;
  event.preventDefault();
  if (control.matches("input")) control.focus();
  else control.click();
});

async function poll() {
  for (const part of document.querySelectorAll("[data-poll]")) {
    const fresh = (await fetchPage(part.dataset.poll))?.page.getElementById(part.id);
    if (!fresh) continue;
    replaceParts([fresh]);
    document.dispatchEvent(new CustomEvent("swapped", { detail: { selector: `#${part.id}` } }));
  }
  setTimeout(poll, POLL_MS);
}
setTimeout(poll, POLL_MS);
document.documentElement.classList.add("scripted");
