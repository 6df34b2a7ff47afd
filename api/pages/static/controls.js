// Small controls: rows that are added, removed and pasted; copying; filtering; closing a dialog.
"use strict";
(() => {
  const fieldsOf = (row) => [...row.querySelectorAll("input:not([type=hidden]), select")].filter((field) => !field.closest("[hidden]"));

  // A row's fields are named like `points[3].unit`, where `points` is the list's data-rows.
  function renumber(list) {
    const stem = list.dataset.rows + "[";
    [...list.children].forEach((row, index) => {
      for (const field of row.querySelectorAll("[name]")) {
        if (!field.name.startsWith(stem)) continue;
        field.name = stem + index + field.name.slice(field.name.indexOf("]", stem.length));
      }
    });
    list.dispatchEvent(new Event("input", { bubbles: true }));
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function appendRow(list) {
    list.append(list.closest(".rows").querySelector("template").content.cloneNode(true));
    list.dispatchEvent(new Event("row-added", { bubbles: true }));
    return list.lastElementChild;
  }

  const controls = {
    addRow(button) {
      const list = button.closest(".rows").querySelector("[data-rows]");
      fieldsOf(appendRow(list))[0]?.focus();
      renumber(list);
    },
    removeRow(button) {
      const list = button.closest("[data-rows]");
      [...list.children].find((row) => row.contains(button)).remove();
      renumber(list);
      list.closest(".rows").querySelector("[data-add-row]").focus();
    },
    exclude(button) {
      const list = document.querySelector("[data-rows=exclusions]");
      const [lab, point, reason] = fieldsOf(appendRow(list));
      [lab.value, point.value] = [button.dataset.exclude, button.dataset.point];
      reason.focus();
      renumber(list);
    },
    copy(button) {
      // The clipboard API is missing on plain HTTP, which intranets use.
      button.parentElement.querySelector("input").select();
      if (document.execCommand("copy")) button.textContent = button.dataset.copy;
    },
    close: (button) => button.closest("dialog").close(),
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    for (const name in button?.dataset) controls[name]?.(button);
  });

  // Links and tokens inside [data-once] cannot be shown again. They are kept once downloaded, or each copied.
  const copied = new WeakSet();
  function noteKept({ type, target }) {
    const shown = target.closest?.("[data-once]");
    if (!shown) return;
    if (type === "copy") copied.add(target.closest("[data-message], .copy") ?? shown);
    const everyCopied = [...shown.querySelectorAll("[data-message], .copy")].every((each) => copied.has(each));
    if (everyCopied || target.closest("a[download]")) delete shown.dataset.once;
  }
  document.addEventListener("copy", noteKept);
  document.addEventListener("click", noteKept);

  addEventListener("beforeunload", (event) => {
    if (!document.querySelector("[data-once]")) return;
    event.preventDefault();
    // Chromium before 119 asks only if this is set.
    event.returnValue = "unsaved";
  });

  // Another answer would take their place.
  document.addEventListener("htmx:beforeRequest", (event) => {
    const { elt, target } = event.detail;
    const shown = elt.matches("form[hx-target]") && target.querySelector("[data-once]");
    if (shown && !confirm(shown.dataset.once)) {
      event.preventDefault();
      event.stopPropagation();
    }
  }, { capture: true });

  // What a field cannot hold is put in as text or as a new choice, so that the server refuses it and nothing is dropped.
  function fill(field, text) {
    if (field.options) {
      const known = [...field.options].find((option) => option.value === text || option.text === text);
      (known ?? field.appendChild(new Option(text))).selected = true;
      return;
    }
    // Excel in China writes 2026/3/5. A date with the year last could be read in two ways, and is not guessed at.
    const day = field.type === "date" && /^(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?$/.exec(text);
    field.value = day ? day.slice(1).map((part) => part.padStart(2, "0")).join("-") : text;
    if (text && !field.value) Object.assign(field, { type: "text", value: text });
  }

  document.addEventListener("paste", (event) => {
    const list = event.target.closest?.("[data-paste] tbody");
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!list || event.target.matches("textarea") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    let row = event.target.closest("tr");
    const column = fieldsOf(row).indexOf(event.target);
    for (const line of text.split(/\r?\n/)) {
      row ??= list.dataset.rows && appendRow(list);
      if (!row) break;
      const cells = line.split("\t");
      fieldsOf(row).slice(column, column + cells.length).forEach((field, index) => fill(field, cells[index].trim()));
      row = row.nextElementSibling;
    }
    renumber(list);
  });

  // A Chinese input method types full-width digits, and these pages print a true minus.
  const plainFigure = (text) => text.replace(/[０-９．＋－]/g, (mark) => mark.normalize("NFKC")).replaceAll("−", "-");
  document.addEventListener(
    "change",
    ({ target }) => {
      for (const field of target.matches(".figure") ? [target] : target.querySelectorAll("input.figure")) {
        if (field.value !== plainFigure(field.value)) field.value = plainFigure(field.value);
      }
    },
    { capture: true },
  );

  document.addEventListener("input", ({ target }) => {
    if (!target.matches("[data-filter]")) return;
    for (const label of target.parentElement.querySelectorAll("label")) {
      label.hidden = !label.textContent.toLowerCase().includes(target.value.trim().toLowerCase());
    }
  });

  // A box that belongs to a name shows once there is one. A name from the field's list ticks it, and any other clears it.
  document.addEventListener("input", ({ target }) => {
    const box = target.dataset.ticks && target.form.querySelector(`[type=checkbox][name=${target.dataset.ticks}]`);
    if (!box) return;
    const name = target.value.trim();
    box.closest("[data-confirm-ticked]").hidden = !name;
    box.checked = [...target.list.options].some((option) => option.value === name);
  });

  document.addEventListener("input", ({ target }) => {
    if (!target.dataset.confirmFilled) return;
    if (target.value.trim()) target.form.dataset.confirm = target.dataset.confirmFilled;
    else delete target.form.dataset.confirm;
  });

  const tab = document.querySelector(".tabs [aria-current]");
  if (tab) tab.parentElement.scrollLeft = tab.offsetLeft - tab.parentElement.clientWidth / 2;
})();
