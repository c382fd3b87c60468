export function render({ model, el }) {
  el.innerHTML = "<fieldset><legend></legend><div></div></fieldset>"
  Object.assign(el.querySelector("fieldset"), { className: model.look, title: model.help })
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
  }
  model.on("value", show)
  show()
}
