// What works with no server: the header's buttons, the help and the keys. shell.js and site.js build on it.
const root = document.documentElement
const byId = (id) => document.getElementById(id)
const narrow = matchMedia("(max-width: 800px)")

// Canvases read their colours and type sizes from CSS, but only when they are painted.
function restyle() {
  for (const view of window.Bokeh?.index.all_views() ?? []) {
    if (view.model.type !== "Figure") continue
    view.invalidate_layout()
    view.request_repaint()
  }
  document.dispatchEvent(new Event("restyled"))
}

function showPresenting(presents) {
  const isNew = root.classList.contains("present") !== presents
  root.classList.toggle("present", presents)
  byId("present").ariaPressed = String(presents)
  if (isNew) restyle()
}

// The results scroll, and the page does not. So the browser finds nothing to scroll while the focus is outside them.
function scrollResults(event) {
  const results = byId("scroll")
  const page = 0.85 * results.clientHeight
  const distances = { ArrowDown: 60, ArrowUp: -60, PageDown: page, PageUp: -page, End: 1e6, Home: -1e6 }
  if (document.activeElement.matches("body, main")) distances[" "] = event.shiftKey ? -page : page
  if (!(event.key in distances)) return
  event.preventDefault()
  results.scrollBy({ top: distances[event.key] })
}

// `turn` gets 1 for the next step of a lesson, and -1 for the one before.
function onKeys(turn) {
  const steps = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }
  addEventListener("keydown", (event) => {
    if (document.querySelector("dialog[open]") || event.defaultPrevented || event.altKey || event.metaKey) return
    const [target] = event.composedPath()
    const takesKeys = target.matches("input:not([type=checkbox]), textarea, select, .scroll, .prose")
    if (event.key === "Escape") {
      if (root.classList.contains("present") && !target.matches("[type=text], textarea")) byId("present").click()
    } else if (event.key in steps && root.classList.contains("lesson") && !(takesKeys && event.key.startsWith("Arrow"))) {
      event.preventDefault()
      turn(steps[event.key])
    } else if (!takesKeys || (event.key.startsWith("Page") && target.matches("[type=radio]"))) {
      if (byId("scroll") && !document.activeElement.closest("aside")) scrollResults(event)
    }
  })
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

byId("copy").onclick = copyLink
byId("ask").onclick = () => byId("help").showModal()
byId("theme").onclick = () => (switchTheme(), restyle())
