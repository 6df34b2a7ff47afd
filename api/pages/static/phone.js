// On a phone, a table that is too wide becomes a card for each row, in which each cell bears its column's heading.
"use strict";
(() => {
  const narrow = matchMedia("screen and (max-width: 40rem)");
  const tables = () => [...document.querySelectorAll(".scroll > table")];

  function wordsOf(heading) {
    const copy = heading.cloneNode(true);
    copy.querySelectorAll("br").forEach((line) => line.replaceWith(" "));
    return copy.textContent.replace(/\s+/g, " ").trim();
  }

  // Calls `visit` with each cell of these rows and the column at which it begins.
  function eachCell(rows, visit) {
    const spannedUntil = [];
    [...rows].forEach((row, line) => {
      let column = 0;
      for (const cell of row.cells) {
        while (spannedUntil[column] > line) column++;
        visit(cell, column);
        for (let count = cell.colSpan; count--; ) spannedUntil[column++] = line + cell.rowSpan;
      }
    });
  }

  function label(table) {
    const headings = [];
    eachCell(table.tHead?.rows ?? [], (cell, first) => {
      for (let column = first; column < first + cell.colSpan; column++) {
        headings[column] = `${headings[column] ?? ""} ${wordsOf(cell)}`.trim();
      }
      cell.toggleAttribute("data-control", !!cell.querySelector("button, input"));
    });
    const rows = [...table.rows].filter((row) => row.parentElement !== table.tHead);
    eachCell(rows, (cell, column) => {
      // A row's heading needs no label, unless it is a bare number.
      const text = cell.textContent.trim();
      const named = cell.colSpan === 1 && (cell.tagName === "TD" || /^\d+$/.test(text));
      const heading = (named && headings[column]) || "";
      if (cell.dataset.label !== heading) cell.dataset.label = heading;
      cell.toggleAttribute("data-blank", !text && !cell.children.length);
      cell.toggleAttribute("data-long", text.length > 24 && !cell.querySelector("input, select"));
    });
  }

  function stack() {
    if (!narrow.matches) return;
    const wide = tables().filter((table) => table.parentElement.scrollWidth > table.parentElement.clientWidth + 1);
    wide.forEach((table) => table.classList.add("stacked"));
    document.querySelectorAll("table.stacked").forEach(label);
  }

  new MutationObserver(stack).observe(document.body, { childList: true, subtree: true });
  // What was folded, or in a closed dialog, had no width.
  for (const type of ["toggle", "focusin"]) document.addEventListener(type, stack, true);
  narrow.addEventListener("change", stack);
  stack();
})();
