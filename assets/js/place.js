// Show the server's answer on the physical place, unless the marker has moved on since pointing.js asked.
if (feed.answer.slice(0, 3).join() === label.asked) label.setv({ text: feed.answer[3] }, { sync: false })
