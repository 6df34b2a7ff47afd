// The rows of an entry form: adding, removing and copying them, and the cells of a series of readings.
"use strict";
const entryRows = (() => {
  const form = document.querySelector("form[data-check]");
  const CELL = "input:not([type=hidden]):not([type=checkbox]):not([type=file]), select";
  const MAX_RUNS = 100;
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const shown = (element) => !element.closest("details:not([open])") && element.getClientRects().length > 0;
  const cellsOf = (root) => all(CELL, root).filter(shown);
  const rowsOf = (element) => [...element.closest("tbody").rows];

  function moveTo(cell) {
    cell?.focus();
    cell?.select?.();
  }

  // Rows. A row's fields, figures and messages are all named after its data-row, such as results.2.components.0.

  function rename(root, to) {
    const from = root.dataset.row;
    const names = ["name", "id", "aria-labelledby", "data-row", "data-figure"];
    for (const element of [root, ...all("*", root)]) {
      for (const name of names.filter((name) => element.hasAttribute(name))) {
        const words = element.getAttribute(name).split(" ");
        const moved = words.map((word) => (`${word}.`.startsWith(`${from}.`) ? to + word.slice(from.length) : word));
        element.setAttribute(name, moved.join(" "));
      }
    }
  }

  function copyOf(root, row) {
    const copy = root.cloneNode(true);
    const selects = all("select", root);
    all("select", copy).forEach((select, index) => (select.value = selects[index].value));
    rename(copy, row);
    return copy;
  }

  function unmark(root) {
    all(".problem, .remark", root).forEach((message) => message.remove());
    for (const cell of all("[aria-describedby]", root)) {
      cell.removeAttribute("aria-invalid");
      cell.removeAttribute("aria-describedby");
    }
  }

  function clear(root) {
    for (const cell of all(`${CELL}, [name$='.awaits']`, root)) cell.value = "";
    for (const output of all("[data-figure]", root)) output.textContent = "";
    unmark(root);
  }

  function nextRow(siblings) {
    const parts = siblings.map((sibling) => sibling.dataset.row.match(/^(.*)\.(\d+)$/));
    return [parts[0][1], 1 + Math.max(...parts.map((part) => Number(part[2])))];
  }

  function addRow(body) {
    const rows = [...body.rows];
    const [table, index] = nextRow(rows);
    const row = copyOf(rows[rows.length - 1], `${table}.${index}`);
    clear(row);
    for (const serial of all("[data-serial]", row)) serial.textContent = index + Number(serial.dataset.serial);
    return body.appendChild(row);
  }

  // A sheet's runs are the columns of its table or, where a run has several inputs, the rows under each point.
  function addRun(table) {
    const lasts = all("[data-run]", table).filter((run) => {
      const next = run.nextElementSibling;
      return !next?.matches("[data-run]") || next.matches(".first");
    });
    return lasts.flatMap((last) => {
      const [runs, index] = nextRow([last]);
      if (index >= MAX_RUNS) return [];
      const run = copyOf(last, `${runs}.${index}`);
      // What belongs to the point stands only in its first row.
      for (const cell of run.cells ?? []) if (!cell.matches("[data-own]")) cell.textContent = "";
      run.classList.remove("first");
      clear(run);
      for (const serial of all("[data-serial]", run)) serial.textContent = index + 1;
      for (const cell of all(CELL, run)) cell.ariaLabel = cell.ariaLabel.replace(/ \d+(?=\D*$)/, ` ${index + 1}`);
      last.after(run);
      return all(CELL, run);
    });
  }

  // A budget for another result. Readings, Type A figures, estimates and the base of relative sizes belong to one
  // result, so the copy keeps those already typed in `to`, and otherwise awaits them.
  function budgetFor(row, source, to) {
    const part = (root, key) => root?.querySelector(`[name$='.${key}']`);
    const copy = copyOf(source, row);
    const typed = to ? all(".components tbody tr", to) : [];
    for (const line of all(".components tbody tr", copy)) {
      const same = (key) => (other) => part(other, key).value.trim() === part(line, key).value.trim();
      const own = typed.filter(same("way")).find(same("name"));
      if (own) typed.splice(typed.indexOf(own), 1);
      const awaits = new Set(part(line, "awaits").value.split(" ").filter(Boolean));
      if (/mean|single|^s$/.test(part(line, "way").value) && part(line, "size").value.trim()) awaits.add("size");
      if (Number(part(line, "value").value) !== 0) awaits.add("value");
      for (const key of awaits) part(line, key).value = part(own, key)?.value ?? "";
      part(line, "awaits").value = [...awaits].join(" ");
    }
    part(copy, "reading").value = part(to, "reading")?.value ?? "";
    return copy;
  }

  const ACTIONS = {
    "add-row": (button) => moveTo(cellsOf(addRow(button.closest("[data-table]").querySelector("tbody")))[0]),
    "add-run": (button) => moveTo(addRun(button.closest("[data-table]"))[0]),
    "remove-row"(button) {
      const row = button.closest("tr");
      const neighbour = row.nextElementSibling ?? row.previousElementSibling;
      neighbour ? row.remove() : clear(row);
      moveTo(cellsOf(neighbour ?? row)[0]);
    },
    // A bare number is in its point's unit, so a budget goes only to points of the same unit.
    "copy-budget"(button) {
      const source = button.closest("[data-budget]");
      const targets = all("[data-budget]").filter((to) => to !== source && to.dataset.unit === source.dataset.unit);
      const typed = targets.some((to) => all("[name$='.size'], [name$='.kept']", to).some((cell) => cell.value));
      if (typed && !confirm(button.dataset.question)) return;
      for (const to of targets) {
        const copy = budgetFor(to.dataset.row, source, to);
        to.querySelector("[data-copied]").replaceWith(copy.querySelector("[data-copied]"));
        to.querySelector("[data-kept]")?.remove();
      }
      button.nextElementSibling.textContent = button.dataset.done.replace("#", targets.length);
    },
    "drop-budget": (button) => button.closest("[data-kept]").remove(),
    // A linking lab reports in several loops, and a lab may measure several artifacts.
    "add-result"(button) {
      const budget = button.closest("[data-budget]");
      const result = form.querySelector(`tr[data-row="${budget.dataset.row}"]`);
      const name = nextRow(rowsOf(result)).join(".");
      const row = copyOf(result, name);
      clear(row);
      result.after(row);
      const copy = budgetFor(name, budget);
      copy.querySelector("[data-kept]")?.remove();
      budget.after(copy);
      moveTo(cellsOf(row)[0]);
    },
  };

  // Readings. A Type A source has a row of cells below its budget. They fill the source's own box, which alone is sent.

  const USUAL_READINGS = 10;
  const BETWEEN_READINGS = /(?:[\s;；、，]|,(?=\s|$))+/;
  const fieldOf = (line, key) => line.querySelector(`[name$='.${key}']`);
  const hasReadings = (line) => /mean|single/.test(fieldOf(line, "way").value);
  const inSeries = (cell) => cell.closest("[data-readings]");

  function addReading(row, value = "") {
    const number = row.cells.length;
    const input = Object.assign(document.createElement("input"), { name: `run.${number}`, placeholder: number, value });
    input.className = "figure";
    // Belonging to no form, it is not sent.
    input.setAttribute("form", "");
    input.setAttribute("autocomplete", "off");
    input.setAttribute("aria-label", `${row.cells[0].textContent} ${number}`);
    Object.assign(row.insertCell(), { className: "cell" }).append(input);
    return input;
  }

  function drawReadings(box) {
    const lines = all(".components tbody tr", box.closest("[data-budget]")).filter(hasReadings);
    const sources = lines.map((line) => [line.dataset.row, fieldOf(line, "name").value, fieldOf(line, "size").value]);
    if (box.contains(document.activeElement) || box.dataset.readings === JSON.stringify(sources)) return;
    box.dataset.readings = JSON.stringify(sources);
    box.hidden = !sources.length;
    const body = box.querySelector("tbody");
    body.textContent = "";
    for (const [source, name, text] of sources) {
      const row = body.insertRow();
      row.dataset.source = source;
      row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: name }));
      for (const reading of text.split(BETWEEN_READINGS).filter(Boolean)) addReading(row, reading);
      do addReading(row);
      while (row.cells.length <= USUAL_READINGS);
    }
  }

  function keepReadings(cell) {
    const row = cell.closest("tr");
    const readings = all("input", row).map((input) => input.value.trim());
    form.elements[`${row.dataset.source}.size`].value = readings.filter(Boolean).join(" ");
    inSeries(cell).dataset.readings = "";
    if (readings[readings.length - 1]) addReading(row);
  }

  // A row or a column from Excel runs along the cells.
  function pasteReadings(cell, readings) {
    const row = cell.closest("tr");
    const cells = all("input", row).slice(cell.closest("td").cellIndex - 1);
    readings.forEach((reading, index) => ((cells[index] ?? addReading(row)).value = reading.trim()));
    keepReadings(cell);
  }

  // Enter in an empty cell ends the series.
  function nextReading(cell, back) {
    if (back || cell.value) return cellsOf(form)[cellsOf(form).indexOf(cell) + (back ? -1 : 1)];
    const path = cellsOf(form).filter((other) => other === cell || other.name === "run.1" || "main" in other.dataset);
    return path[path.indexOf(cell) + 1];
  }

  // Tells every script, as typing would, of a change that a script has made.
  const edited = () => form.elements.form.dispatchEvent(new Event("input", { bubbles: true }));

  form?.addEventListener("click", ({ target }) => {
    const button = target.closest("button[data-do]");
    if (!button) return;
    ACTIONS[button.dataset.do](button);
    edited();
  });
  form?.addEventListener("input", ({ target }) => inSeries(target) && keepReadings(target));

  return {
    form, CELL, all, shown, cellsOf, rowsOf, moveTo, unmark, edited, addRow, addRun,
    inSeries, hasReadings, drawReadings, pasteReadings, nextReading,
  };
})();
