// Buttons over a figure, which a pointer or the arrow keys move. widgets/handles.py says what they set.
const DRAG_INTERVAL_MS = 60
const SNAP_PIXELS = { mouse: 4, pen: 4, touch: 8 }
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }
const NAMES = { constants: "Move", point: "Move the point", cut: "Move the cut:", roof: "Move the roof:", corner: "Move the roof:", side: "Add a corner to the roof on side" }
const HINTS = { corner: "Drag it, or use the arrow keys. A double click or Delete removes it.", side: "Drag it or click it." }

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
// A round step that is about 1/40 of a range.
function stepOf({ start, end }) {
  const decade = 10 ** Math.floor(Math.log10((end - start) / 30))
  return decade * [5, 2, 1].find((times) => times * decade <= (end - start) / 30)
}

const outlineOf = ({ kind, outline }, at) =>
  kind === "roof" ? outline.map(([across, share]) => [across, share * at[1]]) : outline.toSpliced(1, 0, at)

export function render({ model, el, view }) {
  const [wire, plot] = view.model.tags
  const ranges = [plot.x_range, plot.y_range]
  el.innerHTML = '<svg aria-hidden="true"><path></path></svg>'
  const buttons = new Map() // by kind and name, so that the focus stays through a redrawing
  const keyOf = ({ kind, name }) => `${kind} ${name}`
  let figure // the plot's view, once there is one
  let moved = null // the handle that is ahead of the server: its key, its place, and how far that may be rounded
  let isHeld = false
  // A place is rounded less during a drag than at its end, so that the picture follows smoothly.
  const line = new WireEnd(wire, () => [moved.key, moved.isRemoved, ...moved.at, ...moved.slack.map((slack) => (isHeld ? slack / 4 : slack))])
  const sendWhenFree = () => line.sendWhenFree(() => isHeld && moved?.live, DRAG_INTERVAL_MS)
  const scales = () => [figure.frame.x_scale, figure.frame.y_scale]
  const onScreen = (point) => scales().map((scale, axis) => scale.compute(point[axis]))

  function place() {
    if (!figure && (figure = Bokeh.index.find_one(plot))) figure.repainted.connect(place)
    if (!figure) return
    const { left, right, top, bottom } = figure.frame.bbox
    let outline = []
    for (const [key, button] of buttons) {
      const isMoved = moved?.key === key
      const at = isMoved ? moved.at : button.handle.at
      const [x, y] = onScreen(at)
      button.hidden = !isMoved && !(left - 1 <= x && x <= right + 1 && top - 1 <= y && y <= bottom + 1)
      button.style.translate = `${x}px ${y}px`
      if (isMoved && !moved.isRemoved) outline = outlineOf(button.handle, at).map(onScreen)
    }
    el.querySelector("path").setAttribute("d", outline.length ? `M${outline.join("L")}` : "")
  }

  const placeOf = ({ handle }) => (moved?.key === keyOf(handle) ? moved.at : handle.at)

  // Along an axis on which it does not go, its place is kept as it is.
  function move({ handle }, from, by, slack) {
    const goes = (axis) => handle.axes.includes("xy"[axis]) && slack[axis] > 0
    const limits = (axis) => handle.limits ?? [ranges[axis].start + slack[axis], ranges[axis].end - slack[axis]]
    const at = from.map((start, axis) => (goes(axis) ? clamp(start + by[axis], ...limits(axis)) : start))
    moved = { key: keyOf(handle), at, slack: slack.map((own, axis) => own * goes(axis)), live: handle.live, isRemoved: false }
    place()
  }

  // A roof that is pushed against the top of the figure makes the picture shrink.
  function makeRoom(tags, firstHeight) {
    const top = tags[3] + Math.max(0, moved.at[1] - firstHeight)
    if (tags[3] === tags[7]) plot.x_range.setv({ tags: tags.with(3, top).with(7, top) }, { sync: false })
  }

  function grab(button, down) {
    if (down.button !== 0 || isHeld) return
    down.preventDefault()
    button.focus({ preventScroll: true, focusVisible: false })
    button.setPointerCapture(down.pointerId)
    const from = placeOf(button)
    const units = scales().map((scale) => scale.invert(1) - scale.invert(0))
    const slack = units.map((unit) => Math.abs(unit) * (SNAP_PIXELS[down.pointerType] ?? 4))
    const { tags } = plot.x_range
    const listeners = new AbortController()
    const on = (target, kind, then) => target.addEventListener(kind, then, { signal: listeners.signal })
    on(button, "pointermove", ({ clientX, clientY }) => {
      const pixels = [clientX - down.clientX, clientY - down.clientY]
      if (!isHeld && Math.hypot(...pixels) < 3) return // a click moves nothing
      hold(true)
      move(button, from, pixels.map((count, axis) => count * units[axis]), slack)
      if (button.handle.outline.length) makeRoom(tags, from[1])
      sendWhenFree()
    })
    function release() {
      listeners.abort()
      if (!isHeld) return
      hold(false)
      line.send()
    }
    on(button, "lostpointercapture", release)
    on(window, "leaving", release)
  }

  function hold(holds) {
    isHeld = holds
    document.documentElement.classList.toggle("dragging", holds)
  }

  // Where it stands, a side's handle adds a corner and a corner's removes itself.
  function act(button, isRemoved) {
    if (isRemoved && !button.handle.removal) return
    move(button, button.handle.at, [0, 0], ranges.map((range) => stepOf(range) / 50))
    moved.isRemoved = isRemoved
    line.send()
  }

  function press(button, event) {
    if (["Delete", "Backspace"].includes(event.key)) act(button, true)
    if (!(event.key in KEYS) || event.altKey || event.metaKey) return
    event.preventDefault()
    const by = KEYS[event.key].map((sign, axis) => (sign * stepOf(ranges[axis])) / (event.shiftKey ? 10 : 1))
    if (!button.handle.axes.includes(by[0] ? "x" : "y")) return
    move(button, placeOf(button), by, by.map((step) => 0.4 * Math.abs(step)))
    line.send()
  }

  function newButton({ kind, name, axes }) {
    const label = `${NAMES[kind]} ${name}`
    const button = Object.assign(document.createElement("button"), { className: `${kind} along-${axes}`, ariaLabel: label })
    button.title = `${label}. ${HINTS[kind] ?? "Drag it, or use the arrow keys."}`
    button.addEventListener("dblclick", () => act(button, true))
    // The click that ends a drag finds its handle still ahead of the server.
    if (kind === "side") button.addEventListener("click", () => moved || act(button, false))
    button.addEventListener("pointerdown", (event) => grab(button, event))
    button.addEventListener("keydown", (event) => press(button, event))
    return el.appendChild(button)
  }

  function show() {
    const handles = new Map(wire.shown.map((json) => JSON.parse(json)).map((handle) => [keyOf(handle), handle]))
    for (const [key, button] of buttons) if (!handles.has(key)) button.remove(), buttons.delete(key)
    for (const [key, handle] of handles) {
      if (!buttons.has(key)) buttons.set(key, newButton(handle))
      buttons.get(key).handle = handle
    }
    if (!isHeld && line.isAnswered) moved = null
    place()
  }
  for (const name of ["shown", "answered"]) line.on(name, show)
  line.on("skipped", sendWhenFree)
  plot.properties.inner_width.change.connect(place)
  show()
}
