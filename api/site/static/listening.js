// The transcript and the index follow the sound, and lead it.

const PAUSE_AFTER_SCROLLING = 5000;

// An end is rounded up, so that no word falls outside a closed passage.
const clock = (seconds, isEnd) => new Date((isEnd ? Math.ceil : Math.floor)(seconds) * 1000).toISOString().slice(11, 19);

// Scrolls the pane alone, so that the player stays where it is.
function reveal(element) {
  const pane = element.closest(".list");
  const shift = () => {
    pane.scrollTop += element.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 3;
  };
  // Lines out of view have only an estimated height until they come near it.
  shift();
  requestAnimationFrame(() => requestAnimationFrame(shift));
}

class Pane {
  scrolled = 0;

  constructor(list) {
    this.list = list;
    for (const name of ["wheel", "touchmove"]) list.addEventListener(name, () => (this.scrolled = Date.now()), { passive: true });
    this.read();
  }

  read() {
    const cues = [...this.list.querySelectorAll("a[data-start]")];
    this.timed = cues.map((cue) => [Number(cue.dataset.start), cue.parentElement]).sort((a, b) => a[0] - b[0]);
  }

  follow(second, isPlaying) {
    const line = this.timed.findLast(([start]) => start <= second)?.[1];
    if (line === this.current) return;
    this.current?.removeAttribute("aria-current");
    (this.current = line)?.setAttribute("aria-current", "true");
    if (line && isPlaying && Date.now() > this.scrolled + PAUSE_AFTER_SCROLLING) reveal(line);
  }
}

class Recording {
  match = -1;

  constructor(section) {
    this.section = section;
    this.one = (selector) => section.querySelector(selector);
    this.player = this.one("audio, video");
    this.panes = [...section.querySelectorAll(".pane .list")].map((list) => new Pane(list));
    this.countMatches();
    for (const part of section.querySelectorAll(".cite, .keys, [data-now]")) part.hidden = false;
    this.player?.addEventListener("timeupdate", () => this.follow(!this.player.paused));
    this.player?.addEventListener("error", () => (this.one(".failed").hidden = false));
    section.addEventListener("click", (event) => this.click(event));
    this.one(".tools form")?.addEventListener("submit", (event) => {
      event.preventDefault();
      this.search(event.target);
    });
  }

  follow(isShown) {
    for (const pane of this.panes) pane.follow(this.player.currentTime, isShown);
  }

  seek(second, isShown = true) {
    if (!this.player) return;
    this.player.currentTime = Math.max(0, second);
    this.follow(isShown);
  }

  play() {
    this.player?.play().catch(() => {});
  }

  click(event) {
    const { target } = event;
    const cue = target.closest(".pane li")?.querySelector("a[data-start]");
    const isOtherLink = target.closest("a:not([data-start])");
    if (cue && !isOtherLink && !event.ctrlKey && !event.metaKey && (target.closest("a") || getSelection().isCollapsed)) {
      event.preventDefault();
      this.seek(Number(cue.dataset.start), false);
      this.play();
    } else if (target.dataset.step) this.step(Number(target.dataset.step));
    else if (target.dataset.now) target.form.elements[target.dataset.now].value = clock(this.player.currentTime, target.dataset.now === "end");
    else if (target.matches(".cite")) this.cite();
    else if (target.matches(".close")) this.one(".citation").hidden = true;
  }

  // Puts the words in view, and the player at their moment unless it is playing.
  open(element) {
    const cue = element.closest("li").querySelector("a[data-start]");
    if (cue && this.player.paused) this.seek(Number(cue.dataset.start), false);
    for (const pane of this.panes) pane.scrolled = Date.now();
    reveal(element);
  }

  countMatches() {
    this.matches = [...this.section.querySelectorAll(".pane mark")];
    const steps = this.one(".steps");
    if (!steps) return;
    steps.hidden = !this.one(".tools input").value;
    steps.querySelector("output").value = `${this.match + 1} / ${this.matches.length}`;
  }

