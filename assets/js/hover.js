// A picture holds only colours, so the value under a resting pointer is asked of the server.
// The point is rounded first: the value is then that at the coordinates shown.
const places = (range) => Math.max(0, Math.ceil(3 - Math.log10(range.end - range.start)))
const point = ranges.map((range, at) => [special_vars.x, special_vars.y][at].toFixed(places(range)))
if (format === "point") return point.join(", ").replaceAll("-", "−")
if (document.documentElement.matches(".published")) return "needs the live dashboard"
const question = [Number(point[0]), Number(point[1] ?? 0), feed.frame.number]
clearTimeout(feed.timer)
if (question.every((part, at) => part === feed.answer[at])) return feed.answer[3]
feed.timer = setTimeout(() => (feed.question = question), 70)
return "…"
