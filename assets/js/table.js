export function render({ model, el }) {
  el.innerHTML = `<div class="entry">
    <label for="name">Name of a new table</label>
    <input id="name" type="text" autocomplete="off" autocapitalize="off" spellcheck="false">
    <label for="rows">Its rows: a point and its value</label>
    <textarea id="rows" rows="3" placeholder="-1, 0&#10;0, 0.8&#10;1, 0" spellcheck="false" aria-describedby="error"></textarea>
    <small id="error" role="alert"></small>
    <div class="buttons" role="group" aria-label="Parts of the file"></div>
    <small role="status"></small>
    <div class="buttons"><button class="bk-btn">Add these rows</button><button class="bk-btn">Open a table…</button></div>
    <input type="file" accept=".csv,.tsv,.txt,.dat,.xy,text/*" hidden></div>`
  const [name, rows, error, parts, remark, add, open, input] = el.querySelectorAll("input, textarea, small, button, [role=group]")
  let last // the rows or the file, of which a part may yet be chosen
  const take = (blob, typed = name.value) => send(model, (last = blob), { typed: [typed] })
  const part = (choice) =>
    Object.assign(document.createElement("button"), { textContent: choice, onclick: () => take(last, `${name.value.split("#")[0]}#${choice}`) })
  add.addEventListener("click", () => take(new Blob([rows.value])))
  opensFile(open, input, take)
  const showName = () => (name.placeholder = `${model.free_name}, or the file's name`)
  model.on("free_name", showName)
  showName()
  model.on("error", () => (error.textContent = model.error))
  model.on("remark", () => (remark.textContent = model.remark))
  model.on("choices", () => parts.replaceChildren(...model.choices.map(part)))
  model.on("accepted", () => (name.value = rows.value = ""))
}
