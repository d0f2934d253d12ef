// Runs in Chromium, in a page whose frames hold the report at several widths. Leaves its findings as JSON in <pre>.

function brokenYears(page) {
  const broken = [], walker = page.createTreeWalker(page.body, NodeFilter.SHOW_TEXT), range = page.createRange();
  while (walker.nextNode()) {
    for (const span of walker.currentNode.data.matchAll(/\d{4}–\d{4}/g)) {
      range.setStart(walker.currentNode, span.index);
      range.setEnd(walker.currentNode, span.index + span[0].length);
      if (range.getClientRects().length > 1) broken.push(span[0]);
    }
  }
  return broken;
}

function layoutFaults(frame) {
  const page = frame.contentDocument, width = frame.clientWidth;
  const faults = brokenYears(page).map((years) => `at ${width}px ${years} breaks over two lines`);
  if (page.documentElement.scrollWidth > width) faults.push(`at ${width}px the page scrolls sideways`);
  for (const image of page.images) {
    if (!image.naturalWidth) faults.push(`"${image.alt}" does not load`);
  }
  for (const link of page.querySelectorAll("a[href^='#']")) {
    if (!page.getElementById(link.getAttribute("href").slice(1))) faults.push(`"${link.text}" leads nowhere`);
  }
  if (width >= 1000) {
    if (page.querySelector(".answers").getBoundingClientRect().bottom > frame.clientHeight) {
      faults.push("the answer does not fit the first screen");
    }
  }
  if (width >= 600) {
    for (const box of page.querySelectorAll(".table .scroll, .sheet .scroll")) {
      if (box.scrollWidth > box.clientWidth) faults.push(`at ${width}px "${box.innerText.slice(0, 60)}" is too wide`);
    }
  }
  return faults;
}

function figureFaults(image) {
  const holder = document.body.appendChild(document.createElement("div")), faults = [];
  const bytes = Uint8Array.from(atob(image.src.split(",")[1]), (letter) => letter.charCodeAt(0));
  holder.innerHTML = new TextDecoder().decode(bytes).replace(/^[^]*?<svg/, "<svg");
  const edge = holder.querySelector("svg").getBoundingClientRect();
  // A slanted text's box is far larger than its letters.
  const square = (text) => Math.abs(text.getCTM().a * text.getCTM().b) < 1e-3;
  const texts = [...holder.querySelectorAll("text")].filter(square).map((t) => [t.textContent, t.getBoundingClientRect()]);
  const SLACK_PX = 3;
  texts.forEach(([words, a], at) => {
    if (Math.max(edge.left - a.left, a.right - edge.right, edge.top - a.top, a.bottom - edge.bottom) > SLACK_PX) {
      faults.push(`"${words}" is cut off`);
    }
    for (const [others, b] of texts.slice(at + 1)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (Math.min(across, down) > SLACK_PX) faults.push(`"${words}" overlaps "${others}"`);
    }
  });
  if (!holder.querySelector("[clip-path], image")) faults.push("nothing is plotted");
  holder.remove();
  return faults.map((fault) => `in "${image.alt}", ${fault}`);
}

addEventListener("load", () => {
  const frames = [...document.querySelectorAll("iframe")], page = frames[0].contentDocument;
  document.body.appendChild(document.createElement("pre")).textContent = JSON.stringify({
    faults: [...frames.flatMap(layoutFaults), ...[...page.images].flatMap(figureFaults)],
    figures: page.images.length,
    downloads: [...page.querySelectorAll("a[download]")].map((link) => link.getAttribute("href")),
    text: page.querySelector("main").innerText,
  });
  frames.forEach((frame) => frame.remove());
});
