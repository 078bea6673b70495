// Fewer keystrokes on the entry pages. Each works without this.
"use strict";

const entry = document.getElementById("entry");
if (entry) {
  const { market } = entry.elements;
  const panel = document.getElementById("specification");
  let timer;
  const first = entry.querySelector("input[autofocus]");
  first?.setSelectionRange(0, first.value.length);

  async function describe() {
    const typed = market.value;
    const answer = await fetch(`${panel.dataset.url}?${new URLSearchParams({ market: typed, day: panel.dataset.day })}`, { redirect: "error" });
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").body;
    if (answer.ok && typed === market.value) {
      panel.replaceChildren(...fresh.childNodes);
      if (document.activeElement !== market) {
        market.value = panel.querySelector("[data-code]")?.dataset.code ?? typed;
      }
    }
  }

  for (const [name, wait] of [["input", 150], ["change", 0]]) {
    market.addEventListener(name, () => {
      clearTimeout(timer);
      timer = setTimeout(() => describe().catch(() => {}), wait);
    });
  }

  // The start of one known company's name is completed. Typed a second time, it is left as it is.
  for (const input of entry.querySelectorAll("[list=companies], [list=channels]")) {
    input.addEventListener("change", () => {
      const typed = input.value.trim().toLowerCase();
      const found = [...input.list.options].filter(({ value }) => value.toLowerCase().startsWith(typed));
      if (typed && found.length === 1 && input.dataset.completed !== typed) {
        input.dataset.completed = typed;
        input.value = found[0].value;
      }
    });
  }

  entry.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input, select")) {
      return;
    }
    if (event.shiftKey || event.target.matches("select")) {
      event.preventDefault();
      event.target.dispatchEvent(new Event("change"));
      entry.requestSubmit(event.shiftKey ? entry.elements.another : undefined);
    }
  });
}

const sheet = document.getElementById("sheet");
if (sheet) {
  sheet.addEventListener("keydown", (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && !event.ctrlKey && !event.metaKey && (event.key === "Enter" || event.target.closest(".typed"))) {
      event.preventDefault();
      const cells = [...sheet.querySelectorAll("tr:not([hidden]) .typed input")];
      const here = cells.indexOf(event.target.closest("tr").querySelector(".typed input"));
      (cells[here + step] ?? (step > 0 ? event.target.form.elements.provider : null))?.focus();
    }
  });
  const find = document.querySelector("[data-finds=sheet]");
  find.addEventListener("input", () => {
    const words = find.value.toLowerCase().split(/\s+/);
    for (const row of sheet.tBodies[0].rows) {
      const name = `${row.cells[0].textContent} ${row.querySelector("a").title}`.toLowerCase();
      row.hidden = !words.every((word) => name.includes(word));
    }
  });
  find.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      sheet.querySelector("tr:not([hidden]) .typed input")?.focus();
    }
  });
  sheet.querySelector("[aria-invalid=true]")?.focus();
}

// A file over the limit is refused before a byte of it is sent.
for (const input of document.querySelectorAll("input[data-limit]")) {
  input.addEventListener("change", () => {
    const { limit, tooLarge, tooLargeTogether } = input.dataset;
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size <= limit ? "" : input.files.length > 1 ? tooLargeTogether : tooLarge);
    input.reportValidity();
  });
}

for (const form of document.querySelectorAll("form[data-busy]")) {
  form.addEventListener("submit", ({ submitter }) => {
    const words = submitter?.textContent;
    if (submitter && submitter.name !== "discard") {
      submitter.textContent = form.dataset.busy;
      addEventListener("pageshow", () => (submitter.textContent = words), { once: true });
    }
  });
}

// Shows how much has been sent. A refusal is sent again the plain way, which shows its page.
for (const form of document.querySelectorAll("form[data-sends]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form.querySelector("progress")) {
      return;
    }
    const bar = Object.assign(document.createElement("progress"), { ariaLabel: "Sent so far" });
    form.querySelector(".actions").append(bar);
    addEventListener("pageshow", () => bar.remove(), { once: true });
    const [sending, fields] = [new XMLHttpRequest(), new FormData(form)];
    fields.set("scripted", "yes");
    sending.upload.onprogress = ({ loaded, total }) => Object.assign(bar, { max: total, value: loaded });
    sending.upload.onload = () => bar.removeAttribute("value");
    sending.onloadend = () => (sending.status === 204 ? location.assign(sending.getResponseHeader("Location")) : form.submit());
    sending.open("POST", form.action);
    sending.send(fields);
  });
}
