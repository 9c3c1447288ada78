// Build elements. Strings always become text, never markup.

export const byId = (id) => document.getElementById(id);

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `element("p.muted", {title}, "text", child)`; the properties may be left out. */
export function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  if (children[0]?.constructor === Object) Object.assign(node, children.shift());
  node.append(...shown(children));
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...shown(children));
}

export const option = (value, label = value, more = {}) =>
  element("option", { value, ...more }, label);

export const field = (label, input) => element("label.field", element("span", label), input);

export const link = (label, onclick) => element("button.link", { type: "button", onclick }, label);
