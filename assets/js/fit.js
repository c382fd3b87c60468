// Widen a window to the frame's proportions, so that a unit of x is as long as a unit of y.
// The x range's tags hold the wanted window and then the whole one, each as left, right, bottom, top.
export default function ({ plot }) {
  const { x_range, y_range } = plot
  const frame = Bokeh.index.find_one(plot)?.frame.bbox
  if (x_range.tags.length === 0 || !(frame?.width > 0 && frame?.height > 0)) return
  const fitted = ([left, right, bottom, top]) => {
    const unit = Math.max((right - left) / frame.width, (top - bottom) / frame.height) / 2
    const [x, y] = [(left + right) / 2, (bottom + top) / 2]
    return [x - unit * frame.width, x + unit * frame.width, y - unit * frame.height, y + unit * frame.height]
  }
  const [wanted, whole] = [fitted(x_range.tags.slice(0, 4)), fitted(x_range.tags.slice(4))]
  x_range.setv({ start: wanted[0], end: wanted[1], reset_start: whole[0], reset_end: whole[1] }, { sync: false })
  y_range.setv({ start: wanted[2], end: wanted[3], reset_start: whole[2], reset_end: whole[3] }, { sync: false })
  // On a touch screen a drag scrolls the page, until the pan tool is chosen.
  if (matchMedia("(pointer: coarse)").matches && plot.toolbar.active_drag !== null) {
    plot.toolbar.setv({ active_drag: null }, { sync: false })
  }
}
