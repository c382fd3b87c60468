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

// `turn` gets 1 for the next step of a lesson, and -1 for the one before.
function onKeys(turn) {
  const steps = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }
  addEventListener("keydown", (event) => {
    if (byId("help").open) return
    if (event.key === "Escape" && root.classList.contains("present")) byId("present").click()
    const wantsArrows = event.composedPath()[0].matches("input:not([type=checkbox]), select, .scroll")
    const isTaken = event.defaultPrevented || event.altKey || event.metaKey || (wantsArrows && event.key.startsWith("Arrow"))
    if (event.key in steps && !isTaken && root.classList.contains("lesson")) {
      event.preventDefault()
      turn(steps[event.key])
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
