// Replays the widgets that book/frames.py has recorded. The picture and the sliders are the
// widgets' own scripts. This takes the place of Python: it answers each move with a stored frame.

function playRecording(holder, canvas, slider, packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  new Response(stream).json().then((recording) => play(holder, canvas, slider, recording));
}

// What a widget's script expects of Jupyter. `changed` and `send` hear from the script.
function standIn(state, changed, send) {
  const listeners = {};
  return {
    get: (key) => state[key],
    set: (key, value) => (state[key] = value),
    save_changes: () => changed(state),
    send,
    on: (event, listener) => (listeners[event] = listener),
    emit: (event) => listeners[event]?.(),
    update(key, value) {
      if (state[key] === value) return;
      state[key] = value;
      this.emit(`change:${key}`);
    },
  };
}

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Adds a setting's control, and returns a function that shows one of its values.
function addControl(parent, slider, { key, kind, label, values, form, options, start }, choose) {
  if (!kind) return () => {};
  const el = add(parent, "div", { className: `il-${key}` });
  if (kind === "slider") {
    const state = { description: label, form, stops: values, value: values[start] };
    const model = standIn(state, ({ value }) => choose(values.indexOf(value)));
    slider({ model, el });
    return (i) => model.update("value", values[i]);
  }
  if (kind === "menu") {
    const menu = add(add(el, "label", { textContent: label }), "select");
    menu.append(...options.map((name) => new Option(name)));
    menu.onchange = () => choose(menu.selectedIndex);
    return (i) => (menu.selectedIndex = i);
  }
  const button = add(el, "button", { className: "jupyter-button", textContent: label });
  return (i) => (button.onclick = () => choose((i + 1) % values.length));
}

function play(holder, canvas, slider, recording) {
  const { axes, frames, handles, actions } = recording;
  const widths = Object.keys(frames).map(Number);
  const at = axes.map((axis) => axis.start); // which value each setting has
  let width = widths.at(-1), held = null;

  const axisOf = (key) => axes.findIndex((axis) => axis.key === key);
  const number = (places) => places.reduce((sum, i, j) => sum * axes[j].values.length + i, 0);
  const joined = (pieces) => pieces.map((piece) => recording.pieces[piece]).join("");

  // The pixel of a handle at each value of its setting, while the other settings stay.
  function spots(handle) {
    const j = axisOf(handles[handle]);
    return axes[j].values.map((_, i) => frames[width][number(at.with(j, i))].spots[handle]);
  }

  // A drag goes to the nearest of those pixels, and an arrow key to the next in its direction.
  function answer({ kind, handle, x, y }) {
    if (kind === "press") held = recording.pressed;
    handle ??= kind === "tap" ? null : held;
    if (!handle) return;
    const j = axisOf(handles[handle]), all = spots(handle), [fromX, fromY] = all[at[j]];
    const costs = all.map(([toX, toY] = [Infinity, Infinity]) => {
      if (kind !== "step") return Math.hypot(toX - x, toY - y);
      const [dx, dy] = [toX - fromX, toY - fromY];
      const along = (dx * x + dy * y) / Math.hypot(x, y);
      return along > 0 && along < Infinity ? (dx * dx + dy * dy) / along : Infinity;
    });
    const least = Math.min(...costs);
    if (least < costs[at[j]]) at[j] = costs.indexOf(least);
    show();
  }

  function showText(el, html) {
    const focus = el.contains(document.activeElement) && document.activeElement.dataset.action;
    el.innerHTML = html;
    for (const control of el.querySelectorAll("[data-action]")) {
      control.disabled ||= !(control.dataset.action in actions);
    }
    if (focus) el.querySelector(`button[data-action="${focus}"]`)?.focus({ preventScroll: true });
  }

  function show() {
    picture.update("svg", joined(frames[width][number(at)].svg));
    recording.reports[number(at)].forEach((pieces, i) => showText(texts[i], joined(pieces)));
    controls.forEach((control, j) => control(at[j]));
  }

  const view = add(holder, "div", { className: recording.classes.join(" ") });
  add(view, "style", { textContent: recording.style });
  const head = add(view, "div", { className: "il-head" });
  add(head, "div", { className: "il-title", textContent: recording.title });
  add(head, "div", { className: "il-hint", textContent: recording.hint });
  const stage = add(view, "div", { className: "il-canvas" });
  const side = add(view, "div", { className: "il-side" });
  const controls = axes.map((axis, j) => addControl(side, slider, axis, (i) => {
    at[j] = i;
    show();
  }));
  const texts = [add(side, "div", { ariaLive: "polite" }), add(view, "div", { className: "il-more" })];
  const foot = add(view, "div", { className: "il-foot" });
  foot.append("This page has recorded steps. For all values, run in Jupyter: ");
  add(foot, "code", { textContent: recording.call });

  view.onclick = ({ target }) => {
    const settings = actions[target.closest("[data-action]")?.dataset.action];
    if (!settings) return;
    for (const key in settings) at[axisOf(key)] = axes[axisOf(key)].values.indexOf(settings[key]);
    show();
  };
  const resized = ({ room }) => {
    width = widths.findLast((one) => one < 1.2 * room) ?? widths[0];
    show();
  };
  const picture = standIn({ svg: "" }, resized, (message) => {
    answer(message);
    picture.emit("msg:custom");
  });
  canvas({ model: picture, el: stage });
  show();
  holder.classList.add("playing");
}

// A recording is loaded when its still picture comes near the window.
for (const holder of document.querySelectorAll("[data-recording]:not(.watched)")) {
  holder.classList.add("watched");
  const watcher = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    add(holder, "script", { src: `frames/${holder.dataset.recording}.js` });
  }, { rootMargin: "100px" });
  watcher.observe(holder);
}
