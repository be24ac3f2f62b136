// Copies the page's address, which holds the whole duty.

const SHOWN_MS = 1500;

document.addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-copied]") || target.textContent === target.dataset.copied) return;
  await navigator.clipboard.writeText(location.href);
  const label = target.textContent;
  target.textContent = target.dataset.copied;
  setTimeout(() => (target.textContent = label), SHOWN_MS);
});
