// The form: a text field for each particular, most of them with a slider.

import { byId, capitalised, element, items } from "./dom.js";

let fields = [];

export function buildFields(described, onChange) {
  fields = described.groups.flatMap((group) => group.fields);
  const groups = described.groups.map((group, place) =>
    element(
      "details",
      { open: place === 0 },
      element("summary", {}, group.title),
      ...group.fields.map((field) => fieldRow(field, onChange)),
    ),
  );
  const notes = ["An empty field is assumed, as its grey figure shows.", ...described.kept];
  byId("fields").replaceChildren(...groups, element("ul", {}, ...items(notes)));
}

function fieldRow(field, onChange) {
  const { name, label, unit, numeric, choices } = field;
  const spoken = unit ? `${label}, ${unit}` : label;
  field.input = element("input", {
    type: "text",
    id: `field-${name}`,
    value: field.value,
    inputmode: numeric && !(field.slider?.min < 0) && "decimal",
    list: choices.length > 0 && `choices-${name}`,
    "aria-label": spoken,
    "aria-describedby": `fault-${name}`,
  });
  field.fault = element("p", { class: "fault", id: `fault-${name}`, hidden: true });
  field.range = field.slider && element("input", { type: "range", id: `slider-${name}`, "aria-label": spoken, ...field.slider });
  field.range?.addEventListener("input", () => {
    field.input.value = field.range.value;
    onChange();
  });
  // Half a number is no fault yet, so typing is given a moment.
  let pause;
  field.input.addEventListener("input", () => {
    clearTimeout(pause);
    byId("main").setAttribute("aria-busy", true);
    pause = setTimeout(onChange, 250);
    placeSlider(field, field.input.value);
  });
  placeSlider(field, field.value);
  return element(
    "div",
    { class: numeric ? "field" : "field wide" },
    element("label", { for: `field-${name}`, title: field.meaning }, capitalised(label)),
    field.input,
    numeric && element("span", { class: "unit" }, unit),
    choices.length > 0 && element("datalist", { id: `choices-${name}` }, ...choices.map((value) => element("option", { value }))),
    field.range,
    field.fault,
  );
}

function placeSlider(field, text) {
  if (field.range && text !== "" && Number.isFinite(Number(text))) field.range.value = text;
}

export const fieldValues = () => Object.fromEntries(fields.map((field) => [field.name, field.input.value]));

// A slider goes to what was assumed, or to what the server made of a text such as "88 ft".
export function showAsRead({ assumed, numbers }) {
  for (const field of fields) {
    const text = field.input.value.trim();
    if (text === "") field.input.placeholder = assumed[field.name] ?? "";
    if (text === "") placeSlider(field, field.input.placeholder);
    else if (Number.isNaN(Number(text))) placeSlider(field, numbers[field.name]);
  }
}

// Returns the messages that belong to no field.
export function showFaults(messages) {
  for (const { name, input, fault } of fields) {
    fault.textContent = messages[name] ?? "";
    fault.hidden = !messages[name];
    input.setAttribute("aria-invalid", name in messages);
    if (name in messages) input.closest("details").open = true;
  }
  return Object.keys(messages).filter((name) => !fields.some((field) => field.name === name)).map((name) => messages[name]);
}

// The other values, where they differ from those in the fields.
export function differences(other) {
  return fields
    .filter(({ name, input }) => name !== "name" && (other[name] ?? "") !== input.value)
    .map(({ name, label, unit }) => (other[name] ? `${label} ${other[name]} ${unit}`.trim() : `${label} not stated`));
}
