// Draw a published step, and play what dashboards/publishing/recording.py has recorded. It builds on chrome.js.
const unpack = (packed) => JSON.parse(new TextDecoder().decode(Bokeh.require("core/util/buffer").base64_to_buffer(packed)))

function writeAddress(name, value) {
  const address = new URL(location)
  if (address.searchParams.get(name) === value) return
  value === null ? address.searchParams.delete(name) : address.searchParams.set(name, value)
  history.replaceState(null, "", address)
}

// Gives the document, and the models that it begins with.
async function draw(packed) {
  const first = unpack(packed)
  const slots = first.roots.map(({ id, attributes: { name } }) => [id, (document.querySelector(`[data-slot=${name}]`).id = `slot-${name}`)])
  await Bokeh.embed.embed_items({ first }, [{ docid: "first", roots: Object.fromEntries(slots), root_ids: first.roots.map(({ id }) => id) }])
  root.classList.add("ready")
  byId("main").inert = false
  const [page] = Bokeh.documents
  return [page, new Map([...page.all_models].map((model) => [model.id, model]))]
}

async function play(packed) {
  const [[page, models], { changes, states }] = [await drawn, unpack(packed)]
  const { Deserializer } = Bokeh.require("core/serialization/deserializer")
  const [originals, applied] = [new Map(), new Map()] // by model and property: its first value, and its present change
  // The address holds the knobs, by the names and values of the live page's links.
  const settings = JSON.parse(byId("knobs").dataset.settings)
  const inputs = [...byId("knobs").querySelectorAll("input, select")]
  const starts = inputs.map(({ dataset }) => Number(dataset.start))
  settings.forEach(([name, values], knob) => {
    const place = values.indexOf(new URLSearchParams(location.search).get(name))
    if (place >= 0) inputs[knob].dataset.start = place
  })
  startPlayer((number, places) => {
    settings.forEach(([name, values], knob) => writeAddress(name, places[knob] === starts[knob] ? null : values[places[knob]]))
    const wanted = new Map(states[number].map((at) => [changes[at].slice(0, 2).join(), changes[at]]))
    for (const key of new Set([...applied.keys(), ...wanted.keys()])) {
      const change = wanted.get(key)
      if (change === applied.get(key)) continue
      const [id, name] = change ?? applied.get(key)
      const model = models.get(id)
      if (!originals.has(key)) originals.set(key, model.properties[name].get_value())
      const decoder = new Deserializer(page.resolver, new Map(models), (made) => made.attach_document(page))
      model.setv({ [name]: change ? decoder.decode(change[2]) : originals.get(key) }, { check_eq: false })
      applied.set(key, change)
    }
  })
  byId("knobs").inert = false
}

root.classList.add("folded")
showPresenting(root.classList.contains("present"))
byId("present").onclick = () => {
  showPresenting(!root.classList.contains("present"))
  writeAddress("present", root.classList.contains("present") ? "1" : null)
}
onKeys((by) => document.querySelector(`a[rel=${by > 0 ? "next" : "prev"}]`)?.click())
