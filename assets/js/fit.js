// Widen a window to the frame's proportions, so that a unit of x is as long as a unit of y.
// The x range's tags hold the wanted window and then the whole one, each as left, right, bottom, top,
// and then how many units of y count as one: a flat domain is stretched.
export default function ({ plot }) {
  const { x_range, y_range } = plot
  const view = Bokeh.index.find_one(plot)
  const frame = view?.frame.bbox
  if (x_range.tags.length === 0 || !view?.el.checkVisibility() || !(frame?.width > 0 && frame?.height > 0)) return
  const local = (model, values) => model.setv(values, { sync: false })

  // In a small figure the axes make way for the picture, and then the tools.
  const { width, height } = view.bbox
  const presents = document.documentElement.matches(".present")
  const hasAxes = width >= 290 && height >= 230
  for (const axis of [plot.left[0], plot.below[0]]) local(axis, { visible: hasAxes })
  local(plot, { min_border_left: hasAxes ? 48 : 12 })
  local(plot.toolbar, { visible: width >= (presents ? 480 : 240) && height >= 150 })

  const stretch = x_range.tags[8]
  const fitted = ([left, right, bottom, top]) => {
    const unit = Math.max((right - left) / frame.width, (top - bottom) / stretch / frame.height) / 2
    const [x, y] = [(left + right) / 2, (bottom + top) / 2]
    return [x - unit * frame.width, x + unit * frame.width, y - unit * stretch * frame.height, y + unit * stretch * frame.height]
  }
  const [wanted, whole] = [fitted(x_range.tags.slice(0, 4)), fitted(x_range.tags.slice(4, 8))]
  // The names beside the domain shrink with it, or the frame would cut them off.
  const fitting = (0.056 * frame.width * (x_range.tags[5] - x_range.tags[4])) / (whole[1] - whole[0])
  view.el.style.setProperty("--bk-text-font-size", `clamp(8px, ${fitting}px, 1.1 * var(--plot-text))`)
  const marks = plot.renderers.find(({ glyph }) => glyph?.type === "Text")
  const least = presents && frame.width > 200 ? 15 : 10
  if (marks) local(marks.glyph, { text_font_size: { value: `${Math.round(Math.min(Math.max(frame.width / 28, least), least + 7))}px` } })
  local(x_range, { start: wanted[0], end: wanted[1], reset_start: whole[0], reset_end: whole[1] })
  local(y_range, { start: wanted[2], end: wanted[3], reset_start: whole[2], reset_end: whole[3] })
  // On a touch screen a drag scrolls the page, until the pan tool is chosen.
  if (matchMedia("(pointer: coarse)").matches && plot.toolbar.active_drag !== null) local(plot.toolbar, { active_drag: null })
}
