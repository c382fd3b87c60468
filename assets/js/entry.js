const DRAG_INTERVAL_MS = 200
const MOST_FRAMES = 50

// Step a slider to its end, each time that the last picture has come. `step` moves it, and says whether it could.
function playOn(button, { begin, step, end, isBusy, hasFailed, pause }) {
  let timer, listeners
  function stop() {
    if (button.ariaPressed !== "true") return
    clearTimeout(timer)
    listeners.abort()
    button.ariaPressed = "false"
    end()
  }
  function next() {
    if (isBusy()) timer = setTimeout(next, 25)
    else if (hasFailed() || document.hidden || !button.checkVisibility() || !step()) stop()
    else timer = setTimeout(next, pause())
  }
  button.addEventListener("click", () => {
    if (button.ariaPressed === "true") return stop()
    button.ariaPressed = "true"
    // Whatever else is done stops it first. A later value would land on the next step or problem.
    const { signal } = (listeners = new AbortController())
    const isOwn = (event) => event.composedPath().includes(button) && (event.key ?? " ").match(/^( |Enter)$/)
    for (const kind of ["pointerdown", "keydown", "input", "leaving"]) {
      addEventListener(kind, (event) => isOwn(event) || stop(), { capture: true, signal })
    }
    begin()
    timer = setTimeout(next, pause())
  })
  return stop
}

