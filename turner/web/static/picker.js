// The list of widgets/picker.py's menus: a combobox that narrows its choices to those that hold what is typed.
(() => {
  const MAX_LISTED = 100;
  let box = null; // the one whose list is open
  let matches = [];
  let active = 0;

  const list = () => document.getElementById("picker-list");
  const isBox = (target) => target.matches?.(".picker [role=combobox]");
  const chipsOf = (target) => target.closest(".picker").querySelector(".chips");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function choicesOf(target, typed) {
    const taken = new Set([...(chipsOf(target)?.querySelectorAll("input") ?? [])].map((each) => each.value));
    const wanted = typed.trim().toLowerCase();
    const rank = (label) => (label.toLowerCase() === wanted ? 0 : label.toLowerCase().startsWith(wanted) ? 1 : 2);
    return JSON.parse(target.dataset.choices)
      .map((each) => (Array.isArray(each) ? each : [each, each]))
      .filter(([value, label]) => !taken.has(value) && label.toLowerCase().includes(wanted))
      .sort(([, one], [, other]) => (one === typed ? -1 : other === typed ? 1 : rank(one) - rank(other)));
  }

  function place() {
    const { left, top, bottom, width } = box.getBoundingClientRect();
    const isBelow = innerHeight - bottom > 220 || top < innerHeight / 2;
    Object.assign(list().style, {
      left: `${left}px`,
      minWidth: `${width}px`,
      maxWidth: `${innerWidth - left - 8}px`,
      top: isBelow ? `${bottom + 2}px` : "auto",
      bottom: isBelow ? "auto" : `${innerHeight - top + 2}px`,
      maxHeight: `${Math.min(320, (isBelow ? innerHeight - bottom : top) - 10)}px`,
    });
  }

  function activate(index) {
    list().children[active]?.setAttribute("aria-selected", "false");
    active = Math.max(0, Math.min(index, matches.length - 1));
    if (!matches.length) return box.removeAttribute("aria-activedescendant");
    list().children[active].setAttribute("aria-selected", "true");
    list().children[active].scrollIntoView({ block: "nearest" });
    box.setAttribute("aria-activedescendant", list().children[active].id);
  }

  function open(target, typed = "") {
    const found = choicesOf(target, typed);
    box = target;
    matches = found.slice(0, MAX_LISTED);
    const options = matches.map(([, label], index) => make("li", { role: "option", id: `picker-${index}`, textContent: label }));
    const remark = found.length > MAX_LISTED ? `Type to search ${found.length - MAX_LISTED} more` : found.length ? "" : "No column matches";
    if (remark) options.push(make("li", { role: "option", ariaDisabled: "true", textContent: remark }));
    list().replaceChildren(...options);
    list().hidden = false;
    box.ariaExpanded = "true";
    place();
    activate(typed ? 0 : matches.findIndex(([, label]) => label === box.dataset.shown));
  }

  function close() {
    if (!box) return;
    box.value = box.dataset.shown;
    box.ariaExpanded = "false";
    box.removeAttribute("aria-activedescendant");
    list().hidden = true;
    box = null;
  }

  const tellTheForm = (field) => field.dispatchEvent(new Event("input", { bubbles: true }));

  function choose([value, label]) {
    const target = box;
    const field = target.closest(".picker");
    if (chipsOf(target)) {
      const tick = make("input", { type: "checkbox", name: target.dataset.name, value, checked: true, hidden: true });
      tick.dataset.several = "";
      const chip = make("li");
      const remove = make("button", { type: "button", className: "action", ariaLabel: `Remove ${label}`, textContent: "×" });
      chip.append(make("span", { textContent: label }), tick, remove);
      chipsOf(target).append(chip);
    } else {
      field.querySelector("[type=hidden]").value = value;
      target.dataset.shown = label;
    }
    close();
    if (document.activeElement === target) target.select();
    tellTheForm(field);
  }

  // In the capturing phase, so that half a name never reaches the form.
  document.addEventListener("input", (event) => {
    if (!isBox(event.target)) return;
    event.stopPropagation();
    open(event.target, event.target.value);
  }, true);

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (!isBox(target)) return;
    if (key === "ArrowDown" || key === "ArrowUp") {
      if (box) activate(active + (key === "ArrowDown" ? 1 : -1));
      else open(target);
    } else if (key === "Enter" && box) {
      if (matches.length) choose(matches[active]);
    } else if (key === "Escape" && box) {
      close();
    } else {
      if (key === "Tab" && box && matches.length && box.value && box.value !== box.dataset.shown) choose(matches[active]);
      return;
    }
    event.preventDefault();
  });

  // A press on the list must not take the focus from its box.
  document.addEventListener("mousedown", (event) => event.target.closest("#picker-list") && event.preventDefault());

  document.addEventListener("click", ({ target }) => {
    if (isBox(target)) {
      if (box) return close();
      open(target);
      target.select();
    } else if (box && target.parentElement === list()) {
      const chosen = matches[[...list().children].indexOf(target)];
      if (chosen) choose(chosen);
    } else if (target.matches(".picker .chips button")) {
      const field = target.closest(".picker");
      field.querySelector("[role=combobox]").focus();
      target.parentElement.remove();
      tellTheForm(field);
    }
  });

  document.addEventListener("focusout", ({ target }) => {
    if (target !== box) return;
    // A whole name that was typed and left stands, or the analysis would quietly use the column before it.
    const whole = box.value !== box.dataset.shown && matches.find(([, label]) => label.toLowerCase() === box.value.trim().toLowerCase());
    if (whole) choose(whole);
    else close();
  });
  document.addEventListener("scroll", ({ target }) => box && target !== list() && place(), true);
  $(document).on("shiny:value", () => setTimeout(() => box && !box.isConnected && close()));
})();
