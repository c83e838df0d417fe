// As someone types: what the archive already has, and how a date is read.

const { hint } = document.querySelector("[data-hint]").dataset;

for (const box of document.querySelectorAll("input[data-field]")) {
  let waiting;
  box.addEventListener("input", () => {
    clearTimeout(waiting);
    waiting = setTimeout(async () => {
      const typed = box.value;
      const earlier = box.list ? typed.match(/^.*[;；]\s*/)?.[0] ?? "" : "";
      const reply = await fetch(`${hint}&${new URLSearchParams({ field: box.dataset.field, text: typed.slice(earlier.length) })}`);
      if (!reply.ok || reply.redirected || box.value !== typed) return;
      const { options, reading } = await reply.json();
      box.list?.replaceChildren(...options.map(([value, label]) => new Option(label, earlier + value)));
      const output = box.parentElement.querySelector("output");
      if (output) output.value = reading;
    }, 150);
  });
}
