// The page's side of dashboards/widgets/shell.py. It builds on chrome.js.

// What Back undoes, besides a leap to another problem. Every other change only rewrites the address.
function placeOf(query) {
  const settings = new URLSearchParams(query)
  return JSON.stringify([settings.get("view") ?? "solution", ...["lesson", "step", "preset"].map((name) => settings.get(name))])
}

function fold(folded) {
  root.classList.toggle("folded", folded)
  byId("fold").ariaExpanded = String(!folded)
}

// entry.js says when its refusal is out of sight: scrolled away, or in a section that is folded.
const unseen = new Map()
function showUnseenRefusal({ detail: { box, words } }) {
  words ? unseen.set(box, words) : unseen.delete(box)
  const [latest, latestWords] = [...unseen].at(-1) ?? []
  const [text, button] = byId("unseen").children
  byId("unseen").hidden = !latest
  text.textContent = latest ? `Not applied. ${latestWords}` : ""
  button.onclick = () => {
    for (let part = latest; part; part = part.parentNode ?? part.host) {
      if (part.localName === "details") part.open = true
      if (part.localName === "aside") fold(false)
    }
    latest.parentElement.scrollIntoView({ block: "center" })
    latest.focus()
  }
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
  let opened = []
  let turn = 0
  let leaps = model.leaps
  // The history keeps what a lesson has set aside, as a reload makes a new page.
  const beforeLesson = history.state?.beforeLesson
  // The lowest cards are built when they may come into sight: by scrolling, by the keyboard, or in a tall window.
  const results = byId("scroll")
  let hasScrolled = false
  const reveal = () => hasScrolled || !model.live || ((hasScrolled = true), ask("scrolled"))
  const revealIfTall = () => results.scrollHeight - results.clientHeight < 250 && reveal()
  for (const kind of ["scroll", "focusin"]) results.addEventListener(kind, reveal)
  new ResizeObserver(revealIfTall).observe(results)
  const show = {
    query() {
      if (model.answered !== turn) return // an old echo must not undo a newer Back
      const hasLeapt = leaps !== model.leaps
      const isNewPlace = root.classList.contains("ready") && (hasLeapt || placeOf(model.query) !== placeOf(location.search))
      leaps = model.leaps
      if (isNewPlace) results.scrollTo(0, 0)
      history[isNewPlace ? "pushState" : "replaceState"]({ beforeLesson: model.before_lesson }, "", location.pathname + (model.query && `?${model.query}`))
      root.classList.toggle("lesson", new URLSearchParams(model.query).has("lesson"))
      // A button that changes the view vanishes with the old one, and the focus with it.
      if (!root.classList.contains("ready")) return
      setTimeout(() => document.activeElement === document.body && byId("main").focus({ preventScroll: true }), 300)
    },
    answered: () => show.query(),
    before_lesson: () => show.query(),
    live() {
      root.classList.toggle("ready", model.live)
      for (const part of document.querySelectorAll("#welcome, #side, main")) part.inert = !model.live
      if (model.live && typeof beforeLesson === "string") ask("recall", beforeLesson)
      revealIfTall()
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
    failed: () => root.classList.toggle("failed", model.failed),
    present() {
      fold(model.present || narrow.matches)
      showPresenting(model.present)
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
  byId("begin").onclick = () => ask("begin")
  byId("dismiss").onclick = () => {
    root.classList.add("welcomed")
    remembered("welcomed", "1")
  }
  byId("fold").onclick = () => fold(!root.classList.contains("folded"))
  byId("present").onclick = () => ask("present")
  onKeys((by) => (dispatchEvent(new Event("leaving")), ask("turn", by)))
  byId("browse").onclick = () => (ask("section", "gallery"), byId("gallery").showModal())
  byId("help").onclick = byId("gallery").onclick = (event) => {
    const example = event.composedPath().find((part) => part.matches?.("a[href^='?']"))
    if (!example || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    event.currentTarget.close()
    history.pushState(null, "", example.href + (model.present ? "&present=1" : ""))
    dispatchEvent(new PopStateEvent("popstate"))
  }
  document.addEventListener("refusal", showUnseenRefusal)
  addEventListener("popstate", () => {
    dispatchEvent(new Event("leaving")) // a playing slider's last value must go out first
    ask("open", location.search.slice(1), ++turn, history.state?.beforeLesson ?? null)
  })
  addEventListener("pagehide", () => byId("lost").hidden && ask("leave"))
  addEventListener("pageshow", (event) => event.persisted && location.reload())
  model.document.on_event("connection_lost", reloadWhenServerReturns)
}
