const SMALLEST = 0.55

export function render({ model, el }) {
  el.innerHTML = '<div role="group" aria-label="The problem" tabindex="0" class="formulas"></div>'
  const line = el.firstElementChild

  // A long or a tall formula shrinks, so that the pictures keep their room. Past that the line scrolls.
  function fit() {
    const formulas = [...line.children]
    for (const formula of formulas) formula.style.fontSize = ""
    const { fontSize, flexWrap, columnGap } = getComputedStyle(line)
    const boxes = formulas.map((formula) => formula.getBoundingClientRect())
    const room = line.clientWidth - 1
    const widths = boxes.map(({ width }) => width).filter(Boolean)
    const shared = flexWrap === "wrap" ? 1 : (room - (widths.length - 1) * parseFloat(columnGap)) / widths.reduce((a, b) => a + b, 0)
    formulas.forEach((formula, at) => {
      const scale = Math.min(1, shared, room / boxes[at].width, (3.6 * parseFloat(fontSize)) / boxes[at].height)
      if (scale < 1) formula.style.fontSize = `${1.1 * Math.max(scale, SMALLEST)}em`
    })
  }

  function show() {
    line.innerHTML = model.mathml
    fit()
  }
  model.on("mathml", show)
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(line)
  document.fonts.addEventListener("loadingdone", fit)
  document.addEventListener("restyled", fit)
  show()
}
