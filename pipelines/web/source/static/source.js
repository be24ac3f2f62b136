// Brings a source's marked cell into view, on its own page or in the dialog.

function centreMark() {
  const frame = document.querySelector(".as-read:not([data-centred])");
  const mark = frame?.querySelector("td.marked");
  if (!mark) return;
  const [outer, inner] = [frame, mark].map((element) => element.getBoundingClientRect());
  const heading = frame.querySelector("thead").offsetHeight;
  const down = inner.top - outer.top - (outer.height + heading - inner.height) / 2;
  const isBeyond = inner.right > outer.right;
  frame.scrollBy(isBeyond ? inner.right - outer.right + outer.width / 4 : 0, down);
  frame.dataset.centred = "";
}

document.addEventListener("swapped", centreMark);
centreMark();
