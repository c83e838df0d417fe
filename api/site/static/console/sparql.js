import { clear, keepAccessible, page, pageOf, receive, share, sharedQuery } from "./answers.js";

const holder = document.getElementById("editor");
const terms = JSON.parse(holder.dataset.terms);
const { Yasqe, Yasr } = Yasgui;

// The server knows these without a declaration, but the editor does not.
function withPrefixes(query) {
  const lacks = ([prefix]) => new RegExp(`\\b${prefix}:`).test(query) && !new RegExp(`prefix\\s+${prefix}:`, "i").test(query);
  const lines = Object.entries(terms.prefixes).filter(lacks).map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`);
  return lines.join("") + query;
}

// Its own completers would ask a service on the web.
const prefixes = Object.entries(terms.prefixes).map(([prefix, iri]) => `${prefix}: <${iri}>`);
for (const [name, known] of Object.entries({ class: terms.class, property: terms.property, prefixes })) {
  Yasqe.forkAutocompleter(name, { name: `own-${name}`, bulk: true, autoShow: true, persistenceId: null, get: () => known });
}
const completers = ["variables", "own-prefixes", "own-class", "own-property"];

// Nothing is kept in the browser: a query or an answer may hold what is withheld.
Object.assign(Yasqe.defaults, { autocompleters: completers, persistenceId: null });
Object.assign(Yasr.defaults, { persistenceId: null });
const yasgui = new Yasgui(holder, {
  requestConfig: { endpoint: new URL(page.endpoint, location).href },
  yasqe: { value: withPrefixes(sharedQuery() ?? holder.dataset.query), createShareableLink: null, screenReaderLabel: page.label },
  yasr: { prefixes: terms.prefixes },
  persistenceId: null,
  populateFromUrl: false,
  autofocus: false,
});

function follow() {
  const editor = yasgui.getTab()?.getYasqe();
  if (!editor) return;
  share(editor.getValue());
  if (editor.isFollowed) return;
  editor.isFollowed = true;
  editor.config.autocompleters = completers;
  for (const name of ["prefixes", "class", "property"]) editor.disableCompleter(name);
  editor.on("change", () => share(editor.getValue()));
  editor.on("queryResponse", (_, response) => {
    clear();
    if (response.ok) receive(response.content, response.headers);
  });
}
yasgui.on("tabSelect", () => setTimeout(follow));
follow();

// An IRI leads to its page here, whatever the base IRI is.
holder.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (link) link.href = pageOf(link.href) ?? link.href;
});
keepAccessible(holder);
