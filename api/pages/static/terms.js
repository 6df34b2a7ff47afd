// The protocol's sentences, which follow their fields, and the choice of the way to the reference value.
"use strict";
(() => {
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const LONGEST = 80;

  // What a field holds, in the words that the form shows.
  function wordsOf(field) {
    if (field.disabled || field.type === "hidden") return [];
    if (field.options) return [...field.selectedOptions].filter((option) => option.value).map((option) => option.text);
    if (!["checkbox", "radio"].includes(field.type)) return field.value.split("\n").map((line) => line.trim()).filter(Boolean);
    return field.checked ? [field.labels[0].querySelector("span").firstChild.textContent.trim()] : [];
  }

  // A name also stands for its rows, its ticks, and the field in which further ones are typed.
  function held(form, names) {
    const selector = names.split(" ").map((name) => `[name="${name}"], [name^="${name}["], [name="_${name}"], [name^="_${name}."]`);
    return all(form, selector.join(", ")).flatMap(wordsOf);
  }

  function say(sentence) {
    const form = sentence.closest("form");
    const { says, given, absent } = sentence.dataset;
    let holds = (!given || held(form, given).length > 0) && (!absent || held(form, absent).length === 0);
    sentence.textContent = says.replace(/\{(.+?)\}/g, (_whole, names) => {
      const words = held(form, names).join(document.documentElement.lang === "en" ? ", " : "、");
      holds &&= words !== "";
      return words.length > 2 * LONGEST ? words.slice(0, LONGEST) + "…" : words;
    });
    sentence.hidden = !holds;
  }

  // A reference value that is given for every point takes the method's place.
  function showBasis(form) {
    const method = form.querySelector("[name=method]:checked");
    const byLab = "byLab" in method.dataset;
    // A lab that stayed chosen would overrule the method.
    form.elements.reference_lab.disabled = !byLab;
    const filled = (selector) => all(form, selector).map((field) => !!field.value.trim());
    const byPoint = filled('[name^="_reference."]');
    const given = {
      "outside-value": filled("[name=reference]").includes(true) || (byPoint.length && !byPoint.includes(false)),
      linked: filled('[name^="links["][name$=".point"]').includes(false),
    };
    const basis = Object.keys(given).find((name) => given[name]);
    // Any other method is refused beside a given value, so it must stay in sight to be changed.
    const replaced = basis && !byLab && ["auto", "weighted-mean", basis].includes(method.value);
    const shown = replaced ? [basis] : ["method", byLab ? "reference-lab" : method.value];
    for (const part of all(form, "[data-basis]")) part.hidden = !shown.includes(part.dataset.basis);
  }

  function refresh() {
    const methods = document.querySelector("[data-methods]");
    if (methods) showBasis(methods.closest("form"));
    all(document, "[data-says]").forEach(say);
  }

  // The drafted steps go after what the pilot has written.
  document.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-draft]")) return;
    const field = target.form.elements.procedure;
    if (!field.value.includes(target.dataset.draft)) field.value = `${field.value.trim()}\n${target.dataset.draft}`.trim();
    field.rows = 14;
    field.focus();
    for (const name of ["input", "change"]) field.dispatchEvent(new Event(name, { bubbles: true }));
  });

  // Before htmx reads the form for a trial.
  document.addEventListener("change", refresh, { capture: true });
  document.addEventListener("htmx:afterSettle", refresh);
  refresh();
})();
