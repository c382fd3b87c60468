// All that the page shows as current, line by line, and whether anything is faded.
() => {
  const lines = []
  let hasFaded = false
  const figures = new Map([...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure").map((view) => [view.el, view.model]))
  const digest = (values) => [...values].flatMap((value) => (ArrayBuffer.isView(value) ? [...value] : value))
    .reduce((sum, value, at) => sum + (Number.isFinite(value) ? value * (1 + (at % 7)) : 0), 0).toPrecision(3)
  function read(el) {
    if (!el.checkVisibility({ visibilityProperty: true })) return
    if (el.matches(".outdated")) return void (hasFaded = true)
    if (figures.has(el)) {
      const columns = figures.get(el).renderers.flatMap((each) => Object.entries(each.data_source.data))
      return lines.push(`${el.ariaLabel}: ${columns.filter(([, values]) => values.length).map(([name, values]) => `${name} ${digest(values)}`)}`)
    }
    if (el.matches("[type=radio], [type=checkbox]")) lines.push(`${el.parentElement.textContent}: ${el.checked}`)
    else if (el.matches("[type=text], select")) return lines.push(`${el.labels[0]?.textContent}: ${el.value}`)
    else if (el.matches("p, data, pre, math, .badge")) return lines.push(el.textContent.replace(/[\d.]+ (ms|s|min)\b/g, "a time"))
    for (const child of [...el.children, ...(el.shadowRoot?.children ?? [])]) read(child)
  }
  for (const part of document.querySelectorAll("main, aside > section:not(:first-child), #choices, [data-slot=constants]")) read(part)
  return { lines, hasFaded }
}
