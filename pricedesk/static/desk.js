// Keys and small conveniences. Every page works without them.
"use strict";

let going = false;

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.target.form?.requestSubmit();
  }
  if (event.key === "Escape") {
    closeMenus(null);
  }
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, select, textarea")) {
    return;
  }
  const key = CSS.escape(event.key);
  const target = document.querySelector(going ? `[data-go="${key}"]` : `[data-key="${key}"]`);
  going = !going && event.key === "g";
  if (target) {
    event.preventDefault();
    target.click();
  } else if (event.key === "/") {
    event.preventDefault();
    document.querySelector("[role=search] input:not([type=hidden])")?.focus();
  }
});

function closeMenus(kept) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    menu.open = menu === kept;
  }
}

document.addEventListener("click", (event) => closeMenus(event.target.closest("details.menu")));

// A page that is reached by Back may be fetched afresh and filled in by the browser. It takes its old
// token again, so that the desk knows a form that has already been sent from it.
if (history.state?.formToken && performance.getEntriesByType("navigation")[0]?.type === "back_forward") {
  for (const field of document.getElementsByName("form_token")) {
    field.value = history.state.formToken;
  }
}

let lastSent = { fields: "", at: 0 };
addEventListener("pageshow", () => (lastSent = { fields: "", at: 0 }));

document.addEventListener("submit", (event) => {
  const token = event.target.elements.form_token?.value;
  if (!token || event.defaultPrevented) {
    return;
  }
  history.replaceState({ formToken: token }, "");
  // A second click would cut off the first answer, which may carry a new session's cookie.
  const fields = `${event.target.getAttribute("action")} ${new URLSearchParams(new FormData(event.target, event.submitter))}`;
  if (fields === lastSent.fields && event.timeStamp - lastSent.at < 2000) {
    event.preventDefault();
  } else {
    lastSent = { fields, at: event.timeStamp };
  }
});

// Sending one form leaves the page, so it takes along what was typed into the others.
document.addEventListener("formdata", (event) => {
  if (!event.target.matches("main form[method=post]")) {
    return;
  }
  for (const form of document.querySelectorAll("main form[method=post]")) {
    const names = form === event.target ? [] : (form.elements.form_text_fields?.value.split(" ") ?? []);
    for (const field of form.elements) {
      if (names.includes(field.name) && field.value !== field.defaultValue) {
        event.formData.append(`other_form.${field.name}`, field.value);
      }
    }
  }
});

// Text that was not saved can go back into the one form that has all of its fields.
const unsaved = document.getElementById("typed-text");
if (unsaved) {
  const texts = [...unsaved.querySelectorAll("[data-name]")];
  const fieldOf = (form, text) => form.querySelector(`[name="${CSS.escape(text.dataset.name)}"]:not([type=hidden])`);
  const forms = [...document.querySelectorAll("form[method=post]")].filter((form) => texts.every((text) => fieldOf(form, text)));
  const button = unsaved.querySelector("button");
  button.parentElement.hidden = forms.length !== 1;
  button.addEventListener("click", () => {
    for (const text of texts) {
      fieldOf(forms[0], text).value = text.textContent;
    }
    forms[0].closest("details")?.setAttribute("open", "");
    fieldOf(forms[0], texts[0]).focus();
  });
}

// Times left count on from what the server said, since this computer's clock may be wrong.
const deadlines = new WeakMap();

function tick() {
  const two = (number) => String(number).padStart(2, "0");
  for (const shown of document.querySelectorAll("time[data-left]")) {
    if (!deadlines.has(shown)) {
      deadlines.set(shown, Date.now() + shown.dataset.left * 1000);
    }
    const left = Math.round((deadlines.get(shown) - Date.now()) / 1000);
    const span = Math.abs(left);
    const hours = Math.floor(span / 3600);
    const minutes = Math.floor(span / 60) % 60;
    let words = hours ? `${hours} h ${two(minutes)} min` : `${minutes} min ${two(span % 60)} s`;
    if (hours >= 24) {
      words = `${Math.floor(hours / 24)} d ${hours % 24} h`;
    }
    words = left >= 0 ? `in ${words}` : `${words} ago`;
    if (shown.textContent !== words) {
      shown.textContent = words;
    }
    shown.classList.toggle("soon", left >= 0 && left < 900);
  }
}

tick();
setInterval(tick, 1000);

// Elements with an id and data-refresh="SECONDS" are fetched again, unless someone is typing in them.
const refreshed = [...document.querySelectorAll("[data-refresh]")];

function replace(shown, fresh) {
  const focused = shown.contains(document.activeElement) ? document.activeElement : null;
  if (fresh.innerHTML === shown.innerHTML || (focused && !focused.matches("a[href]"))) {
    return;
  }
  shown.replaceChildren(...fresh.childNodes);
  if (focused) {
    const same = (link) => link.href === focused.href && link.textContent === focused.textContent;
    [...shown.querySelectorAll("a[href]")].find(same)?.focus({ preventScroll: true });
  }
}

async function refresh() {
  if (document.hidden || !getSelection().isCollapsed) {
    return;
  }
  let page = null;
  try {
    const answer = await fetch(location.href, { redirect: "error", headers: { "X-Requested-With": "fetch" } });
    page = new DOMParser().parseFromString(await answer.text(), "text/html");
  } catch {
    // The warning below says so.
  }
  refreshed[0].classList.toggle("stale", !page?.getElementById(refreshed[0].id));
  for (const shown of refreshed) {
    const fresh = page?.getElementById(shown.id);
    if (fresh) {
      replace(shown, fresh);
    }
  }
  // A page with forms is not replaced under its reader: it says when what it shows has moved on.
  const notice = document.querySelector("[data-shown-version]");
  if (notice) {
    notice.hidden = notice.dataset.shownVersion === document.querySelector("[data-version]").dataset.version;
  }
  tick();
}

if (refreshed.length) {
  setInterval(refresh, 1000 * Math.min(...refreshed.map((shown) => shown.dataset.refresh)));
  document.addEventListener("visibilitychange", refresh);
}
