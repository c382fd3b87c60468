export function render({ model, el }) {
  el.innerHTML = '<button class="bk-btn"></button><input type="file" accept=".toml,.txt" hidden>'
  const [button, input] = el.children
  button.textContent = model.label
  opensFile(button, input, (file) => send(model, file))
}
