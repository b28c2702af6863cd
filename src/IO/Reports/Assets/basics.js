// What the charts and the viewer both use. It comes first in a page's script.
"use strict";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The item with the least measure, or undefined if there are none. */
function leastBy(items, measure) {
  let best;
  let least = Infinity;
  for (const item of items) {
    const size = measure(item);
    if (size < least) {
      [best, least] = [item, size];
    }
  }
  return best;
}

/** Adds an element, of SVG or HTML as its parent is. Its text is never read as markup. */
function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** Gives an element the focus in its turn. An action takes the event of its key, which then does nothing else. */
function listenForKeys(element, actions) {
  element.tabIndex = 0;
  element.addEventListener("keydown", (event) => {
    if (Object.hasOwn(actions, event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      actions[event.key](event);
    }
  });
}

// A scale has the ends low and high, and isLog.

function valueOnScale({ low, high, isLog }, share) {
  return isLog ? low * (high / low) ** share : low + share * (high - low);
}

function shareOfScale({ low, high, isLog }, value) {
  if (low === high) {
    return Number.isNaN(value) ? NaN : 0.5;
  }
  return isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}
