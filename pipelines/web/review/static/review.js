// The review page's keys, beyond those that its buttons name.

// A key that is held down must not decide on findings that nobody has seen.
document.addEventListener(
  "keydown",
  (event) => {
    const isInField = event.target.matches("#verdict input");
    if (event.repeat && !isInField && !"jk".includes(event.key)) event.stopImmediatePropagation();
    else if (!isInField && event.key === "s") document.querySelector("details.each")?.setAttribute("open", "");
    else if (isInField && (event.key === "Escape" || (event.key === "Enter" && event.target.id === "reason"))) {
      event.preventDefault();
      event.target.blur();
    }
  },
  { capture: true },
);

function showPlace() {
  const [queue, current] = ["#queue", "#queue [aria-current]"].map((selector) => document.querySelector(selector));
  if (current) queue.scrollTop = current.offsetTop - queue.offsetTop - queue.clientHeight / 3;
  const [excerpt, mark] = [".finding .as-read", ".finding td.marked"].map((selector) => document.querySelector(selector));
  if (mark) excerpt.scrollLeft = mark.offsetLeft + 2 * mark.offsetWidth - excerpt.clientWidth;
}

document.addEventListener("swapped", ({ detail }) => {
  if (detail?.selector !== "#review") return;
  // The next finding's field has the same id, but the keys must work again.
  if (document.activeElement.matches("#verdict input")) document.activeElement.blur();
  document.querySelector('#verdict [aria-invalid="true"]')?.focus();
  document.getElementById("subject")?.scrollIntoView({ block: "nearest" });
  showPlace();
});
showPlace();
