// The quick evaluation: a file dropped anywhere, figures that follow the typing, and reports that are posted for.
"use strict";
(() => {
  const PAUSE_MS = 500;
  const form = document.getElementById("quick");
  const report = document.getElementById("report");
  const all = (root, selector) => [...root.querySelectorAll(selector)];

  // The rules belong to one table. An answer still on its way would bring them back.
  function forgetRules() {
    htmx.trigger(form, "htmx:abort");
    document.getElementById("rules")?.replaceChildren();
  }

  // An edit that leaves no more than a header starts another table, even one with the same labs and points.
  function replacesTable({ value, selectionStart, selectionEnd }) {
    return !(value.slice(0, selectionStart) + value.slice(selectionEnd)).trim().includes("\n");
  }

  function setUpSource({ file, text }) {
    let timer;
    text.addEventListener("beforeinput", () => replacesTable(text) && forgetRules());
    file.addEventListener("input", forgetRules);
    // A paste is read at once, by the script of every upload.
    text.addEventListener("input", ({ inputType }) => {
      clearTimeout(timer);
      if (inputType === "insertFromPaste") return;
      timer = setTimeout(() => form.dispatchEvent(new Event("change")), PAUSE_MS);
    });
    const hasFile = (event) => event.dataTransfer.types.includes("Files");
    document.addEventListener("dragover", (event) => {
      if (!hasFile(event)) return;
      event.preventDefault();
      document.body.classList.add("dropping");
    });
    document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
    document.addEventListener("drop", (event) => {
      if (!hasFile(event)) return;
      event.preventDefault();
      document.body.classList.remove("dropping");
      const first = new DataTransfer();
      first.items.add(event.dataTransfer.files[0]);
      file.files = first.files;
      for (const name of ["input", "change"]) file.dispatchEvent(new Event(name, { bubbles: true }));
    });
  }

  for (const button of all(document, "#report [data-format]")) {
    button.addEventListener("click", () => {
      const body = new FormData(form);
      for (const [name, text] of [...new FormData(report), ["format", button.dataset.format]]) body.append(name, text);
      requests.clearProblems(report);
      requests.download(button, report.action, { method: "POST", body });
    });
  }

  new MutationObserver(() => {
    for (const button of all(document, "#report [data-confirms]")) button.disabled = !form.querySelector("[data-ready]");
  }).observe(form, { childList: true, subtree: true });

  for (const chooser of all(document, "[data-goes]")) chooser.addEventListener("change", () => chooser.submit());
  if (form.elements.file) setUpSource(form.elements);
})();
