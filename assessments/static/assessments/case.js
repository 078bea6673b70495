// One click for the secondary tests that raised no concern. Findings already chosen are left alone.
"use strict";

const rest = document.getElementById("clear-the-rest");
if (rest) {
  rest.parentElement.hidden = false;
  rest.addEventListener("click", () => {
    for (const test of rest.form.querySelectorAll("fieldset.test:not([data-by-hand], :has(:checked))")) {
      test.querySelector("[type=radio][value=clear]").checked = true;
    }
    rest.form.querySelector("[name=decide-include]").focus();
  });
}
