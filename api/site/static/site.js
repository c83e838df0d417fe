// Conveniences only: every page works without this file.

for (const button of document.querySelectorAll(".citation .copy")) {
  const label = button.textContent;
  button.hidden = false;
  button.addEventListener("click", async () => {
    const text = button.closest(".citation").querySelector("p");
    // Without https there is no clipboard to write to, but the words can be selected.
    getSelection().selectAllChildren(text);
    await navigator.clipboard?.writeText(text.textContent).then(() => (button.textContent = button.dataset.done), () => {});
    setTimeout(() => (button.textContent = label), 2000);
  });
}

for (const box of document.querySelectorAll("input[data-suggest]")) {
  let waiting;
  box.addEventListener("input", () => {
    clearTimeout(waiting);
    waiting = setTimeout(async () => {
      const reply = await fetch(`${box.dataset.suggest}?${new URLSearchParams({ q: box.value })}`);
      const labels = reply.ok ? (await reply.json()).map((thing) => thing.label) : [];
      box.list.replaceChildren(...[...new Set(labels)].map((label) => new Option(label)));
    }, 150);
  });
}

for (const zone of document.querySelectorAll(".drop")) {
  zone.addEventListener("dragover", (event) => event.preventDefault());
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    const input = zone.querySelector("input");
    input.files = event.dataTransfer.files;
    input.form.requestSubmit();
  });
}

// In a wide table the first fault may be far to the right.
for (const grid of document.querySelectorAll(".grid")) {
  const fault = grid.querySelector("td.error") ?? grid.querySelector("td.warning");
  if (fault) grid.scrollLeft = fault.offsetLeft - grid.clientWidth / 2;
}

// A large file takes a while to send.
for (const bar of document.querySelectorAll(".upload progress")) {
  bar.closest("form").addEventListener("submit", () => (bar.hidden = false));
  addEventListener("pageshow", () => (bar.hidden = true));
}
