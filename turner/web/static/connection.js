// Keeps the visit beyond this connection: holds its token, and reloads the page when the connection is lost.
// state/keeping.py is the other half.
(() => {
  const FIRST_PAUSE_MS = 300;
  const LONGEST_PAUSE_MS = 5000;
  const LONGEST_PAUSE_BETWEEN_RELOADS_MS = 30000;
  const STEADY_MS = 5000; // a connection that lasts this long has worked
  const PING_MS = 10000;

  // Session storage belongs to one tab, and outlasts a reload. A browser may forbid it, in a frame for one.
  function stored(name, value) {
    const key = `turner-${name} ${location.pathname}`;
    try {
      if (value === null) sessionStorage.removeItem(key);
      else if (value !== undefined) sessionStorage.setItem(key, value);
      return sessionStorage.getItem(key);
    } catch {
      return null;
    }
  }

  // As an input, the token reaches the server with the first message, and never in an address.
  class Token extends Shiny.InputBinding {
    find(scope) {
      return $(scope).find("#visit");
    }
    getValue() {
      return stored("visit");
    }
  }
  Shiny.inputBindings.register(new Token(), "turner.visit");
  document.documentElement.classList.toggle("returning", stored("visit") !== null);

  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
  const show = (id) => document.getElementById(id).showModal();
  let ended = false;
  let leaving = false;

  async function serverAnswers() {
    try {
      // A proxy that wants the user to sign in again redirects, and a reload is right then too.
      const response = await fetch("./", { redirect: "manual", signal: AbortSignal.timeout(PING_MS) });
      return response.status < 500;
    } catch {
      return false;
    }
  }

  async function reconnect() {
    if (ended) return;
    ended = true;
    document.documentElement.classList.remove("returning");
    show("connection-lost");
    if (leaving) await pause(PING_MS); // Firefox disconnects before the next page comes, and a reload would stop that
    const reloads = Number(stored("reloads"));
    await pause(Math.min(FIRST_PAUSE_MS * 2 ** reloads, LONGEST_PAUSE_BETWEEN_RELOADS_MS));
    // A tab that nobody looks at waits, or it would keep a host that sleeps when idle awake for ever.
    for (let wait = FIRST_PAUSE_MS; document.hidden || !(await serverAnswers()); wait *= 2) {
      await pause(Math.min(wait, LONGEST_PAUSE_MS));
    }
    stored("reloads", reloads + 1);
    location.reload();
  }

  // After a sleep or a change of network, a dead connection looks open until something is sent on it.
  function ping() {
    const isUploading = document.querySelector(".upload .progress.active[style*=visible]"); // and filling the line
    if (document.hidden || isUploading || !Shiny.shinyapp?.isConnected()) return;
    const giveUp = setTimeout(reconnect, PING_MS);
    const answered = () => clearTimeout(giveUp);
    Shiny.shinyapp.makeRequest("ping", [], answered, answered);
  }

  Shiny.addCustomMessageHandler("turner-visit", ({ token, farewell }) => {
    if (!farewell) return stored("visit", token);
    ended = true;
    if (farewell === "moved") return show("visit-moved");
    stored("visit", "forgotten");
    location.reload();
  });

  $(document).on("shiny:sessioninitialized", async () => {
    await pause(STEADY_MS);
    if (!ended) stored("reloads", null);
  });
  $(document).on("shiny:value", ({ name }) => {
    if (name === "status-flags") setTimeout(() => document.documentElement.classList.remove("returning"), 50);
  });
  $(document).on("shiny:disconnected", reconnect);
  addEventListener("beforeunload", () => (leaving = true));
  addEventListener("online", ping);
  addEventListener("focus", ping);
  document.addEventListener("visibilitychange", ping);
  document.addEventListener("cancel", (event) => event.preventDefault(), true); // behind the dialog, nothing works
  document.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-reload]")) return;
    if (target.dataset.reload === "afresh") stored("visit", null);
    location.reload();
  });
})();
