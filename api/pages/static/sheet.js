// The sheet's designer: each input that the pilot gives has a field, or a column beside the points.
// One that is no longer called for is hidden and not removed, so that what was typed in it can come back.
"use strict";
(() => {
  let serial = 0;

  function inputsOf(form) {
    return [...form.querySelector('[data-rows="sheet.definition.inputs"]').children].map((row) => {
      const field = (name) => row.querySelector(`[name$=".${name}"]`);
      field("key").value ||= `n${serial++}`;
      const names = ["key", "symbol", "name", "unit", "by", "each"];
      return Object.fromEntries(names.map((name) => [name, field(name).value.trim()]));
    });
  }

  const caption = (input) => `${input.name} ${input.symbol}${input.unit ? " / " + input.unit : ""}`;

  function showOnly(root, inputs) {
    for (const part of root.querySelectorAll("[data-key]")) {
      part.hidden = !inputs.some((input) => input.key === part.dataset.key);
    }
  }

  function showRecordValues(holder, inputs) {
    for (const input of inputs) {
      let part = holder.querySelector(`[data-key=${input.key}]`);
      if (!part) {
        part = holder.appendChild(holder.querySelector("template").content.firstElementChild.cloneNode(true));
        part.dataset.key = input.key;
        part.querySelector("input").name += input.key;
      }
      part.querySelector(".caption").textContent = caption(input);
    }
    showOnly(holder, inputs);
  }

  function cellOf(row, key, tag) {
    let cell = row.querySelector(`[data-key=${key}]`);
    if (!cell) {
      cell = row.insertBefore(document.createElement(tag), row.lastElementChild);
      cell.dataset.key = key;
    }
    return cell;
  }

  function showPointValues(list, inputs) {
    const table = list.closest("table");
    const head = table.tHead.rows[0];
    for (const cell of list.querySelectorAll("tr:first-child [data-key]")) cellOf(head, cell.dataset.key, "th");
    for (const input of inputs) cellOf(head, input.key, "th").textContent = caption(input);
    // A new row gets its cells in the order of the headings.
    for (const heading of head.querySelectorAll("[data-key]")) {
      const { key } = heading.dataset;
      [...list.children].forEach((row, index) => {
        const cell = cellOf(row, key, "td");
        const field = cell.querySelector("input") ?? cell.appendChild(document.createElement("input"));
        Object.assign(field, { type: "text", className: "figure", name: `points[${index}].values.${key}` });
        field.setAttribute("aria-label", heading.textContent);
      });
    }
    showOnly(table, inputs);
  }

  function showValues() {
    const design = document.querySelector("[data-sheet]");
    if (!design) return;
    const form = design.closest("form");
    const typed = (name) => form.elements["sheet.definition." + name].value.trim();
    design.hidden = !form.querySelector("[name=_sheet][type=checkbox]").checked;
    const given = inputsOf(form).filter((input) => input.by === "pilot" && !design.hidden);
    // A nominal value in the result's unit is the point's own, and needs no second column.
    const isPointsOwn = (input) =>
      input.symbol === typed("nominal") &&
      input.unit === typed("unit") &&
      ![...form.querySelectorAll(`td[data-key=${input.key}] input`)].some((field) => field.value);
    const ofRecord = given.filter((input) => input.each === "record");
    const ofPoints = given.filter((input) => input.each !== "record" && !isPointsOwn(input));
    showRecordValues(form.querySelector("[data-record-values]"), ofRecord);
    showPointValues(form.querySelector("[data-rows=points]"), ofPoints);
  }

  // A renamed input keeps its place in every formula: the model, the sizes, the step and the limit.
  const FORMULAS = /^sheet\.(limit|definition\.(model\[\d+\]|step|nominal|components\[\d+\]\.(input|size)))$/;
  const WORD = /\d+(?:\.\d*)?(?:[eE][+-]?\d+)?|[\p{L}_][\p{L}\p{Nd}\u2080-\u2089_]*/gu;
  const isSymbol = (field) => /^sheet\.definition\.inputs\[\d+\]\.symbol$/.test(field.name);

  function rename({ target }) {
    if (!isSymbol(target)) return;
    const fields = [...target.form.elements];
    const nameOf = (field) => field.dataset.was ?? field.defaultValue;
    const [was, now] = [nameOf(target), target.value.trim()];
    // Two quantities under one name could never be told apart again.
    const others = fields.filter((field) => field !== target && isSymbol(field)).map(nameOf);
    const outputs = fields.filter((field) => /\.model\[/.test(field.name)).map((field) => field.value.split("=")[0].trim());
    if (now.match(WORD)?.[0] !== now || /^\d/.test(now) || [...others, ...outputs].includes(now)) return;
    target.dataset.was = now;
    for (const field of fields.filter((each) => FORMULAS.test(each.name))) {
      // In “0.5 s” the word is a unit.
      if (!/^[\d.\s±]+[^-+*/×÷(]*$/.test(field.value)) field.value = field.value.replace(WORD, (word) => (word === was ? now : word));
    }
  }
  document.addEventListener("change", rename, { capture: true });

  // Among the sample readings and the sheet's name, Enter must not send the whole protocol.
  document.addEventListener("keydown", (event) => {
    const part = event.key === "Enter" && event.target.matches("input") && event.target.closest("[data-enter]");
    if (!part || event.isComposing) return;
    event.preventDefault();
    part.querySelector("button[hx-post]").click();
  });

  for (const event of ["change", "row-added", "htmx:afterSettle"]) document.addEventListener(event, showValues);
  showValues();
})();
