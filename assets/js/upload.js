export function render({ model, el }) {
  el.innerHTML = '<button class="bk-btn"></button><input type="file" accept=".toml,.txt" hidden>'
  const [button, input] = el.children
  button.textContent = model.label
  button.addEventListener("click", () => input.click())
  input.addEventListener("change", async () => {
    const [file] = input.files
    const bytes = file.size > model.limit ? null : new Uint8Array(await file.arrayBuffer())
    const content = bytes && btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))
    model.send_msg({ name: file.name, content })
    input.value = "" // so that the same file can be opened again once it is mended
  })
}
