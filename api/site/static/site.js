// Conveniences only: every page works without this file.

function cue(link, play) {
  const player = link.closest(".recording").querySelector("video, audio");
  player.currentTime = Number(link.dataset.start);
  if (play) player.play().catch(() => {});
}

for (const link of document.querySelectorAll("a[data-start]")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    cue(link, true);
  });
}

// A search hit leads to its segment.
const hit = document.getElementById(location.hash.slice(1))?.querySelector("a[data-start]");
if (hit) cue(hit, false);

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