export function render({ model, el, view }) {
  const [wire] = view.model.tags
  let slider = model.slider
  el.innerHTML = `<div class="entry ${slider ? "sliding" : ""}">
    <label for="box"></label>
    ${slider ? '<button class="play" aria-pressed="false"></button><input type="range" aria-describedby="help">' : ""}
    <input id="box" type="text" aria-describedby="help error" autocomplete="off" autocapitalize="off" spellcheck="false">
    <small id="help"></small><small id="error" role="alert"></small><div class="buttons offers"></div></div>`
  const [label, range, box, help, error] = ["label", "[type=range]", "#box", "#help", "#error"].map((selector) =>
    el.querySelector(selector),
  )
  label.textContent = model.label
  help.textContent = model.help
  if (slider) label.title = range.title = model.help
  const fitBox = () => box.style.setProperty("--length", box.value.length)

  const line = new WireEnd(wire, () => box.value)
  let editing = false
  let textBeforeEdit = null // only while typing: the slider is `editing` too
  box.addEventListener("beforeinput", () => editing || (textBeforeEdit = box.value))
  box.addEventListener("input", () => ((editing = true), fitBox()))
  box.addEventListener("change", () => {
    editing = false
    textBeforeEdit = null
    line.send()
  })
  function dropEdit() {
    if (textBeforeEdit === null) return
    box.value = textBeforeEdit
    editing = false
    textBeforeEdit = null
    showValue()
  }
  // An edit that ends with the text that it began with fires no change.
  const endIdleEdit = () => box.value === textBeforeEdit && dropEdit()
  box.addEventListener("keydown", ({ key }) => key === "Escape" && dropEdit())
  addEventListener("leaving", dropEdit) // it was meant for the step or the problem before
  box.addEventListener("blur", endIdleEdit)
  box.addEventListener("keyup", ({ key }) => key === "Enter" && endIdleEdit())
  const isSelected = () => box.matches(":focus") && box.selectionEnd - box.selectionStart === box.value.length
  let stopPlaying = () => {}
  box.addEventListener("focus", () => stopPlaying()) // voice control comes with no key or pointer

  const scaled = (value) => (slider?.log ? Math.log(value) : value)
  let [low, high] = [scaled(slider?.low), scaled(slider?.high)]
  model.on("slider", () => {
    slider = model.slider
    ;[low, high] = [scaled(slider.low), scaled(slider.high)]
    showValue()
  })
  const position = (value) => Math.max(-1, Math.round(((scaled(value) - low) / (high - low)) * slider.steps))
  if (slider) {
    Object.assign(range, { min: slider.off ? -1 : 0, max: slider.steps, ariaLabel: model.label })
    const { classList, dataset } = document.documentElement
    const sendWhenFree = () => line.sendWhenFree(() => editing, DRAG_INTERVAL_MS)
    line.on("skipped", sendWhenFree)
    function showPosition() {
      const at = low + ((high - low) * range.value) / slider.steps
      const value = slider.log ? Number(Math.exp(at).toPrecision(3)) : Number(at.toFixed(Math.max(0, 6 - Math.floor(Math.log10(high - low)))))
      const number = range.value < 0 ? 0 : Math.max(slider.low, value)
      range.ariaValueText = box.value = number && Math.abs(number) < 1e-4 ? number.toExponential() : number
      fitBox()
    }
    range.addEventListener("input", () => {
      showPosition()
      editing = true
      if (slider.live && range.matches(":active")) sendWhenFree()
    })
    range.addEventListener("change", () => {
      editing = false
      line.send()
    })
    // A drag that ends where it began fires no change, though values were sent on the way.
    range.addEventListener("pointerup", () => setTimeout(() => editing && range.dispatchEvent(new Event("change"))))

    const play = Object.assign(el.querySelector(".play"), { ariaLabel: `Play ${model.label}`, title: "Play" })
    const [first, last] = slider.falls ? [() => slider.steps, () => 0] : [() => 0, () => slider.steps]
    function moveTo(place) {
      range.value = place
      showPosition()
      line.send(true)
      return true
    }
    function step() {
      if (line.wasSkipped) return line.send(), true // in a crowd, once a second
      const stride = Math.sign(last() - range.value) * Math.ceil(slider.steps / MOST_FRAMES)
      return stride !== 0 && moveTo(Number(range.value) + stride)
    }
    stopPlaying = playOn(play, {
      begin: () => step() || moveTo(first()),
      step,
      end: () => line.isAnswered || line.send(),
      isBusy: () => line.isBusy || (line.wasSkipped && performance.now() - line.sentAt < 1000),
      hasFailed: () => model.error || classList.contains("failed"),
      // A notebook is not told of its pictures.
      pause: () => (dataset.painted ? Math.max(80, Math.min(900, 5000 / slider.steps)) : 1000),
    })
  }

  function showValue() {
    if (editing || model.error || (slider && !line.isAnswered)) return
    const wasSelected = isSelected()
    box.value = wire.shown[0]
    fitBox()
    if (wasSelected) box.select() // or what is typed next would be added to the new text
    if (slider) {
      range.value = position(wire.shown[1])
      range.ariaValueText = wire.shown[0]
    }
  }

  function showError() {
    error.textContent = model.error
    const offered = (label) => Object.assign(document.createElement("button"), { textContent: label, onclick: () => model.send_msg(label) })
    el.querySelector(".buttons").replaceChildren(...model.offers.map(offered))
    box.ariaInvalid = String(Boolean(model.error))
    if (model.caret >= 0 && !editing && box.matches(":focus") && !isSelected()) box.setSelectionRange(model.caret, model.caret + 1)
    if (slider || !box.matches(":focus")) showValue()
    if (model.error && box.matches(":focus")) el.scrollIntoView({ block: "nearest" })
    sight.unobserve(error)
    model.error ? sight.observe(error) : tell("")
  }
  const tell = (words) => document.dispatchEvent(new CustomEvent("refusal", { detail: { box, words } }))
  const sight = new IntersectionObserver((changes) => tell(changes.at(-1).intersectionRatio < 0.5 ? model.error : ""), { threshold: 0.5 })
  model.on("remove", () => (sight.disconnect(), tell(""), stopPlaying(), removeEventListener("leaving", dropEdit)))

  function showState() {
    box.placeholder = model.placeholder
    for (const input of el.querySelectorAll("input, .play")) input.disabled = model.disabled
  }

  // A formula is checked after its edit is answered, so the answer alone must not put the old text back.
  for (const name of slider ? ["shown", "answered"] : ["shown"]) line.on(name, showValue)
  line.on("withdrawn", () => wire.withdrawn === line.edits && showValue())
  model.on("accepted", () => wire.shown[0] || showValue())
  model.on(["error", "caret", "offers"], showError)
  model.on(["placeholder", "disabled"], showState)
  showState()
  showValue()
  showError()
}
