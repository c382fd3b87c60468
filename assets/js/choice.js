export function render({ model, el }) {
  el.innerHTML = "<fieldset><legend></legend><div></div></fieldset>"
  el.querySelector("fieldset").className = model.look
  el.querySelector("legend").textContent = model.label
  const several = Array.isArray(model.value)
  const inputs = model.choices.map(([value, text]) => {
    const input = Object.assign(document.createElement("input"), { type: several ? "checkbox" : "radio", name: "choice", value })
    const label = document.createElement("label")
    label.append(input, text)
    el.querySelector("fieldset div").append(label)
    return input
  })
  el.addEventListener("change", () => {
    const chosen = inputs.filter((input) => input.checked).map((input) => input.value)
    model.value = several ? chosen : chosen[0]
  })

  function show() {
    for (const input of inputs) input.checked = [model.value].flat().includes(input.value)
    const strip = el.querySelector(".tabs div")
    const tab = strip?.querySelector("label:has(:checked)")
    strip?.scrollTo({ left: tab.offsetLeft - (strip.clientWidth - tab.clientWidth) / 2 })
  }
  model.on("value", show)
  model.on("after_layout", show)
  show()
}
