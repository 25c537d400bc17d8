// Draws the totals and the table of files. Only one page of rows is ever in the document.

const PAGE_SIZE = 100;
const VERDICTS = ["error", "warning", "valid", "skipped"];

const byId = (id) => document.getElementById(id);
const { files, helps, totals } = JSON.parse(byId("data").textContent);
const rows = byId("files").tBodies[0];
const view = { column: "verdict", descending: false, sorted: files, matching: files, page: 0 };

for (const file of files) {
  file.findings ??= [];
  file.omitted ??= [];
  file.notes ??= [];
  file.format ??= file.verdict === "skipped" ? "" : "unknown";
  file.rules = [...new Set(file.findings.map((finding) => finding.rule))];
  file.count = file.omitted.reduce((sum, [, count]) => sum + count, file.findings.length);
}

/** For each filter, the values that a file has. */
const FILTERS = {
  verdict: (file) => [file.verdict],
  format: (file) => (file.format ? [file.format] : []),
  rule: (file) => file.rules,
  cause: (file) => (file.count ? [file.cause?.id ?? "not known"] : []),
};

/** For each column, the value to sort by. Files that have none come last. */
const SORT_KEYS = {
  path: (file) => file.path.toLowerCase(),
  verdict: (file) => VERDICTS.indexOf(file.verdict),
  format: (file) => file.format || "\uffff",
  findings: (file) => file.count,
  rules: (file) => file.rules[0] ?? "\uffff",
  cause: (file) => file.cause?.id ?? "\uffff",
};

/** For each filter, the files that have each value. */
const groups = {};
for (const [filter, valuesOf] of Object.entries(FILTERS)) {
  const group = (groups[filter] = new Map());
  for (const file of files) {
    for (const value of valuesOf(file)) (group.get(value) ?? group.set(value, []).get(value)).push(file);
  }
  const options = [...group.keys()].sort().map((value) => new Option(value, value));
  byId(filter).append(new Option("All", ""), ...options);
}

function drawHeader() {
  const [failing, doubtful, , listedSkips] = VERDICTS.map((verdict) => groups.verdict.get(verdict)?.length ?? 0);
  const have = (count, what) => `${counted(count, "file")} ${count === 1 ? "has" : "have"} ${what}`;
  const [tone, headline] = failing ? ["error", have(failing, "errors")]
    : doubtful ? ["warning", have(doubtful, "warnings")]
    : totals.checked ? ["valid", "No errors or warnings"]
    : ["warning", "No file was checked"];
  document.title = `fmtlint: ${headline}`;
  byId("product").textContent = `Report by fmtlint ${totals.version}`;
  byId("headline").textContent = headline;
  byId("headline").className = tone;
  byId("warning").textContent = totals.warning;

  const unlisted = totals.checked - (files.length - listedSkips);
  byId("summary").textContent = [
    `Checked ${counted(totals.checked, "file")}: ${counted(totals.errors, "error")}, ${counted(totals.warnings, "warning")}.`,
    totals.baselined ? `The baseline hides ${counted(totals.baselined, "finding")}.` : "",
    unlisted > 0 ? `The table leaves out ${counted(unlisted, "valid file")}.` : "",
  ].join(" ").trim();
  const hint = listedSkips ? "" : " The command check --show-skipped lists each path.";
  byId("skipped").textContent = totals.skipped
    ? `Skipped, and so not checked: ${totals.skips.join(", ")}.${hint}`
    : "Nothing was skipped.";
}

/** Each row is a value and its numbers. A value is a button that shows its files. */
function drawTotals(filter, values) {
  const table = byId(`by-${filter}`);
  table.parentElement.hidden = values.length === 0;
  for (const [value, ...numbers] of values.sort((a, b) => b[1] - a[1])) {
    const label = groups[filter].has(value) ? element("button", "", value) : element("span", "", value);
    label.onclick = () => groups[filter].has(value) && showOnly(filter, value);
    const cells = [label, ...numbers.map(number)].map((content) => element("td", "", content));
    table.tBodies[0].append(element("tr", "", ...cells));
  }
}

function drawAllTotals() {
  const unknown = groups.format.has("unknown") ? { unknown: groups.format.get("unknown").length } : {};
  drawTotals("format", Object.entries({ ...totals.formats, ...unknown }).map(([format, count]) => {
    const having = (verdict) => (groups.format.get(format) ?? []).filter((file) => file.verdict === verdict).length;
    return [format, count, having("error"), having("warning")];
  }));
  drawTotals("rule", [...groups.rule].map(([rule, group]) => {
    const inFile = (file) =>
      file.findings.filter((finding) => finding.rule === rule).length + (file.omitted.find(([id]) => id === rule)?.[1] ?? 0);
    return [rule, group.length, group.reduce((sum, file) => sum + inFile(file), 0)];
  }));
  drawTotals("cause", [...groups.cause].map(([cause, group]) => [cause, group.length]));
}

