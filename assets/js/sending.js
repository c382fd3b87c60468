// What is too large is not sent, as a huge message would end the connection.
async function send(model, blob, more = {}) {
  const bytes = blob.size > model.limit ? null : new Uint8Array(await blob.arrayBuffer())
  const content = bytes && btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))
  model.send_msg({ name: blob.name ?? "", content, ...more })
}

function opensFile(button, input, take) {
  button.addEventListener("click", () => input.click())
  input.addEventListener("change", async () => {
    await take(input.files[0])
    input.value = "" // so that the same file can be opened again once it is mended
  })
}

