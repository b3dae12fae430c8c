// The page's side of widgets/elements.py: sends what the user does, and keeps their place when the server redraws a part.
(() => {
  const SLIDER_PAUSE_MS = 70;
  const TYPING_PAUSE_MS = 400;
  const STATES = ["holding", "typed", "segmented", "explained", "loaded", "answered", "stale", "working"];
  const openSections = new Set();
  const timers = new WeakMap();
  const early = [];
  let connected = false;
  let lastFocused = null;
  let lastClicked = null;
  let hadComparison = false;

  function send(name, value) {
    if (connected) Shiny.setInputValue(name, { value }, { priority: "event" });
    else early.push([name, value]);
  }
  window.TurnerSend = send;

  const valueOf = (control) => (control.type === "checkbox" ? control.checked : control.value);
  const sentBy = (control) => ("about" in control.dataset ? { about: control.dataset.about, value: valueOf(control) } : valueOf(control));

  function valuesOf(form) {
    const values = {};
    for (const control of form.querySelectorAll("[name]")) {
      if ("several" in control.dataset) values[control.name] = [...(values[control.name] ?? []), ...(control.checked ? [control.value] : [])];
      // A date box hides what it cannot parse, which would pass for the default.
      else if (control.validity.badInput) values[control.name] = "unreadable text";
      else values[control.name] = valueOf(control);
    }
    return values;
  }

  // At once, and then no more often than the server can answer.
  function sendThrottled(slider) {
    if (timers.has(slider)) return;
    const value = slider.value;
    send(slider.dataset.sends, value);
    const again = () => timers.delete(slider) && slider.value !== value && sendThrottled(slider);
    timers.set(slider, setTimeout(again, SLIDER_PAUSE_MS));
  }

  document.addEventListener("input", ({ target }) => {
    const name = target.dataset.sends;
    if (!name) {
      const form = target.closest("form[data-sends]");
      if (form) send(form.dataset.sends, valuesOf(form));
    } else if (target.type === "range") {
      target.parentElement.querySelector(".reading").textContent = `${target.value}%`;
      sendThrottled(target);
    } else if (target.tagName === "INPUT") {
      clearTimeout(timers.get(target));
      timers.set(target, setTimeout(() => send(name, sentBy(target)), TYPING_PAUSE_MS));
    } else {
      send(name, sentBy(target));
      if (target.closest(".menu")) showResults();
    }
  });

  // What was typed counts as soon as the box is left, since the next click may depend on it.
  document.addEventListener("change", ({ target }) => {
    if (!(target.dataset.sends && "about" in target.dataset && target.tagName === "INPUT")) return;
    clearTimeout(timers.get(target));
    send(target.dataset.sends, sentBy(target));
  });

  function showResults() {
    const main = document.getElementById("main");
    scrollTo({ top: main.getBoundingClientRect().top + scrollY - (innerWidth < 900 ? 0 : 200) });
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.dataset.submits) return;
    event.preventDefault();
    const values = valuesOf(form);
    // A far longer message would make the server drop the connection; sent empty, it gets an explanation.
    send(form.dataset.submits, new Blob([JSON.stringify(values)]).size > form.dataset.mostBytes ? {} : values);
    if (form.closest("aside") && !form.matches(".edit")) showResults();
  });

  async function copy(button) {
    const label = (button.dataset.label ??= button.textContent);
    try {
      await navigator.clipboard.writeText(button.dataset.copy);
    } catch {
      // The clipboard interface is missing on a page served without HTTPS.
      const area = Object.assign(document.createElement("textarea"), { value: button.dataset.copy });
      button.after(area);
      area.select();
      document.execCommand("copy");
      area.remove();
      button.focus();
    }
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = label), 1500);
  }

  // The second half of a double click must not land on whatever has taken the place of what the first removed.
  document.addEventListener("click", (event) => {
    const control = event.target.closest("button") ?? event.target;
    if (event.detail > 1 && lastClicked?.isConnected === false && !(control.id && control.id === lastClicked.id)) {
      event.preventDefault();
      event.stopImmediatePropagation();
    } else lastClicked = control;
  }, true);

  document.addEventListener("click", ({ target }) => {
    const sender = target.closest("[data-sends][data-value]");
    if (sender) send(sender.dataset.sends, sender.dataset.value);
    if (target.matches("[data-copy]")) copy(target);
  });

  function noteToggle({ target }) {
    if (openSections.has(target.id) === target.open) return;
    if (target.open) openSections.add(target.id);
    else openSections.delete(target.id);
    if (target.dataset.sends) send(target.dataset.sends, target.open);
    if (target.open && target.closest("aside")) target.scrollIntoView({ block: "nearest" });
  }
  document.addEventListener("toggle", noteToggle, true);
  document.addEventListener("focusin", ({ target }) => (lastFocused = target));

  function afterRedraw(changes) {
    for (const node of changes.flatMap((change) => [...change.addedNodes])) {
      if (node.tagName === "DETAILS" && openSections.has(node.id)) node.open = true;
    }
    const state = document.getElementById("state")?.classList;
    for (const name of STATES) document.body.classList.toggle(name, state?.contains(name) ?? false);
    for (const part of document.querySelectorAll(".result")) part.toggleAttribute("inert", state?.contains("stale") ?? false);
    for (const part of document.querySelectorAll("[data-needs]")) part.toggleAttribute("hidden", !part.querySelector(part.dataset.needs));
    const upload = document.querySelector(".upload .progress");
    upload.classList.toggle("failed", upload.querySelector("[class*=danger]") !== null);
    if (lastFocused && document.activeElement === document.body && !(lastFocused.isConnected && lastFocused.checkVisibility())) {
      const twin = lastFocused.id && document.getElementById(lastFocused.id);
      (twin && twin.checkVisibility() ? twin : document.getElementById("main")).focus({ preventScroll: true });
    }
    const hasComparison = document.querySelector(".what-if") !== null;
    if (hasComparison && !hadComparison) showResults();
    hadComparison = hasComparison;
  }

  $(() => {
    new MutationObserver(afterRedraw).observe(document.body, { childList: true, subtree: true, attributeFilter: ["hidden"] });
    document.querySelector(".upload input[type=text]").remove(); // it would name a file that was refused
    document.querySelector(".upload input[type=file]").removeAttribute("style");
  });

  // A click on the first screen must not be lost while the connection is still being made.
  $(document).on("shiny:sessioninitialized", () => {
    connected = true;
    for (const [name, value] of early.splice(0)) send(name, value);
  });

  $(document).on("shiny:value", ({ name, value }) => {
    const isNews = ["status-message", "status-notice"].includes(name) && value?.html;
    const isNewData = name === "preview-heading" && value?.html && innerWidth >= 900;
    if (isNewData || (isNews && innerWidth < 900)) showResults();
    // A form that has done its work folds away, to leave room for the question.
    if (name === "edits-chips" || name === "source-current") {
      for (const fold of document.querySelectorAll(".folds details[open]")) fold.open = false;
    }
    // The menu must not go on naming an example after other data have replaced it.
    if (name === "source-current" && !value?.html?.includes("data-example")) document.querySelector(".menu select").value = "";
    if (name === "source-retry" && value?.html) setTimeout(showResults, 50); // once the card has taken its room
  });
  $(document).on("shown.bs.tab", ({ target }) => {
    document.getElementById("main").dataset.step = target.dataset.value;
    showResults();
  });
})();
