// What the server cannot do for a page: charts, downloads, drafts and the remembered theme.
(() => {
  const plotlyUrl = document.currentScript.dataset.plotly;
  const colours = {
    light: ['#1f5fbf', '#d9730d', '#1b8a5a', '#b0399b', '#7a5c00', '#0e8fa3', '#c0362c', '#6b7280'],
    dark: ['#7db1ff', '#f5a04a', '#5fc98b', '#e58ad6', '#d8c25a', '#5fd0e0', '#ff8a80', '#a2acba'],
  };
  let plotly;

  let lastScript = Promise.resolve();

  // One at a time, since each looks at the globals that another has set.
  const loadScript = (src, then = () => {}) => lastScript = lastScript.catch(() => {}).then(() => new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement('script'), { src, onload, onerror })))).then(then);

  // It is large, so only a page with a chart waits for it.
  const loadPlotly = () => plotly ??= loadScript(plotlyUrl);

  // A chart follows its panel, which the menu changes as well as the window.
  const resizing = new ResizeObserver(entries => entries
    .filter(({ target }) => target.offsetParent && target.querySelector('.main-svg')?.clientWidth !== target.clientWidth)
    .forEach(({ target }) => Plotly.Plots.resize(target)));

  // Plotly reads a little HTML in every label.
  const text = value => typeof value === 'string' ? value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;') : value;

  function trace(series, colour, ink, palette) {
    const common = { name: text(series.name), x: series.x.map(text), y: series.y, marker: { color: colour }, line: { color: colour, width: 2 } };
    const errors = series.errors && { array: series.errors, thickness: 1.2, color: colour };
    switch (series.style) {
      case 'Bars': return { ...common, line: undefined, type: 'bar', opacity: 0.8 };
      case 'Waterfall': {
        const colourOf = (change, i) => palette[i === series.y.length - 1 ? 0 : change > 0 ? 1 : 2];
        const hovertext = series.y.map(change => change.toLocaleString('en', { maximumSignificantDigits: 4 }));
        return { ...common, line: undefined, type: 'bar', base: series.starts, marker: { color: series.y.map(colourOf) }, error_y: { ...errors, color: ink }, hovertext, hoverinfo: 'x+text' };
      }
      case 'Area': return { ...common, mode: 'lines', fill: 'tozeroy', fillcolor: colour + '30', line: { color: colour, width: 1.5, shape: 'hvh' } };
      case 'Points': return { ...common, mode: 'markers', marker: { color: colour, size: 5, opacity: 0.65 } };
      case 'Marked': return { ...common, mode: 'lines+markers', error_y: errors };
      case 'Guide': return { ...common, mode: 'lines', line: { color: series.colour == null ? ink : colour, width: 1, dash: 'dot' }, showlegend: false, hoverinfo: 'skip' };
      case 'Floor': return { ...common, mode: 'lines', line: { width: 0, color: colour }, showlegend: false };
      case 'Band': return { ...common, mode: 'lines', line: { width: 0, color: colour }, fill: 'tonexty', fillcolor: colour + '38', showlegend: false };
      default: return { ...common, mode: 'lines' };
    }
  }

  const heatMap = (figure, dark) => ({
    type: 'heatmap', x: figure.series[0].x.map(text), y: figure.series.map(row => text(row.name)), z: figure.series.map(row => row.y),
    text: figure.series.map(row => row.labels.map(label => text(label).replace(' ±', '<br>±'))), texttemplate: '%{text}', textfont: { size: 11 }, hovertemplate: '%{text}<extra></extra>', xgap: 2, ygap: 2,
    colorscale: dark ? [[0, '#1f2c40'], [1, '#8fbcff']] : [[0, '#eaf1fc'], [1, '#174a96']], colorbar: { thickness: 10, outlinewidth: 0 },
  });

  window.nestor = {
    prefersDark: () => (localStorage.getItem('theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light')) === 'dark',
    preferDark(dark) {
      localStorage.setItem('theme', dark ? 'dark' : 'light');
      dispatchEvent(new Event('themechange'));
    },

    loadScript,

    // A control that was drawn afresh has lost the focus, unless the user has moved on.
    refocus: element => document.activeElement === document.body && element?.focus?.(),

    showTop() {
      document.querySelector('main').focus({ preventScroll: true });
      scrollTo(0, 0);
    },

    showSection: () => document.getElementById(location.hash.slice(1))?.scrollIntoView(),

    // The field at a path, or the nearest block that holds it.
    showField(path) {
      for (; path; path = path.replace(/(^|[.[])[^.[]*$/, '')) {
        const found = document.querySelector(`[data-path="${CSS.escape(path)}"], [data-block="${CSS.escape(path)}"]`);
        if (found) {
          found.scrollIntoView({ block: 'center' });
          return found.focus();
        }
      }
    },

    // A draft outlives its page, by its address, for as long as the tab does.
    draft: address => sessionStorage.getItem(address) ?? history.state?.drafts?.[address],

    // One that has been started is found again only by going back.
    leaveDraftBehind(address) {
      history.replaceState({ ...history.state, drafts: { [address]: nestor.draft(address) } }, '');
      sessionStorage.removeItem(address);
    },
    keepDraft(address, text) {
      if (history.state?.drafts) history.replaceState({ ...history.state, drafts: undefined }, '');
      try {
        text === null ? sessionStorage.removeItem(address) : sessionStorage.setItem(address, text);
      } catch {
        // The storage is full or switched off, and the form still works.
      }
    },

    // With no navigation, so that the page keeps its state and its place.
    keepInAddress(plan, economy, model) {
      const url = new URL(location.href);
      if (url.pathname !== '/planner') return;
      url.searchParams.set('plan', plan);
      url.searchParams.set('economy', economy);
      if (model && !url.searchParams.has('run')) url.searchParams.set('model', model);
      history.replaceState(history.state, '', url);
    },

    fetch: href => Object.assign(document.createElement('a'), { href, download: '' }).click(),

    download(name, content) {
      // The mark tells Excel that this is UTF-8.
      const url = URL.createObjectURL(new Blob([name.endsWith('.csv') ? '\uFEFF' : '', content]));
      Object.assign(document.createElement('a'), { href: url, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60000);
    },

    async plot(element, json, dark) {
      await loadPlotly();
      if (!element?.isConnected) return;
      const figure = JSON.parse(json), palette = colours[dark ? 'dark' : 'light'], ink = dark ? '#a2acba' : '#566070', grid = dark ? '#2a323e' : '#e8ebef';
      const heat = figure.series[0]?.style === 'Heat';
      const axis = key => {
        const values = figure.series.flatMap(series => series[key]).filter(value => typeof value === 'number');
        const least = values.reduce((a, b) => Math.min(a, b), Infinity), most = values.reduce((a, b) => Math.max(a, b), -Infinity);
        // A narrow log axis has one tick or none, and a short count would get halves.
        const scale = figure[key].scale === 'Log' && most < 8 * least ? 'Linear' : figure[key].scale;
        const counts = scale === 'Linear' && most - least < 6 && values.every(Number.isInteger);
        return {
          title: { text: text(figure[key].title), standoff: 10, font: { size: 12 } }, type: scale.toLowerCase(), gridcolor: grid, zerolinecolor: grid, linecolor: grid, automargin: true, showgrid: !heat,
          exponentformat: 'none', separatethousands: true, dtick: counts ? 1 : scale === 'Log' && most < 1000 * least ? 'D2' : undefined, minorloglabels: 'complete',
        };
      };
      await Plotly.react(element, heat ? [heatMap(figure, dark)] : figure.series.map((series, i) => trace(series, palette[(series.colour ?? i) % palette.length], ink, palette)), {
        xaxis: axis('x'), yaxis: axis('y'), bargap: 0.05, hovermode: 'closest', uirevision: figure.x.title + figure.y.title,
        margin: { l: 56, r: 12, t: figure.marks.length ? 22 : 8, b: 44 }, paper_bgcolor: 'rgba(0,0,0,0)', plot_bgcolor: 'rgba(0,0,0,0)',
        font: { family: getComputedStyle(element).fontFamily, size: 12, color: ink },
        showlegend: !heat && figure.series.filter(series => !['Guide', 'Floor', 'Band'].includes(series.style)).some((series, i) => i > 0 || series.colour != null),
        legend: { orientation: 'h', x: 0, y: 1.02, yanchor: 'bottom', traceorder: 'normal' },
        shapes: figure.marks.map((mark, i) => ({ type: 'line', x0: mark.at, x1: mark.at, yref: 'paper', y0: 0, y1: 1 - 0.09 * i, line: { color: ink, width: 1.2, dash: 'dash' } })),
        annotations: figure.marks.map((mark, i) => ({ x: mark.at, yref: 'paper', y: 1 - 0.09 * i, yanchor: 'top', text: text(mark.label), showarrow: false, xanchor: 'left', bgcolor: dark ? '#1a2029' : '#ffffff', xshift: 2 })),
      }, { displayModeBar: false });
      resizing.observe(element);
    },

    unplot(element) {
      if (!element) return;
      resizing.unobserve(element);
      window.Plotly?.purge(element);
    },
  };

  // For the controls that the browser draws itself.
  const setColourScheme = () => document.documentElement.style.colorScheme = nestor.prefersDark() ? 'dark' : 'light';
  addEventListener('themechange', setColourScheme);
  setColourScheme();

  addEventListener('keydown', event => event.key === 'Escape' && document.querySelector('.mud-drawer-overlay--open')?.click());

  addEventListener('click', event => {
    if (event.target.closest('[data-reload]')) {
      event.preventDefault();
      location.reload();
    } else if (event.target.closest('.stay a')?.pathname === location.pathname) {
      event.preventDefault();
    } else if (event.target.closest('[data-skip]')) {
      document.querySelector('main').focus();
    }
  }, true);
})();
