// Turns a Figure (see figures/figure.py) into what Plotly draws, in the colours of the current theme.
window.TurnerFigures = (() => {
  const DEFAULT_HEIGHT = 330;
  const variable = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
  const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

  function coloured(value, key = "") {
    if (Array.isArray(value)) return value.map((item) => coloured(item));
    if (value && typeof value === "object") {
      return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, coloured(item, name)]));
    }
    return key.endsWith("color") && value.startsWith("var(") ? variable(value.slice(4, -1)) : value;
  }

  function styledAxis(axis = {}) {
    const title = { standoff: 8, font: { size: 12 }, ...axis.title };
    const lines = { gridcolor: "var(--chart-grid)", linecolor: "var(--rule)", zeroline: false };
    return { automargin: true, exponentformat: "SI", minexponent: 6, separatethousands: false, ...lines, ...axis, title };
  }

  function plotOf({ data, layout, cards }) {
    const withCards = (trace) =>
      trace.customdata ? { ...trace, hoverinfo: "text", hovertext: trace.customdata.map((row) => cards[row]) } : trace;
    return coloured({
      data: data.map(withCards),
      layout: {
        height: DEFAULT_HEIGHT,
        font: { family: variable("--font"), size: 12, color: "var(--ink)" },
        paper_bgcolor: "var(--surface)",
        plot_bgcolor: "var(--surface)",
        dragmode: false,
        hovermode: "closest",
        hoverlabel: { align: "left", bgcolor: "var(--surface)", bordercolor: "var(--edge)", font: { color: "var(--ink)" } },
        showlegend: true,
        legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
        ...layout,
        margin: { l: 12, r: 12, t: 16, b: 12, ...layout.margin },
        xaxis: styledAxis({ showline: true, ...layout.xaxis }),
        yaxis: styledAxis(layout.yaxis),
      },
      config: { displayModeBar: false, showTips: false, typesetMath: false, showAxisDragHandles: false },
    });
  }

  // An image's address. With `titled`, the image says what it shows and which rows were left out.
  function picture(figure, { titled = false, ...options }) {
    const plot = plotOf(figure);
    if (titled) {
      plot.layout.title = { text: escaped(figure.title), subtitle: { text: escaped(figure.footnote) }, x: 0.02, y: 1 };
      Object.assign(plot.layout.title, { yanchor: "top", pad: { t: 18 } });
      plot.layout.margin.t = 100;
      plot.layout.height += 100;
    }
    return Plotly.toImage(plot, { height: plot.layout.height, ...options });
  }

  return { plotOf, picture };
})();
