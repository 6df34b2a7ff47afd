// Keys and pasting in an entry form, as in a spreadsheet.
"use strict";
(() => {
  const { form, CELL, all, shown, cellsOf, rowsOf, moveTo, edited, addRow, addRun } = entryRows;
  const { inSeries, hasReadings, pasteReadings, nextReading } = entryRows;
  const keyOf = (cell) => cell.name.split(".").pop();

  // Keys. Enter goes through what must be typed, row by row; the arrows reach every cell.

  function onKey(event) {
    const cell = event.target;
    if (event.isComposing || event.keyCode === 229) return;
    if ((event.ctrlKey || event.metaKey) && event.key === "s") {
      event.preventDefault();
      return form.querySelector("[value=draft]")?.click();
    }
    if (!cell.matches(CELL) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter") {
      event.preventDefault();
      if (inSeries(cell)) return moveTo(nextReading(cell, event.shiftKey));
      const aside = !("main" in cell.dataset) && cell.closest("td");
      const next = aside && neighbour(cell, event.shiftKey ? "ArrowUp" : "ArrowDown");
      const path = cellsOf(form).filter((other) => other === cell || "main" in other.dataset);
      return moveTo(next || path[path.indexOf(cell) + (event.shiftKey ? -1 : 1)]);
    }
    const target = cell.closest("td") && !event.shiftKey && neighbour(cell, event.key);
    if (target) {
      event.preventDefault();
      moveTo(target);
    }
  }

  function neighbour(cell, key) {
    const row = cell.closest("tr");
    const text = cell.tagName === "INPUT";
    const beside = (step) => cellsOf(row)[cellsOf(row).indexOf(cell) + step];
    const below = (step) => {
      if (cell.closest("table.sheet")) {
        const column = rowsOf(row).flatMap((other) => all(CELL, other.cells[cell.closest("td").cellIndex]));
        return column[column.indexOf(cell) + step];
      }
      const other = rowsOf(row)[rowsOf(row).indexOf(row) + step];
      return other && cellsOf(other).find((candidate) => keyOf(candidate) === keyOf(cell));
    };
    if (key === "ArrowLeft" && (!text || cell.selectionStart === 0) && wholeOrNone(cell)) return beside(-1);
    if (key === "ArrowRight" && (!text || cell.selectionEnd === cell.value.length) && wholeOrNone(cell)) return beside(1);
    // In a list these two keys choose.
    if (text && key === "ArrowUp") return below(-1);
    if (text && key === "ArrowDown") return below(1);
    return null;
  }

  function wholeOrNone(cell) {
    return cell.tagName !== "INPUT" || [0, cell.value.length].includes(cell.selectionEnd - cell.selectionStart);
  }

  // Pasting. A block lies on the columns as they are seen, so a record's own P and E fall on the computed ones.
  // A table grows to take it where it can.

  function onPaste(event) {
    const cell = event.target;
    const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
    if (!cell.matches(CELL) || !cell.closest("td") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split("\n").map((line) => line.split("\t"));
    if (inSeries(cell)) pasteReadings(cell, block.flat());
    else if (cell.closest("[data-series]")) pasteBlock(cell, [block.flat()]);
    else if (cell.closest(".components .size") && hasReadings(cell.closest("tr"))) cell.value = block.flat().join(" ");
    else pasteBlock(cell, block);
    edited();
  }

  function pasteBlock(cell, block) {
    const table = cell.closest("[data-table]");
    const first = cell.closest("tr");
    const rows = rowsOf(first).slice(rowsOf(first).indexOf(first));
    const grows = table.querySelector("[data-do=add-row]");
    while (grows && rows.length < Math.min(block.length, 1000)) rows.push(addRow(first.parentElement));
    const columnsOf = (row) => [...row.cells].filter(shown).map((column) => column.querySelector(CELL));
    const column = columnsOf(first).indexOf(cell);
    const lastRun = all("td[data-run]", first).pop();
    const width = Math.max(...block.map((line) => line.length));
    for (let more = lastRun ? column + width - 1 - lastRun.cellIndex : 0; more > 0; more--) addRun(table);
    let lost = false;
    block.forEach((line, down) => {
      const cells = rows[down] ? columnsOf(rows[down]).slice(column) : [];
      line.forEach((text, across) => (cells[across] ? put(cells[across], text.trim()) : (lost ||= !!text.trim())));
    });
    table.querySelector("[data-overflow]").hidden = !lost;
  }

  function put(cell, text) {
    const options = [...(cell.options ?? [])];
    cell.value = options.length ? (options.find((o) => [o.value, o.text].includes(text))?.value ?? "") : text;
  }

  form?.addEventListener("keydown", onKey);
  form?.addEventListener("paste", onPaste);
})();
