// Keeps the visit beyond this connection: holds its token, and reloads the page when the connection is lost.
// state/keeping.py is the other half, and hosting/socket_guard.py sends the heartbeat.
(() => {
  const FIRST_PAUSE_MS = 300;
  const LONGEST_PAUSE_MS = 5000;
  const LONGEST_PAUSE_BETWEEN_RELOADS_MS = 30000;
  const STEADY_MS = 5000; // a connection that lasts this long has worked
  const PATIENCE_MS = 10000; // for a page to come
  const MAX_SILENT_SECONDS = 10; // five heartbeats
  const LAST_CHANCE_MS = 4000; // two more
  const FULL_PAUSE_MS = 60000;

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
  let silentSeconds = 0;

  async function serverAnswers() {
    try {
      // A proxy that wants the user to sign in again redirects, and a reload is right then too.
      const response = await fetch("./", { redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS) });
      return response.status < 500;
    } catch {
      return false;
    }
  }

  // A tab that nobody looks at waits, or it would keep a host that sleeps when idle awake for ever.
  async function untilServerAnswers() {
    for (let wait = FIRST_PAUSE_MS; document.hidden || !(await serverAnswers()); wait *= 2) {
      await pause(Math.min(wait, LONGEST_PAUSE_MS));
    }
  }

  async function reconnect() {
    if (ended) return;
    ended = true;
    document.documentElement.classList.remove("returning");
    show("connection-lost");
    if (leaving) await pause(PATIENCE_MS); // Firefox disconnects before the next page comes, and a reload would stop that
    const reloads = Number(stored("reloads"));
    await pause(Math.min(FIRST_PAUSE_MS * 2 ** reloads, LONGEST_PAUSE_BETWEEN_RELOADS_MS));
    await untilServerAnswers();
    stored("reloads", reloads + 1);
    location.reload();
  }

  // A stalled server or network is silent too. The connection is dead only if it stays so while a new one works.
  async function doubtConnection() {
    show("connection-lost");
    await untilServerAnswers();
    await pause(LAST_CHANCE_MS);
    if (silentSeconds >= MAX_SILENT_SECONDS) reconnect();
  }

  // After a sleep or a change of network, a dead connection still looks open.
  function listenForHeartbeat(socket) {
    const ask = () => ended || socket.send(JSON.stringify({ heartbeat: !document.hidden }));
    ask();
    document.addEventListener("visibilitychange", ask);
    // Heard at the socket, since Shiny holds messages back while it loads a script.
    const handle = socket.onmessage;
    socket.onmessage = (event) => {
      silentSeconds = 0;
      if (!ended) document.getElementById("connection-lost").close();
      handle(event);
    };
  }

  // Ticks are counted, and not the time, so that a page that was frozen or asleep does not blame the server.
  function countSilence() {
    if (!ended && !document.hidden && ++silentSeconds === MAX_SILENT_SECONDS) doubtConnection();
  }

  Shiny.addCustomMessageHandler("turner-visit", ({ token, farewell }) => {
    if (!farewell) return stored("visit", token);
    ended = true;
    if (farewell === "forgotten") {
      stored("visit", "forgotten");
      return location.reload();
    }
    document.documentElement.classList.remove("returning");
    show(`visit-${farewell}`);
    if (farewell === "full") pause(FULL_PAUSE_MS).then(untilServerAnswers).then(() => location.reload());
  });

  $(document).on("shiny:sessioninitialized", async () => {
    await pause(STEADY_MS);
    if (!ended) stored("reloads", null);
  });
  $(document).on("shiny:value", ({ name }) => {
    if (name === "status-flags") setTimeout(() => document.documentElement.classList.remove("returning"), 50);
  });
  $(() => setInterval(countSilence, 1000));
  $(document).on("shiny:connected", ({ socket }) => listenForHeartbeat(socket));
  $(document).on("shiny:disconnected", (event) => {
    event.stopImmediatePropagation(); // shinywidgets would take its charts apart, with an error for each part
    reconnect();
  });
  addEventListener("beforeunload", () => (leaving = true));
  document.addEventListener("cancel", (event) => event.preventDefault(), true); // behind the dialog, nothing works
  document.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-reload]")) return;
    if (target.dataset.reload === "afresh") stored("visit", null);
    location.reload();
  });
})();
