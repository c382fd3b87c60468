const root = document.documentElement
const byId = (id) => document.getElementById(id)
const LESSON_KEYS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back" }

// Canvases read their colours and type sizes from CSS, but only when they are painted.
function restyle() {
  for (const view of Bokeh.index.all_views()) {
    if (view.model.type !== "Figure") continue
    view.invalidate_layout()
    view.request_repaint()
  }
  document.dispatchEvent(new Event("restyled"))
}

// What Back undoes. Every other change only rewrites the address.
function placeOf(query) {
  const settings = new URLSearchParams(query)
  return JSON.stringify([settings.get("view") ?? "solution", ...["lesson", "step", "preset"].map((name) => settings.get(name))])
}

function fold(folded) {
  root.classList.toggle("folded", folded)
  byId("fold").ariaExpanded = String(!folded)
}

function copyLink() {
  // A class reaches the server over plain HTTP, where there is no clipboard interface.
  const box = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: location.href }))
  box.select()
  const copied = document.execCommand("copy")
  box.remove()
  const button = byId("copy")
  button.focus()
  const isWhole = !location.search.includes("=left-out-")
  button.textContent = !copied ? "Copy the address" : isWhole ? "Copied ✓" : "Copied, less a long table"
  setTimeout(() => (button.textContent = "Copy link"), isWhole ? 1500 : 4000)
}

async function reloadWhenServerReturns() {
  byId("lost").hidden = false
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 1500))
    const answer = await fetch("static/extensions/panel/images/favicon.ico", { cache: "no-store" }).catch(() => null)
    if (answer?.ok) return location.reload()
  }
}

export default function ({ model }) {
  let requests = 0
  const ask = (...request) => (model.request = [++requests, ...request])
  const narrow = matchMedia("(max-width: 800px)")
  let opened = []
  let turn = 0
  const show = {
    query() {
      if (model.answered !== turn) return // an old echo must not undo a newer Back
      const isNewPlace = root.classList.contains("ready") && placeOf(model.query) !== placeOf(location.search)
      if (isNewPlace) byId("scroll").scrollTo(0, 0)
      history[isNewPlace ? "pushState" : "replaceState"](null, "", location.pathname + (model.query && `?${model.query}`))
      root.classList.toggle("lesson", new URLSearchParams(model.query).has("lesson"))
      // A button that changes the view vanishes with the old one, and the focus with it.
      if (!root.classList.contains("ready")) return
      setTimeout(() => document.activeElement === document.body && byId("main").focus({ preventScroll: true }), 300)
    },
    answered: () => show.query(),
    live() {
      root.classList.toggle("ready", model.live)
      for (const part of document.querySelectorAll("#side, main")) part.inert = !model.live
    },
    // The server holds a picture back until the last is painted. An edit says so too, which saves a message.
    pictures() {
      const pictures = model.pictures
      const afterPainting = document.hidden ? setTimeout : (then) => requestAnimationFrame(() => setTimeout(then))
      afterPainting(() => ((root.dataset.painted = pictures), show.awaited()))
    },
    awaited() {
      const painted = Number(root.dataset.painted)
      if (model.seen < model.awaited && model.awaited <= painted) model.seen = painted
    },
    busy: () => root.classList.toggle("busy", model.busy),
    stale: () => root.classList.toggle("stale", model.stale),
    present() {
      const isNew = root.classList.contains("present") !== model.present
      root.classList.toggle("present", model.present)
      byId("present").ariaPressed = String(model.present)
      fold(model.present || narrow.matches)
      if (isNew) restyle()
    },
    // A section opens while a lesson or a link uses it, and closes again unless someone is working in it.
    unfolded() {
      for (const id of opened) byId(id).open &&= model.unfolded.includes(id) || byId(id).matches(":focus-within")
      for (const id of model.unfolded) byId(id).open ||= !opened.includes(id)
      opened = model.unfolded
    },
  }
  for (const [name, apply] of Object.entries(show)) {
    model.properties[name].change.connect(() => apply())
    apply()
  }

  for (const section of document.querySelectorAll("details[id]")) {
    section.ontoggle = () => section.open && ask("section", section.id)
  }
  // On a phone the formulas need several lines, so they go under the pictures.
  narrow.onchange = () => (narrow.matches ? byId("view").after(byId("equation")) : byId("messages").before(byId("equation")))
  narrow.onchange()

  byId("begin").onclick = () => ask("begin")
  byId("dismiss").onclick = () => {
    root.classList.add("welcomed")
    localStorage.setItem("welcomed", "1")
  }
  byId("fold").onclick = () => fold(!root.classList.contains("folded"))
  byId("copy").onclick = copyLink
  byId("present").onclick = () => ask("present")
  byId("theme").onclick = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"
    localStorage.setItem("theme", root.dataset.theme)
    restyle()
  }
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && model.present) ask("present")
    const wantsArrows = event.composedPath()[0].matches("input:not([type=checkbox]), select, .scroll")
    const isTaken = event.defaultPrevented || event.altKey || event.metaKey || (wantsArrows && event.key.startsWith("Arrow"))
    if (event.key in LESSON_KEYS && !isTaken && root.classList.contains("lesson")) {
      event.preventDefault()
      ask(LESSON_KEYS[event.key])
    }
  })
  addEventListener("popstate", () => ask("open", location.search.slice(1), ++turn))
  addEventListener("pagehide", () => byId("lost").hidden && ask("leave"))
  addEventListener("pageshow", (event) => event.persisted && location.reload())
  model.document.on_event("connection_lost", reloadWhenServerReturns)
}
