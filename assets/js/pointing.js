// Mark, in both planes, the point of the flow's grid that is nearest to the pointer in one of them.
// A new flow calls this too, with no place, and so clears the mark.
export default function ({ grid, marker, labels, feed, across, up, plot }, event) {
  const frame = Bokeh.index.find_one(plot)?.frame
  if (!frame) return
  const { x_scale, y_scale } = frame
  const [xs, ys] = [x_scale.v_compute(grid.data[across]), y_scale.v_compute(grid.data[up])]
  const side = Math.sign(grid.data.Y[0]) // of a mirrored flow's half that is computed
  const [x, y] = [x_scale.compute(event.x), y_scale.compute(up === "Y" && grid.tags[0] ? side * Math.abs(event.y) : event.y)]
  let [nearest, least] = [[], 30] // pixels
  xs.forEach((_, at) => {
    const distance = Math.hypot(xs[at] - x, ys[at] - y)
    if (distance < least) [nearest, least] = [[at], distance]
  })
  const data = Object.fromEntries(Object.entries(grid.data).map(([name, values]) => [name, nearest.map((at) => values[at])]))
  marker.setv({ data }, { sync: false })
  const write = (at, text) => labels[at].setv({ text }, { sync: false })
  const question = nearest.length ? [data.x[0], data.y[0], feed.frame.number] : []
  if (question.join() === labels[1].asked) return
  labels[1].asked = question.join()
  clearTimeout(feed.timer)
  if (!nearest.length) return labels.forEach((_, at) => write(at, ""))
  const shown = (name) => data[name][0].toFixed(3).replace("-", "−")
  write(0, `${shown("x")}, ${shown("y")}: ${shown("value")}`)
  if (document.documentElement.matches(".published")) return
  // How many digits the place has only the server knows.
  write(1, feed.answer.slice(0, 3).join() === question.join() ? feed.answer[3] : "…")
  feed.timer = setTimeout(() => (feed.question = question), 70)
}
