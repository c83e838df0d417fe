const form = document.getElementById("console");
const [statusLine, answer, downloads] = ["status", "answer", "downloads"].map((id) => document.getElementById(id));
const ROWS_SHOWN = 1000;

// Text is only ever appended as text.
function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function cell(text) {
  const id = text.startsWith(form.dataset.own) && text.slice(form.dataset.own.length);
  if (!/^[0-9a-f]{20}$/.test(id)) return element("td", text);
  return element("td", Object.assign(element("a", id), { href: `${form.dataset.root}id/${id}` }));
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

function showTable(names, rows) {
  const head = element("tr", ...names.map((name) => element("th", name)));
  const body = rows.slice(0, ROWS_SHOWN).map((row) => element("tr", ...row.map(cell)));
  answer.append(element("table", element("thead", head), element("tbody", ...body)));
  const cut = rows.length > ROWS_SHOWN ? ` · ${form.dataset.first}` : "";
  statusLine.textContent = form.dataset.rows.replace("%", rows.length.toLocaleString()) + cut;
  offer("result.csv", "text/csv", csv([names, ...rows]));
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

function showFailure(text) {
  answer.append(Object.assign(element("p", text), { className: "notice error", role: "alert" }));
}

function show(text, type) {
  if (!type.includes("json")) {
    answer.append(element("pre", text));
    return offer("result.ttl", type, text);
  }
  const result = JSON.parse(text);
  if (result.results) {
    const names = result.head.vars;
    showTable(names, result.results.bindings.map((row) => names.map((name) => row[name]?.value ?? "")));
  } else {
    for (const error of result.errors ?? []) showFailure(error.message);
    const rows = (firstList(result.data) ?? []).map((entry) => flatten(entry));
    const names = [...new Set(rows.flatMap(Object.keys))];
    if (rows.length) showTable(names, rows.map((row) => names.map((name) => (row[name] ?? []).join("; "))));
    if (!result.errors) answer.append(element("pre", JSON.stringify(result.data ?? result.boolean, null, 2)));
  }
  offer("result.json", type, text);
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const query = form.elements.query.value;
  const request =
    form.dataset.language === "sparql"
      ? { body: new URLSearchParams({ query }), headers: { Accept: "application/sparql-results+json, text/turtle" } }
      : { body: JSON.stringify({ query }), headers: { "Content-Type": "application/json" } };
  statusLine.textContent = "…";
  const reply = await fetch(form.action, { method: "POST", ...request }).catch(() => null);
  const text = reply ? await reply.text() : form.dataset.failed;
  for (const link of downloads.children) URL.revokeObjectURL(link.href);
  for (const part of [statusLine, answer, downloads]) part.replaceChildren();
  if (reply?.ok) show(text, reply.headers.get("Content-Type"));
  else showFailure(text);
});

form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});
