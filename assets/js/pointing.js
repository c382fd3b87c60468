// Mark, in both planes, the point of the flow's grid that is nearest to the pointer in one of them.
// A new flow calls this too, with no place, and so clears the mark.
export default function ({ grid, marker, labels, across, up, plot }, event) {
  const frame = Bokeh.index.find_one(plot)?.frame
  if (!frame) return
  const { x_scale, y_scale } = frame
  const [xs, ys] = [x_scale.v_compute(grid.data[across]), y_scale.v_compute(grid.data[up])]
  const [x, y] = [x_scale.compute(event.x), y_scale.compute(event.y)]
  let [nearest, least] = [[], 30] // pixels
  xs.forEach((_, at) => {
    const distance = Math.hypot(xs[at] - x, ys[at] - y)
    if (distance < least) [nearest, least] = [[at], distance]
  })
  const data = Object.fromEntries(Object.entries(grid.data).map(([name, values]) => [name, nearest.map((at) => values[at])]))
  marker.setv({ data }, { sync: false })
  const shown = (name) => data[name][0].toFixed(3).replace("-", "−")
  const texts = nearest.length ? [`${shown("x")}, ${shown("y")}`, `${shown("X")}, ${shown("Y")}: ${shown("value")}`] : ["", ""]
  labels.forEach((label, at) => label.setv({ text: texts[at] }, { sync: false }))
}
