"use strict";

document.querySelector(".burger")?.addEventListener("click", ({ target }) => {
  target.ariaExpanded = String(target.ariaExpanded !== "true");
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.matches("input, textarea, select")) return;
  event.preventDefault();
  document.getElementById("finder")?.select();
});

document.addEventListener("change", (event) => {
  if (event.target.matches(".filters select")) event.target.form.requestSubmit();
});

// A changed day reloads the page, so that nothing is typed under a day that it will not be stored for.
document.addEventListener("focusout", (event) => {
  const field = event.target;
  if (field.matches("[data-submits]") && field.value !== field.defaultValue) field.form.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

// A field with data-suggest asks that address for [value, label] pairs as one types.
document.addEventListener("input", async (event) => {
  const field = event.target;
  if (!field.dataset.suggest) return;
  if (!field.list) {
    const list = Object.assign(document.createElement("datalist"), { id: `${field.id}-suggestions` });
    field.after(list);
    field.setAttribute("list", list.id);
  }
  const typed = field.value;
  const answer = await fetch(`${field.dataset.suggest}?q=${encodeURIComponent(typed)}`);
  if (!answer.ok || answer.redirected) return;
  const pairs = await answer.json();
  if (typed === field.value) field.list.replaceChildren(...pairs.map(([value, label]) => new Option(label, value)));
});

// A poll that answers "refresh" would cancel a click whose page is still loading. After a download, polling goes on.
let leftAt = 0;
window.addEventListener("beforeunload", () => (leftAt = Date.now()));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (event.target.matches("[hx-trigger^=every]") && Date.now() - leftAt < 5000) event.preventDefault();
});