function drawRow(file) {
  const opens = file.count > 0 || file.notes.length > 0;
  const path = element(opens ? "button" : "span", "path", element("bdi", "", file.path));
  const more = [file.format, file.count ? number(file.count) : "", file.rules.join(", ") || file.notes[0], file.cause?.id];
  const row = element(
    "tr",
    "file",
    element("td", "", path),
    element("td", `tone ${file.verdict}`, file.verdict),
    ...more.map((text) => element("td", "optional", text)),
  );
  // Tab stops at one row only, and the arrow keys reach the others.
  path.tabIndex = -1;
  if (opens) {
    path.ariaExpanded = "false";
    path.onclick = () => {
      const wasOpen = path.ariaExpanded === "true";
      path.ariaExpanded = String(!wasOpen);
      if (wasOpen) return row.nextSibling.remove();
      const cell = element("td", "", ...drawDetails(file, totals, helps));
      cell.colSpan = row.cells.length;
      row.after(element("tr", "details", cell));
    };
  }
  return row;
}

const paths = () => [...rows.querySelectorAll(".path")];
const lastPage = () => Math.max(Math.ceil(view.matching.length / PAGE_SIZE) - 1, 0);

function showPage(page) {
  view.page = Math.min(Math.max(Math.trunc(page) || 0, 0), lastPage());
  const first = view.page * PAGE_SIZE;
  const shown = view.matching.slice(first, first + PAGE_SIZE);
  rows.replaceChildren(...shown.map(drawRow));
  if (shown.length) paths()[0].tabIndex = 0;
  byId("range").textContent = shown.length
    ? `${number(first + 1)} to ${number(first + shown.length)} of ${counted(view.matching.length, "file")}`
    : files.length ? "No file matches" : "No file to list";
  Object.assign(byId("page"), { value: view.page + 1, max: lastPage() + 1 });
  // A disabled button would lose the focus.
  byId("previous").ariaDisabled = String(view.page === 0);
  byId("next").ariaDisabled = String(view.page === lastPage());
}

/** macOS stores accents apart from their letters, and a keyboard types them joined. */
const folded = (text) => text.normalize().toLowerCase();

function searchText(file) {
  const messages = file.findings.map((finding) => finding.message);
  return (file.text ??= folded([file.path, ...file.rules, ...messages, ...file.notes, file.cause?.id].join("\n")));
}

function applyFilters() {
  const chosen = Object.entries(FILTERS).map(([id, valuesOf]) => [byId(id).value, valuesOf]).filter(([value]) => value);
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  view.matching = view.sorted.filter((file) =>
    chosen.every(([value, valuesOf]) => valuesOf(file).includes(value))
    && words.every((word) => searchText(file).includes(word)));
  showPage(0);
}

function showOnly(filter, value) {
  byId("filters").reset();
  if (filter) byId(filter).value = value;
  applyFilters();
}

function sortBy(column, descending) {
  const [keys, sign] = [files.map(SORT_KEYS[column]), descending ? -1 : 1];
  const order = [...keys.keys()].sort((a, b) => (keys[a] < keys[b] ? -sign : keys[a] > keys[b] ? sign : 0));
  Object.assign(view, { column, descending, sorted: order.map((index) => files[index]) });
  for (const button of document.querySelectorAll("[data-column]")) {
    button.parentElement.ariaSort = button.dataset.column !== column ? null : descending ? "descending" : "ascending";
  }
  applyFilters();
}

/** Moves the focus to a row, counted from the top of this page. It may lie on another page. */
function focusRow(index) {
  const target = Math.min(Math.max(view.page * PAGE_SIZE + index, 0), view.matching.length - 1);
  const page = Math.floor(target / PAGE_SIZE);
  if (page !== view.page) showPage(page);
  paths()[target % PAGE_SIZE]?.focus();
}

const isShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;

rows.addEventListener("keydown", (event) => {
  const index = paths().indexOf(event.target);
  const steps = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -PAGE_SIZE, ArrowRight: PAGE_SIZE, Home: -Infinity, End: Infinity };
  if (index < 0 || !(event.key in steps) || isShortcut(event)) return;
  event.preventDefault();
  focusRow(index + steps[event.key]);
});
rows.addEventListener("focusin", (event) => {
  for (const path of paths()) path.tabIndex = path === event.target ? 0 : -1;
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || isShortcut(event) || event.target.matches("input, select")) return;
  event.preventDefault();
  byId("search").focus();
});
for (const button of document.querySelectorAll("[data-column]")) {
  const { column } = button.dataset;
  button.onclick = () => sortBy(column, column === view.column ? !view.descending : column === "findings");
}
byId("filters").oninput = applyFilters;
byId("filters").onsubmit = (event) => {
  event.preventDefault();
  focusRow(0);
};
byId("clear").onclick = () => showOnly();
byId("previous").onclick = () => showPage(view.page - 1);
byId("next").onclick = () => showPage(view.page + 1);
byId("page").onchange = () => showPage(byId("page").valueAsNumber - 1);

drawHeader();
drawAllTotals();
sortBy(view.column, view.descending);
byId("report").hidden = false;
