// The groups of views, and beside them the views of the chosen group.
export function render({ model, el }) {
  function row(kind, legend, choices, choose) {
    const fieldset = Object.assign(document.createElement("fieldset"), { className: kind, innerHTML: `<legend>${legend}</legend><div></div>` })
    const inputs = choices.map(([value, text]) => {
      const input = Object.assign(document.createElement("input"), { type: "radio", name: kind, value, onchange: () => choose(value) })
      fieldset.lastChild.appendChild(document.createElement("label")).append(input, text)
      return input
    })
    el.append(fieldset)
    return inputs
  }
  const latest = {} // a group opens on the view in which it was left
  const offered = (group) => model.groups[group].filter((view) => !model.absent.includes(view))
  const names = Object.keys(model.groups)
  const groups = row("groups", "Group of views", names.map((name) => [name, name]), (group) => {
    model.value = offered(group).includes(latest[group]) ? latest[group] : offered(group)[0]
  })
  const several = Object.values(model.groups).filter((views) => views.length > 1).flat()
  const views = row("segments views", "View", several.map((view) => [view, model.labels[view]]), (view) => (model.value = view))

  function show() {
    const group = names.find((name) => model.groups[name].includes(model.value))
    latest[group] = model.value
    for (const input of groups) input.checked = input.value === group
    for (const input of views) {
      input.checked = input.value === model.value
      input.parentElement.hidden = !offered(group).includes(input.value)
    }
    el.querySelector(".views").hidden = !several.includes(model.value)
  }
  el.classList.add("navigation")
  model.on(["value", "absent"], show)
  show()
}
