"use strict";
// Draws one file: the map of its sections, its findings and their cause.

/** An element. A string among the children becomes text, never markup. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child != null));
  return made;
}

const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const remark = (label, ...text) => element("p", "", element("b", "", `${label}: `), ...text);
/** The catalogue puts commands and names between backticks. */
const withCode = (text) => text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));

function drawDetails(file, totals, helps) {
  const parts = file.layout ? drawMap(file.layout, file.findings) : [];
  if (file.cause) {
    const { id, evidence, message, remedy, gitattributes } = file.cause;
    const line = gitattributes && remark("Add to .gitattributes", element("code", "", gitattributes));
    const cause = remark(`Cause (${id}, by ${evidence})`, message);
    parts.push(element("div", "cause", cause, remark("Remedy", ...withCode(remedy)), line));
  }
  for (const finding of file.findings) {
    parts.push(drawFinding(finding, totals.rules[finding.rule], helps[finding.help]));
  }
  for (const [rule, count] of file.omitted) {
    parts.push(remark("Note", `${counted(count, "more finding")} of ${rule} not shown`));
  }
  return parts.concat(file.notes.map((note) => remark("Note", note)));
}

function drawFinding({ rule, severity, span, field, message, excerpt }, requirement, help) {
  const place = [field, span && `byte ${number(span[0])} (0x${span[0].toString(16)})`].filter(Boolean).join(", ");
  return element(
    "div",
    `finding ${severity}`,
    element("p", "", element("span", "tone", `${severity} ${rule}`), " ", element("span", "muted", place)),
    element("p", "", message),
    excerpt?.[1] ? drawExcerpt(excerpt, span) : null,
    requirement && remark("Rule", ...withCode(requirement)),
    help && remark("Help", ...withCode(help)),
  );
}

/** Rows of 16 bytes, in hexadecimal and as text. An empty span marks a place between two bytes. */
function drawExcerpt([start, hex], [offset, length]) {
  const [bytes, pre] = [hex.split(" "), element("pre", "")];
  const marked = (at, text) => (at >= offset && at < offset + length ? element("mark", "", text) : text);
  const space = (at) => (length === 0 && at === offset ? element("mark", "", "|") : " ");
  for (let first = 0; first < bytes.length; first += 16) {
    const [row, at] = [bytes.slice(first, first + 16), start + first];
    pre.append(element("span", "muted", `${at.toString(16).padStart(8, "0")} `));
    row.forEach((byte, column) => pre.append(space(at + column), marked(at + column, byte)));
    pre.append(space(at + row.length), "   ".repeat(16 - row.length), " ");
    row.forEach((byte, column) => {
      const code = parseInt(byte, 16);
      pre.append(marked(at + column, code >= 0x20 && code < 0x7f ? String.fromCharCode(code) : "."));
    });
    pre.append("\n");
  }
  return pre;
}

/** Divides the file into parts that do not overlap, and adds what its headers promise beyond its end. */
function mapParts({ size, sections }) {
  const parts = [];
  let [reached, promised] = [0, size];
  const extend = (name, end, kind) => {
    if (end > reached) parts.push({ name, kind, start: reached, end });
    reached = Math.max(reached, end);
  };
  for (const [name, offset, length] of [...sections].sort((a, b) => a[1] - b[1])) {
    extend("between sections", Math.min(offset, size), "gap");
    extend(name, Math.min(offset + length, size), "");
    promised = Math.max(promised, offset + length);
  }
  extend(sections.length ? "after the sections" : "the whole file", size, sections.length ? "gap" : "");
  extend("missing", promised, "missing");
  return parts;
}

function drawMap(layout, findings) {
  const [parts, bar, legend] = [mapParts(layout), element("div", "map"), element("ul", "legend")];
  const placed = findings.filter((finding) => finding.span);
  for (const { name, kind, start, end } of parts) {
    const isLast = end === parts.at(-1).end;
    const hits = placed.filter(({ span: [offset, length] }) =>
      length ? offset < end && offset + length > start : offset >= start && (offset < end || isLast),
    );
    const box = element("div", kind, kind === "gap" ? null : element("span", "", name));
    box.title = `${name}: ${counted(end - start, "byte")} at ${number(start)}`;
    // A damaged header can promise gigabytes, which must not squeeze the file out of the picture.
    box.style.flexGrow = Math.min(end - start, Math.max(layout.size, 1));
    for (const { severity, span: [offset, length] } of hits) {
      const percent = (at) => (100 * (Math.min(Math.max(at, start), end) - start)) / (end - start);
      const mark = box.appendChild(element("mark", severity));
      mark.style.left = `${percent(offset)}%`;
      mark.style.width = `${percent(offset + length) - percent(offset)}%`;
    }
    bar.append(box);

    const text = `${name} (${counted(end - start, "byte")})`;
    const worst = hits.some((hit) => hit.severity === "error") ? "error" : "warning";
    if (hits.length) legend.append(element("li", `tone ${worst}`, `${text}: ${counted(hits.length, "finding")}`));
    else if (kind !== "gap") legend.append(element("li", "", text));
  }
  // The legend says the same in words.
  bar.setAttribute("aria-hidden", "true");
  const size = remark("Size", counted(layout.size, "byte"));
  return parts.length && (layout.sections.length || placed.length) ? [size, bar, legend] : [size];
}
