// Sends the upload form without leaving the page, so that a refusal keeps the chosen files too.

const form = document.getElementById("upload");
const { files, catalogue, edition } = form.elements;
const sending = document.getElementById("sending");
const MEGABYTE = 2 ** 20;

function say(input, message) {
  document.getElementById(`${input.id}-error`).textContent = message;
  input.setAttribute("aria-invalid", message !== "");
}

const tooLarge = () => [...files.files].find((file) => file.size > Number(form.dataset.largest));

function showChosen() {
  const items = [...files.files].map((file) => {
    const size = file.size < MEGABYTE ? `${Math.ceil(file.size / 1024)} kB` : `${(file.size / MEGABYTE).toFixed(1)} MB`;
    return Object.assign(document.createElement("li"), { textContent: `${file.name} · ${size}` });
  });
  document.getElementById("chosen").replaceChildren(...items);
  say(files, tooLarge() ? form.dataset.tooLarge.replace("{name}", () => tooLarge().name) : "");
  suggestNames(files.files[0]?.name.replace(/\.[^.]*$/, "") ?? "");
}

function suggestNames(stem) {
  const year = stem.match(/(?<!\d)(19|20)\d\d(?!\d)/)?.[0] ?? "";
  catalogue.value ||= (stem.replace(year, "").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).slice(0, 3).join("-");
  edition.value ||= year || new Date().getFullYear();
}

function showRefusal(page) {
  const fields = [files, catalogue, edition].filter((input) => page.getElementById(`${input.id}-error`));
  for (const input of fields) say(input, page.getElementById(`${input.id}-error`).textContent.trim());
  if (fields.length === 0) say(files, (page.querySelector("main p") ?? page.body).textContent.trim());
  form.querySelector('[aria-invalid="true"]')?.focus();
}

function send() {
  const request = new XMLHttpRequest(); // fetch cannot tell how much has been sent
  request.upload.onprogress = ({ loaded, total }) => Object.assign(sending, { max: total, value: loaded });
  request.onloadend = () => {
    document.getElementById("offline").hidden = request.status !== 0;
    sending.hidden = true;
    if (request.status === 200) location.assign(request.responseURL);
    else if (request.status) showRefusal(new DOMParser().parseFromString(request.responseText, "text/html"));
  };
  sending.hidden = false;
  request.open("POST", form.action);
  request.send(new FormData(form));
}

files.addEventListener("change", showChosen);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (sending.hidden && !tooLarge()) send();
});
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    form.classList.toggle("dragged-over", name === "dragover");
    if (name !== "drop" || event.dataTransfer.files.length === 0) return;
    files.files = event.dataTransfer.files;
    showChosen();
  });
}
