import { asJson, keepAccessible, page, send, share, sharedQuery } from "./answers.js";

const holder = document.getElementById("editor");
const query = sharedQuery() ?? holder.dataset.query;

async function fetcher(operation) {
  if (operation.operationName === "IntrospectionQuery") {
    return (await fetch(page.endpoint, { method: "POST", ...asJson(operation) })).json();
  }
  const { text } = await send(asJson(operation));
  try {
    return JSON.parse(text);
  } catch {
    return { errors: [{ message: text }] };
  }
}

// Nothing is kept in the browser: a query or an answer may hold what is withheld.
const kept = new Map();
const storage = {
  getItem: (key) => kept.get(key) ?? null,
  setItem: (key, value) => kept.set(key, value),
  removeItem: (key) => kept.delete(key),
  clear: () => kept.clear(),
  length: 0,
};

const options = { fetcher, storage, defaultQuery: query, onEditQuery: share, forcedTheme: "light", isHeadersEditorEnabled: false };
ReactDOM.createRoot(holder).render(React.createElement(GraphiQL, options));
share(query);
keepAccessible(holder);
