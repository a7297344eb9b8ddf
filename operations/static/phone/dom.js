export const words = JSON.parse(document.getElementById("words").textContent);

export const say = (name, values = {}) => words[name].replace(/\{(\w+)\}/g, (_, field) => values[field]);

// Text only ever goes in as text.
export function el(name, properties, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = Object.assign(document.createElement(tag), properties);
  if (classes.length) node.classList.add(...classes);
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// For what the server has drawn, and escaped.
export const drawn = (html) => el("div", { innerHTML: html });
export const link = (route, ...children) => el("a.button", { href: `#${route}` }, ...children);
export const upTo = (last) => Array.from({ length: last }, (_, nth) => nth + 1);
export const redraw = () => dispatchEvent(new HashChangeEvent("hashchange"));
