// The browser's end of a Wire: see widgets/entry.py. `value` gives what is to be sent.
class WireEnd {
  constructor(wire, value) {
    Object.assign(this, { wire, value, edits: wire.edit[0] ?? 0, sentAt: 0 })
  }
  on(name, then) {
    this.wire.properties[name].change.connect(() => then())
  }
  send(dragging = false) {
    this.sentAt = performance.now()
    this.wire.edit = [++this.edits, this.value(), dragging, document.documentElement.dataset.painted ?? null]
  }
  get isAnswered() {
    return this.edits === this.wire.answered
  }
  get wasSkipped() {
    return this.edits > 0 && this.edits === this.wire.skipped
  }
  get isBusy() {
    return !(this.isAnswered || this.wasSkipped) || document.documentElement.classList.contains("busy")
  }
  // During a drag the next value goes when the last one's picture has come, so none is solved in vain.
  sendWhenFree(isDragged, interval) {
    clearTimeout(this.timer)
    if (!isDragged()) return
    const pause = this.wasSkipped ? Math.max(interval, 200) : interval
    if (this.isBusy || performance.now() - this.sentAt < pause) this.timer = setTimeout(() => this.sendWhenFree(isDragged, interval), 20)
    else this.send(true)
  }
}