  step(by) {
    if (!this.matches.length) return;
    this.matches[this.match]?.classList.remove("current");
    this.match = (Math.max(this.match + by, -1) + this.matches.length) % this.matches.length;
    this.matches[this.match].classList.add("current");
    this.countMatches();
    this.open(this.matches[this.match]);
  }

  // The server marks the words, as a search of the archive would. The sound goes on meanwhile.
  async search(form) {
    const query = String(new URLSearchParams(new FormData(form)));
    if (query !== this.searched) {
      const reply = await fetch(`?${query}`, { headers: { Accept: "text/html" } }).catch(() => null);
      const page = reply?.ok && new DOMParser().parseFromString(await reply.text(), "text/html");
      const lists = page && page.querySelectorAll(`#${this.section.id} .pane .list`);
      if (lists?.length !== this.panes.length) return form.submit();
      for (const [number, pane] of this.panes.entries()) {
        pane.list.replaceChildren(...lists[number].children);
        pane.read();
      }
      Object.assign(this, { searched: query, match: -1 });
      this.countMatches();
    }
    this.step(1);
  }

  stepLine(by) {
    const { timed = [], current } = this.panes.find((pane) => pane.timed.length) ?? {};
    const line = timed[timed.findIndex(([, element]) => element === current) + by];
    if (line) this.seek(line[0]);
  }

  async cite() {
    const { cite, moments } = this.one(".cite").dataset;
    const [second, panel] = [Math.floor(this.player.currentTime), this.one(".citation")];
    const address = `${cite}${cite.includes("?") ? "&" : "?"}t=${second}`;
    const reply = await fetch(address);
    panel.querySelector("p").textContent = await reply.text();
    for (const link of panel.querySelectorAll("[data-format]")) link.href = `${address}&format=${link.dataset.format}`;
    panel.querySelector(".moment").href = moments + second;
    panel.hidden = false;
    panel.querySelector(".copy").focus({ preventScroll: true });
  }
}

const recordings = [...document.querySelectorAll(".recording")].map((section) => new Recording(section));
let active = recordings.find((one) => one.player) ?? recordings[0];
for (const one of recordings) {
  for (const name of ["focusin", "pointerdown"]) one.section.addEventListener(name, () => (active = one));
  one.player?.addEventListener("play", () => {
    for (const other of recordings) if (other !== one) other.player?.pause();
  });
}

const KEYS = {
  k: (one) => (one.player?.paused ? one.play() : one.player?.pause()),
  j: (one) => one.seek(one.player?.currentTime - 10),
  l: (one) => one.seek(one.player?.currentTime + 10),
  "[": (one) => one.stepLine(-1),
  "]": (one) => one.stepLine(1),
  "/": (one) => one.one(".tools input")?.select(),
  p: (one) => one.step(-1),
  n: (one) => one.step(1),
  m: (one) => one.player && one.cite(),
  c: ({ player }) => {
    for (const track of player?.textTracks ?? []) track.mode = track.mode === "showing" ? "hidden" : "showing";
  },
};

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input, textarea, select");
  if (event.key === "Escape" && isTyping) event.target.blur();
  // With a Korean or Chinese input method on, only the code tells which letter it is.
  const key = /^[ -~]$/.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  KEYS[key](active);
});

// A link leads to a line, to a moment, or to the first match.
const line = document.getElementById(location.hash.slice(1))?.closest(".pane li");
const begins = (one) => one.section.dataset.begins ?? (one === active && /^#t=(\d+)/.exec(location.hash)?.[1]);
const linked = recordings.find((one) => (line ? one.section.contains(line) : begins(one) || one.matches.length));
if (linked) {
  const second = !line && begins(linked);
  active = linked;
  if (second) linked.seek(Number(second));
  else if (line && !line.querySelector("mark")) linked.open(line);
  else linked.step(1 + (line ? linked.matches.indexOf(line.querySelector("mark")) : 0));
  const show = () => linked.section.scrollIntoView();
  show();
  // The browser goes to the fragment itself, until the page has loaded.
  addEventListener("load", () => requestAnimationFrame(show));
}
