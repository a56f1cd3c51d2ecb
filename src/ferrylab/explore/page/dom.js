// Elements are built from text nodes alone, so that users' text stays text.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

export const items = (texts) => texts.map((text) => element("li", {}, text));

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
