export function render({ model, el }) {
  el.innerHTML = "<fieldset><legend></legend><div></div></fieldset>"
  el.querySelector("fieldset").className = model.look
  el.querySelector("legend").textContent = model.label
  const type = typeof model.value === "string" ? "radio" : "checkbox"
  const inputs = model.choices.map(([value, text]) => {
    const input = Object.assign(document.createElement("input"), { type, name: "choice", value })
    const label = document.createElement("label")
    label.append(input, text)
    el.querySelector("fieldset div").append(label)
    return input
  })
  el.addEventListener("change", () => {
    const chosen = model.choices.filter((_, at) => inputs[at].checked).map(([value]) => value)
    model.value = Array.isArray(model.value) ? chosen : (chosen[0] ?? false)
  })

  function show() {
    model.choices.forEach(([value], at) => (inputs[at].checked = [model.value].flat().includes(value)))
    model.choices.forEach(([value], at) => (inputs[at].parentElement.hidden = model.absent.includes(value)))
    const strip = el.querySelector(".tabs div")
    const tab = strip?.querySelector("label:has(:checked)")
    strip?.scrollTo({ left: tab.offsetLeft - (strip.clientWidth - tab.clientWidth) / 2 })
  }
  model.on(["value", "absent"], show)
  if (model.look === "tabs") new ResizeObserver(show).observe(el)
  show()
}
