"use strict";

const { revision, csrfHeader, csrfToken } = document.body.dataset;
const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children); // A string becomes a text node, never markup.
  return made;
}

function addressWith(parameters) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(parameters)) {
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
  }
  return address;
}

function startPicker() {
  const picker = byId("revision");
  // A new page, so that nothing typed for one revision is sent to another.
  picker.addEventListener("change", () => {
    location.assign(addressWith({ revision: picker.value, since: null }));
  });
  // The Back button can bring the page back as it was left.
  addEventListener("pageshow", () => (picker.value = revision));
}

async function fetchChanges(since) {
  const response = await fetch(`changes/${since}/${revision}.json`);
  if (response.ok) return response.json();
  const body = await response.json().catch(() => null);
  throw new Error(body?.errors?.[0]?.detail ?? `The server answered ${response.status}.`);
}

function changeSection(heading, className, changes) {
  if (!changes.length) return [];
  const operations = new Map();
  for (const { method, path, location, message } of changes) {
    const name = `${method.toUpperCase()} ${path}`.trim();
    if (!operations.has(name)) operations.set(name, element("ul", ""));
    const subject = location ? [element("code", "", location), " "] : [];
    operations.get(name).append(element("li", "", ...subject, message));
  }
  const rows = [...operations].map(([name, list]) =>
    element("div", "operation", element("code", "", name), list),
  );
  return [element("section", className, element("h2", "", heading), ...rows)];
}

function startChangelog() {
  const [panel, since, tally, list] = ["changelog", "since", "tally", "changes"].map(byId);
  let latest = 0;

  async function show() {
    const turn = ++latest;
    const kept = panel.open ? { revision, since: since.value } : { since: null };
    history.replaceState(null, "", addressWith(kept));
    if (!panel.open) return;
    tally.textContent = "Comparing…";
    list.replaceChildren();
    try {
      const changes = await fetchChanges(since.value);
      if (turn !== latest) return;
      const breaking = changes.filter((change) => change.breaking);
      const compatible = changes.filter((change) => !change.breaking);
      tally.textContent = changes.length
        ? `${breaking.length} breaking, ${compatible.length} compatible`
        : "Nothing changed.";
      list.replaceChildren(
        ...changeSection("Breaking", "breaking", breaking),
        ...changeSection("Compatible", "compatible", compatible),
      );
    } catch (error) {
      if (turn === latest) tally.textContent = `The changelog did not load. ${error.message}`;
    }
  }

  panel.addEventListener("toggle", show);
  since.addEventListener("change", show);
  if (panel.open) show();
}

// Replaces Swagger UI's Markdown, which renders HTML and images. This knows only paragraphs,
// "- " lists and `code`, and builds them from text nodes.
function textOnly({ React }) {
  const make = React.createElement;
  const inline = (text) =>
    text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? make("code", null, part) : part));
  const item = (text) => make("li", null, ...inline(text));
  const block = (text) =>
    text.startsWith("- ")
      ? make("ul", null, ...text.slice(2).split("\n- ").map(item))
      : make("p", null, ...inline(text));
  function Text({ source, className = "" }) {
    if (typeof source !== "string" || !source) return null;
    // Swagger UI writes HTML of its own before a parameter's values.
    const text = source.replace(/^<i>(Available values|Default value|Example)<\/i> :/, "$1:");
    const blocks = text.split(/\n\s*\n/).map(block);
    return make("div", { className: `renderedMarkdown ${className}` }, ...blocks);
  }
  return { wrapComponents: { Markdown: () => Text } };
}

function withHeaders(request) {
  if (request.loadSpec) return request;
  request.headers.revision = revision;
  if (!["GET", "HEAD", "OPTIONS"].includes(request.method.toUpperCase())) {
    request.headers[csrfHeader] = csrfToken;
  }
  return request;
}

function startOperations() {
  SwaggerUIBundle({
    domNode: byId("operations"),
    url: new URL(`${revision}.json`, location.href).href,
    plugins: [textOnly],
    requestInterceptor: withHeaders,
    showMutatedRequest: false, // Keeps the CSRF token out of the curl command that people copy.
    queryConfigEnabled: false,
    validatorUrl: null,
    showExtensions: true, // An operation's scopes, and its dates of deprecation and removal.
    deepLinking: true,
    defaultModelsExpandDepth: 0,
    displayRequestDuration: true,
  });
}

startPicker();
if (byId("changelog")) startChangelog();
if (byId("operations")) startOperations();
