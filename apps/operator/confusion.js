// A confusion matrix, as a table.

import { el } from "../shared/dom.js";
import { className } from "./names.js";

/** Beyond so many columns the cells are small. */
const ROOMY = 10;
/** So many letters fit side by side above the columns. Longer labels are turned upright. */
const LETTERS = 24;

/**
 * @param {string[]} labels
 * @param {number[][]} counts A column beyond the labels holds the trials that were missed.
 */
export function confusion(labels, counts) {
  const names = labels.map(className);
  const columns = counts[0].map((_, index) => names[index] ?? "missed");
  const letters = Math.max(...names.map((name) => name.length));
  /** @param {string} scope @param {string} name */
  const heading = (scope, name) => {
    const length = Math.max(letters, name.length);
    const upright = scope === "col" && length > 1 && length * columns.length > LETTERS;
    return el("th", { scope, title: name, class: upright && "upright" }, el("bdi", {}, name));
  };
  const rows = counts.map((row, cued) => {
    const total = row.reduce((sum, count) => sum + count, 0) || 1;
    const cells = row.map((count, decoded) => {
      const cell = el("td", { class: cued === decoded ? "hit" : "miss" }, count > 0 && `${count}`);
      cell.style.setProperty("--share", String(count / total));
      return cell;
    });
    return el("tr", {}, heading("row", names[cued]), ...cells);
  });
  const caption = el("caption", { class: "quiet" }, "Rows are cued, columns decoded.");
  const top = el("tr", {}, el("th"), ...columns.map((name) => heading("col", name)));
  const table = el("table", { class: columns.length > ROOMY && "dense" }, caption, top, ...rows);
  table.style.setProperty("--letters", String(letters));
  table.style.setProperty("--columns", String(columns.length));
  return el("div", { class: "confusion" }, table);
}
