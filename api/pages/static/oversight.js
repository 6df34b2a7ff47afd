// A form that is answered with a file: fetched, so that it shows progress and a refusal loses no tick.
"use strict";
document.addEventListener("click", (event) => {
  const button = event.target.closest("form[data-file] button[name=format]");
  if (!button) return;
  event.preventDefault();
  const body = new FormData(button.form);
  body.append("format", button.value);
  requests.clearProblems(button.form);
  requests.download(button, button.form.action, { method: "POST", body });
});
