"use strict";

const heading = document.querySelector("h1").textContent.trim();
if (heading && heading !== document.title) document.title = `${heading} · ${document.title}`;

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
