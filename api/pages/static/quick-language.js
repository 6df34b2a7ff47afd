// The quick evaluation stores nothing on the server, so the tab itself carries its work over a change of language.
"use strict";
(() => {
  const KEY = "bidui-quick";
  const MAX_ADDED = 1000;
  const form = document.getElementById("quick");
  const report = document.getElementById("report");
  if (!report) return; // A scale's first step has its fields in the address.
  // Someone else may log in before the page comes back.
  const owner = [location.pathname, document.querySelector("#expired [name=login]")?.value].join(" ");

  // These describe the page as it was drawn, and the new page has its own.
  const OF_PAGE = ["csrf", "fields", "fingerprint", "scale"];
  const typedIn = (source) => [...new FormData(source)].filter(([name, text]) => typeof text === "string" && !OF_PAGE.includes(name));

  function packed(file) {
    return new Promise((resolve, reject) => {
      const reader = Object.assign(new FileReader(), { onerror: reject });
      reader.onload = () => resolve({ name: file.name, base64: reader.result.split(",").pop() });
      reader.readAsDataURL(file);
    });
  }

  function unpacked({ name, base64 }) {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], name));
    return transfer.files;
  }

  async function leave(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const { href } = event.currentTarget;
    const file = form.elements.file?.files[0];
    try {
      const work = { owner, file: file && (await packed(file)), typed: typedIn(form), particulars: typedIn(report) };
      sessionStorage.setItem(KEY, JSON.stringify(work));
    } catch {
      if (!confirm(report.dataset.tooLarge)) return;
    }
    requests.allowLeaving();
    location.assign(href);
  }

  // A field such as results.0.components.5.size, in a row or run that had been added.
  function addedField(name) {
    const first = form.elements[name.replace(/\b(components|runs|repeats|positions|certificates)\.\d+/, (row) => row.replace(/\d+/, "0"))];
    const button = first?.closest("[data-table]")?.querySelector("[data-do^=add-]");
    for (let count = 0; button && !form.elements[name] && count < MAX_ADDED; count++) button.click();
    return form.elements[name];
  }

  // The choices of columns and rules come with the server's answer, which replaces these stand-ins.
  function standIn(name) {
    const field = Object.assign(document.createElement("input"), { type: "hidden", name });
    return document.getElementById("reading").appendChild(field);
  }

  function restore({ file, typed, particulars }) {
    const isTyped = form === entryRows.form;
    for (const [name, text] of particulars) report.elements[name].value = text;
    for (const [name, text] of typed) {
      const field = form.elements[name] ?? (isTyped ? addedField(name) : standIn(name));
      if (field) field.value = text;
      for (let fold = text && field?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    }
    if (file) form.elements.file.files = unpacked(file);
    if (isTyped) entryRows.edited();
    else form.requestSubmit();
  }

  document.querySelector(".masthead a[hreflang]").addEventListener("click", leave);
  const work = JSON.parse(sessionStorage.getItem(KEY));
  sessionStorage.removeItem(KEY);
  // By then htmx has taken the form, and a turn later the page lets it be sent.
  if (work?.owner === owner) addEventListener("DOMContentLoaded", () => setTimeout(restore, 0, work));
})();
