// What every editor does with an answer: warnings, downloads, and a link to its query.

export const page = document.getElementById("console").dataset;
export const [statusLine, answer, downloads] = ["status", "answer", "downloads"].map((id) => document.getElementById(id));

// The query stands behind the #, so that it is in no server's log.
export const sharedQuery = () => new URLSearchParams(location.hash.slice(1)).get("query");

export function share(query) {
  document.getElementById("share").href = `#${new URLSearchParams({ query })}`;
}

// Text is only ever appended as text.
export function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function offer(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  downloads.append(Object.assign(element("a", `↓ ${name}`), { href, download: name }));
}

function csv(rows) {
  // An apostrophe stops a spreadsheet from running text that starts like a formula.
  const safe = (text) => (/^\s*[=+\-@]|^[\t\r]/.test(text) && isNaN(text) ? `'${text}` : text);
  const line = (row) => row.map((text) => `"${safe(text).replaceAll('"', '""')}"`).join(",");
  return `\ufeff${rows.map(line).join("\r\n")}\r\n`;
}

function firstList(value) {
  if (Array.isArray(value)) return value;
  return value && typeof value === "object" ? Object.values(value).map(firstList).find(Boolean) : undefined;
}

function flatten(value, path = "", row = {}) {
  if (value && typeof value === "object") {
    for (const [key, inner] of Object.entries(value)) {
      const silent = Array.isArray(value) || ["nodes", "edges", "node"].includes(key);
      flatten(inner, silent ? path : path ? `${path}.${key}` : key, row);
    }
  } else if (value !== null) (row[path] ??= []).push(value);
  return row;
}

export function notice(text, kind) {
  answer.append(Object.assign(element("p", text), { className: `notice said ${kind}`, role: "alert" }));
}

export function clear() {
  for (const link of downloads.children) URL.revokeObjectURL(link.href);
  for (const part of [statusLine, answer, downloads]) part.replaceChildren();
}

function tableOf(result) {
  if (result.results) {
    const names = result.head.vars;
    return [names, result.results.bindings.map((row) => names.map((name) => row[name]?.value ?? ""))];
  }
  const rows = (firstList(result.data) ?? []).map((entry) => flatten(entry));
  const names = [...new Set(rows.flatMap(Object.keys))];
  return rows.length ? [names, rows.map((row) => names.map((name) => (row[name] ?? []).join("; ")))] : null;
}

// Gives the answer as names and rows, if it has that form.
export function receive(text, headers) {
  const type = headers.get("Content-Type");
  for (const warning of JSON.parse(headers.get("Vivavoce-Warnings") ?? "[]")) notice(warning, "warning");
  const table = type.includes("json") ? tableOf(JSON.parse(text)) : null;
  if (table) {
    statusLine.textContent = page.rows.replace("%", table[1].length.toLocaleString());
    offer("result.csv", "text/csv", csv([table[0], ...table[1]]));
  }
  offer(type.includes("json") ? "result.json" : "result.ttl", type, text);
  return table;
}

export function pageOf(iri) {
  const id = iri.startsWith(page.own) && iri.slice(page.own.length);
  return /^[0-9a-f]{20}$/.test(id) ? `${page.root}id/${id}` : null;
}

export async function send(request) {
  statusLine.textContent = "…";
  const reply = await fetch(page.endpoint, { method: "POST", ...request }).catch(() => null);
  const text = reply ? await reply.text() : page.failed;
  clear();
  return { text, ok: reply?.ok, table: reply?.ok ? receive(text, reply.headers) : null };
}

export const asJson = (body) => ({ body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });

// Gives the editors what a screen reader and a keyboard need, each time that they draw themselves.
export function keepAccessible(holder) {
  const mend = () => {
    for (const box of holder.querySelectorAll(".CodeMirror textarea:not([aria-label])")) box.ariaLabel = page.label;
    for (const pane of holder.querySelectorAll(".CodeMirror-scroll")) pane.tabIndex = 0;
    for (const part of holder.querySelectorAll(".tabsList[role], .tabsList [role]")) part.removeAttribute("role");
    for (const tab of holder.querySelectorAll(".tabsList [aria-selected]")) tab.removeAttribute("aria-selected");
  };
  new MutationObserver(mend).observe(holder, { childList: true, subtree: true });
  mend();
}
