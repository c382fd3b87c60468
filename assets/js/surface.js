let loading

function load(source) {
  loading ??= new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src: source, onload, onerror }))
  })
  return loading
}

export function render({ model, el }) {
  el.innerHTML = `<style>.main-svg, .gl-container { left: 0; pointer-events: none; position: absolute; top: 0; }
    .gl-container > * { pointer-events: auto; } [role="img"]:focus-visible { outline: 3px solid var(--accent); }</style>
    <div role="img" tabindex="0" aria-label="Figure: a 3D surface; the arrow keys turn it" style="height: 100%; overflow: hidden"></div>`
  const plot = el.lastElementChild
  const away = innerWidth < 800 ? 1.9 : 1
  let asking
  let eye = { x: 1.2 * away, y: -1.45 * away, z: 0.95 * away }

  async function draw() {
    if (!model.heights) return
    await load(model.library)
    if (!plot.clientWidth) return
    const { z, limits, colours, title, aspect } = structuredClone(model.heights)
    const style = (name) => getComputedStyle(el).getPropertyValue(name)
    const axis = (text) => ({ title: { text }, gridcolor: style("--rule"), zerolinecolor: style("--muted"), exponentformat: "e" })
    const surface = {
      type: "mesh3d",
      ...structuredClone(model.grid),
      z,
      intensity: z,
      cmin: limits[0],
      cmax: limits[1],
      colorscale: colours,
      showscale: plot.clientWidth > 500,
      colorbar: { thickness: 12, len: 0.7, outlinewidth: 0, exponentformat: "e" },
      lighting: { ambient: 0.8, diffuse: 0.35, specular: 0.05, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
      hoverinfo: "none",
    }
    const layout = {
      width: plot.clientWidth,
      height: plot.clientHeight,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      paper_bgcolor: "rgba(0,0,0,0)",
      font: { color: style("--ink"), family: style("--font"), size: parseFloat(style("--plot-text")) },
      scene: { xaxis: axis("x"), yaxis: axis("y"), zaxis: { ...axis(title), range: limits, nticks: 5 }, aspectratio: aspect, camera: { eye, center: { z: -0.12 } } },
    }
    const isNew = !plot.on
    await Plotly.react(plot, [surface], layout, { displayModeBar: false })
    if (!isNew) return
    plot.on("plotly_relayout", (change) => (eye = change["scene.camera"]?.eye ?? eye))
    // The server says what the value under a resting pointer is, with the digits that it has.
    plot.on("plotly_hover", ({ points: [{ x, y }] }) => {
      const point = [x, y].map((coordinate, at) => Number(coordinate.toFixed(Math.max(0, model.heights.decimals[at]))))
      clearTimeout(asking)
      asking = setTimeout(() => model.send_msg(point), 70)
    })
  }

  plot.addEventListener("keydown", (event) => {
    const turn = { ArrowLeft: [0.15, 0], ArrowRight: [-0.15, 0], ArrowUp: [0, 0.12], ArrowDown: [0, -0.12] }[event.key]
    if (!turn) return
    event.preventDefault()
    const distance = Math.hypot(eye.x, eye.y, eye.z)
    const around = Math.atan2(eye.y, eye.x) + turn[0]
    const up = Math.max(-1.5, Math.min(1.5, Math.asin(eye.z / distance) + turn[1]))
    const flat = distance * Math.cos(up)
    eye = { x: flat * Math.cos(around), y: flat * Math.sin(around), z: distance * Math.sin(up) }
    Plotly.relayout(plot, { "scene.camera.eye": eye })
  })
  model.on(["grid", "heights"], draw)
  new ResizeObserver(draw).observe(plot)
  document.addEventListener("restyled", draw)
}
