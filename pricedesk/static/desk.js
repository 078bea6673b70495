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

// An element with an id and data-refresh="SECONDS" is fetched again, unless someone is working in it.
for (const { id, dataset } of document.querySelectorAll("[data-refresh]")) {
  setInterval(async () => {
    const shown = document.getElementById(id);
    if (document.hidden || shown.contains(document.activeElement) || !getSelection().isCollapsed) {
      return;
    }
    try {
      const answer = await fetch(location.href, { redirect: "error" });
      const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById(id);
      shown.classList.toggle("stale", !fresh);
      if (fresh && fresh.innerHTML !== shown.innerHTML) {
        shown.replaceChildren(...fresh.childNodes);
      }
    } catch {
      shown.classList.add("stale");
    }
  }, dataset.refresh * 1000);
}
