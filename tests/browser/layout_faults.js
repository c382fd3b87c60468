// What is cut off, too small or missing on the page as it stands.
({pictures, controls, phone}) => {
  const within = (root) => [...root.querySelectorAll("*")].flatMap((el) => [el, ...el.shadowRoot ? within(el.shadowRoot) : []])
  const shown = (id, selector) => within(document.getElementById(id)).filter((el) => el.matches(selector) && el.checkVisibility())
  const faults = []
  const require = (el, frame, name) => {
    const [a, b] = [el, frame].map((each) => each.getBoundingClientRect())
    const excess = Math.max(b.left - a.left, b.top - a.top, a.right - Math.min(b.right, innerWidth), a.bottom - Math.min(b.bottom, innerHeight))
    if (excess > 1) faults.push(`${name} is cut off by ${excess} px`)
  }
  const top = (el) => el.getBoundingClientRect().top
  const figures = shown("view", "[aria-label^='Figure:']").sort((a, b) => top(a) - top(b)).slice(0, pictures)
  if (figures.length < pictures) faults.push(`there are only ${figures.length} pictures`)
  for (const figure of figures) {
    require(figure, document.getElementById("scroll"), figure.ariaLabel)
    const frame = [...Bokeh.index.all_views()].find((view) => view.el === figure)?.frame.bbox ?? figure.getBoundingClientRect()
    const side = Math.min(frame.width, frame.height)
    if (side < (phone ? 150 : 170)) faults.push(`${figure.ariaLabel} has only ${side} px`)
  }
  const widgets = shown("lesson", ".knobs > *, .entry, fieldset, select, button")
  if (controls >= 0 && widgets.length < controls + 3) faults.push("the card lacks a control")
  for (const widget of widgets) require(widget, document.getElementById("side"), "a control of the card")
  for (const task of shown("lesson", ".task")) require(task, document.getElementById("side"), "the task")
  for (const track of shown("lesson", "[type=range]")) if (track.offsetWidth < 100) faults.push(`a slider has only ${track.offsetWidth} px`)
  for (const el of shown("head", "data, b, select, button")) require(el, document.getElementById("head"), el.textContent)
  for (const el of shown("view", ".card, table")) {
    if (el.getBoundingClientRect().right > innerWidth) faults.push(`${el.textContent.slice(0, 30)} runs off the screen`)
  }
  return faults
}
