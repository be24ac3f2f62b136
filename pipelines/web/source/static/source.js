// Brings a source's marked cell into view, on its own page or in the dialog.

/** The cells that print its size, ratio and speed stay in view, at the top or side by side at the left. */
function pinKeys(frame, mark, heading) {
  let left = frame.querySelector("th").offsetWidth;
  for (const key of [...frame.querySelectorAll("tbody td.key")].sort((a, b) => a.offsetLeft - b.offsetLeft)) {
    const isBefore = key.getBoundingClientRect().right <= mark.left + 1;
    if (key.getBoundingClientRect().bottom <= mark.top + 1) key.style.top = `${heading}px`;
    if (isBefore && left + key.offsetWidth < frame.clientWidth / 2) {
      key.style.left = `${left}px`;
      left += key.offsetWidth;
    }
  }
}

function centreMark() {
  const frame = document.querySelector(".as-read:not([data-centred])");
  const mark = frame?.querySelector("td.marked");
  if (!mark) return;
  const [outer, inner] = [frame, mark].map((element) => element.getBoundingClientRect());
  const heading = frame.querySelector("thead").offsetHeight;
  pinKeys(frame, inner, heading);
  const down = inner.top - outer.top - (outer.height + heading - inner.height) / 2;
  // Of a run of marked cells, as many are shown as leave the first one clear of the pinned keys.
  const last = [...mark.parentElement.querySelectorAll(".marked")].at(-1).getBoundingClientRect();
  const beyond = Math.min(last.right, Math.max(inner.right, inner.left + outer.width / 2)) - outer.left - frame.clientWidth;
  frame.scrollBy(beyond > 0 ? beyond + outer.width / (last.right > inner.right ? 20 : 4) : 0, down);
  frame.dataset.centred = "";
}

document.addEventListener("swapped", centreMark);
centreMark();
