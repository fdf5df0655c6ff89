"use strict";

// An answer that is on its way knows nothing of what has been typed since, and must not overwrite it.
document.addEventListener("input", (event) => {
  const form = event.target.closest("form.live");
  if (form) htmx.trigger(form, "htmx:abort");
});
