// The view of chart.py's widget: a titled Plotly chart that is drawn whenever it is visible and has changed.
window.TurnerChart = (model, el) => {
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  const title = make("h3");
  const reset = make("button", { type: "button", className: "action small", hidden: true }, "Reset zoom");
  const save = make("button", { type: "button", className: "action small quiet" }, "Save image");
  const plot = make("div", { className: "plot", role: "img" });
  const caption = make("figcaption", { className: "hint" });
  const frame = make("figure", {}, make("div", { className: "heading" }, title, reset, save), plot, caption);
  el.append(frame);

  let figure = null;
  let drawnWidth = 0;
  let zoomEpoch = 0; // Plotly keeps the user's zoom while this stays the same
  let listening = false;

  function listen() {
    listening = true;
    plot.on("plotly_click", ({ points }) => {
      const picks = el.closest("[data-picks]")?.dataset.picks;
      if (picks && points[0].customdata) TurnerSend(picks, points[0].customdata);
    });
    plot.on("plotly_relayout", (change) => (reset.hidden = !Object.keys(change).some((key) => key.includes("range["))));
  }

  function draw() {
    drawnWidth = figure ? plot.clientWidth : 0;
    if (!drawnWidth) return;
    const { data, layout, config } = TurnerFigures.plotOf(figure);
    Object.assign(layout, { width: drawnWidth, uirevision: `${zoomEpoch} ${layout.xaxis.title.text} ${layout.yaxis.title.text}` });
    // On a touch screen, dragging has to scroll the page.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    Plotly.react(plot, data, layout, config);
    if (!listening) listen();
  }

  function unzoom() {
    zoomEpoch += 1;
    reset.hidden = true;
  }

  function update() {
    const text = model.get("figure");
    figure = text ? JSON.parse(text) : null;
    frame.hidden = !figure;
    if (figure) {
      const zooming = figure.layout.dragmode === "zoom" && matchMedia("(pointer: fine)").matches ? "Drag to zoom." : "";
      title.textContent = figure.title;
      caption.textContent = [figure.caption, zooming, figure.footnote].join(" ");
      plot.ariaLabel = `Chart: ${figure.title}`;
      save.ariaLabel = `Save image: ${figure.title}`;
    } else {
      unzoom();
    }
    // A hidden chart is not drawn, and its old picture must not show when its tab is opened.
    if (listening && !(figure && plot.clientWidth)) {
      Plotly.purge(plot);
      listening = false;
    }
    draw();
  }

  reset.onclick = () => {
    unzoom();
    draw();
  };
  save.onclick = async () => {
    const href = await TurnerFigures.picture(figure, { format: "png", width: 900, scale: 2, titled: true });
    const name = figure.title.toLowerCase().match(/[a-z0-9]+/g).join("-");
    make("a", { href, download: `turner-${name}.png` }).click();
  };

  model.on("change:figure", update);
  new ResizeObserver(() => plot.clientWidth && plot.clientWidth !== drawnWidth && draw()).observe(plot);
  new MutationObserver(update).observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
  update();
};
