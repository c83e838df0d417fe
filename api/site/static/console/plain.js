import { answer, asJson, element, notice, page, pageOf, send, share, sharedQuery, statusLine } from "./answers.js";

const form = document.querySelector("#console form");
const box = form.elements.query;
const ROWS_SHOWN = 1000;

function cell(text) {
  const href = pageOf(text);
  return element("td", href ? Object.assign(element("a", text.slice(-20)), { href }) : text);
}

function showTable([names, rows]) {
  const head = element("tr", ...names.map((name) => element("th", name)));
  const body = rows.slice(0, ROWS_SHOWN).map((row) => element("tr", ...row.map(cell)));
  answer.append(element("table", element("thead", head), element("tbody", ...body)));
  if (rows.length > ROWS_SHOWN) statusLine.append(` · ${page.first}`);
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const query = box.value;
  const isSparql = page.language === "sparql";
  const accept = { Accept: "application/sparql-results+json, text/turtle" };
  const { text, ok, table } = await send(isSparql ? { body: new URLSearchParams({ query }), headers: accept } : asJson({ query }));
  if (!ok) return notice(text, "error");
  const errors = isSparql ? [] : (JSON.parse(text).errors ?? []);
  for (const error of errors) notice(error.message, "error");
  if (table) showTable(table);
  if (isSparql ? !table : !errors.length) answer.append(element("pre", isSparql ? text : JSON.stringify(JSON.parse(text).data, null, 2)));
});

form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});

box.value = sharedQuery() ?? box.value;
box.addEventListener("input", () => share(box.value));
share(box.value);
